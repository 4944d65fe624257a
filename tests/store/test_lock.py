"""On a file system without flock, which is simulated."""

import errno
import subprocess
import sys

import pytest

from ibeta_bench.errors import InputError
from ibeta_bench.store.lock import locked

fcntl = pytest.importorskip("fcntl")
HOLDER = """
import errno, fcntl, pathlib, sys
from ibeta_bench.store.lock import locked
def refuse(*_):
    raise OSError(errno.ENOSYS, "not implemented")
fcntl.flock = refuse
with locked(pathlib.Path(sys.argv[1])):
    print(flush=True)
    input()
"""


def refuse(*_):
    raise OSError(errno.ENOSYS, "not implemented")


def test_the_lock_holds_and_ends_with_its_killed_holder(tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", refuse)
    with subprocess.Popen(
        [sys.executable, "-c", HOLDER, tmp_path], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as holder:
        holder.stdout.readline()
        with pytest.raises(InputError, match="already running"), locked(tmp_path):
            pass
        holder.kill()
    # As an earlier release left it, when it was killed on another node.
    (tmp_path / "store.lock").write_text("12345\nother-node\n")
    with locked(tmp_path):  # noqa: SIM117
        with pytest.raises(InputError, match="already running"), locked(tmp_path):
            pass


def test_a_file_system_without_any_locks_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(fcntl, "lockf", refuse)
    with pytest.raises(InputError, match="has no locks"), locked(tmp_path):
        pass
