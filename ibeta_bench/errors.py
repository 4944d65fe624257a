"""The errors that users see as a short message."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something the user gave is wrong. The message says where, and how to mend it."""


class PluginError(RuntimeError):
    """A user's variant broke the rules of the search. The message names the variant."""


class RunAborted(RuntimeError):
    """The machine, not the input, stopped the work: a full disk, say."""


class PluginMisuse(ValueError):
    """The population, a kernel or an operator cannot work on what it was given.

    The message says what its caller did, so that a plug-in's name can go in front.
    """

    place = ""

    def at(self, place: str) -> "PluginMisuse":
        """The user's file and line, where the traceback does not show them."""
        self.place = place
        return self

    def blaming(self, culprit: str) -> str:
        """The whole message."""
        return f"{self.place}{': ' * bool(self.place)}{culprit} {self}"


def was_interrupt(error: BaseException | None) -> bool:
    """Numba wraps an interrupt that lands inside one of its calls in a SystemError."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or was_interrupt(error.__cause__))


def quit_debugger(error: BaseException) -> bool:
    """Whether `q` was typed at a breakpoint, or there was no keyboard. Some versions of pdb raise SystemExit."""
    files = [frame.filename for frame in traceback.extract_tb(error.__traceback__)[-1:]]
    is_pdbs = isinstance(error, SystemExit) and any(file.endswith("pdb.py") for file in files)
    earlier = error.__cause__ or error.__context__
    return is_pdbs or type(error).__name__ == "BdbQuit" or (earlier is not None and quit_debugger(earlier))


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put this in front of any complaint about the input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
