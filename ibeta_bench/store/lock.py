"""One writer for each experiment. The system drops these locks when their holder dies, so none goes stale."""

import errno
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ibeta_bench.errors import InputError

_NO_SUCH_LOCK = errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP
_HELD: set[Path] = set()


def _acquire(path: Path, stack: ExitStack) -> None:
    """Without flock, filelock would take the file itself for the lock, and that outlives a killed run."""
    try:
        stack.enter_context(FileLock(path, blocking=False, fallback_to_soft=False))
    except OSError as error:
        if sys.platform == "win32" or error.errno not in _NO_SUCH_LOCK:
            raise
        import fcntl

        # Such a lock does not keep out its own process.
        if path.resolve() in _HELD:
            raise Timeout(str(path)) from None
        _HELD.add(path.resolve())
        stack.callback(_HELD.remove, path.resolve())
        try:
            # SQLite needs this kind of lock anyway.
            fcntl.lockf(stack.enter_context(path.open("ab")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as refusal:
            if refusal.errno in (errno.EACCES, errno.EAGAIN):
                raise Timeout(str(path)) from refusal
            raise


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _acquire(folder / "store.lock", stack)
        except Timeout as error:
            raise InputError(
                f"{folder}: another ibeta-bench is already running on this experiment. Wait for it or stop it; "
                "`report` works meanwhile."
            ) from error
        except OSError as error:
            reason = (
                "this file system has no locks"
                if error.errno in _NO_SUCH_LOCK
                else f"cannot write here: {error.strerror}"
            )
            raise InputError(f"{folder}: {reason}. Choose another folder.") from error
        yield
