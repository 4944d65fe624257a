"""Making Ctrl-C and SIGTERM end a command as one `KeyboardInterrupt`, wherever they land."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ibeta_bench.errors import was_interrupt

_RETRY_SECONDS = 0.01


@contextmanager
def interruptible() -> Iterator[None]:
    usual_hook = sys.unraisablehook

    def interrupt_again(unraisable: Any) -> None:
        """Python drops an exception that is raised inside a `__del__`, and Dask runs one for every task."""
        if isinstance(unraisable.exc_value, KeyboardInterrupt):
            threading.Timer(_RETRY_SECONDS, _thread.interrupt_main, [signal.SIGTERM]).start()
        else:
            usual_hook(unraisable)

    usual_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.unraisablehook = interrupt_again
    try:
        yield
    except SystemError as error:
        if was_interrupt(error):
            raise KeyboardInterrupt from error
        raise
    finally:
        sys.unraisablehook = usual_hook
        signal.signal(signal.SIGTERM, usual_handler)
