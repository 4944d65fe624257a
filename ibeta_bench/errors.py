"""The errors that users see as a short message."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Something the user gave is wrong. The message says where, and how to mend it."""


class PluginError(RuntimeError):
    """A user's variant broke the rules of the search. The message names the variant."""


class RunAborted(RuntimeError):
    """The machine, not the input, stopped the work: a full disk, say."""


class Misfit(ValueError):
    """The population, a kernel or an operator cannot work on what it was given.

    The message says what its caller did, so that a plug-in's name can go in front.
    """


def was_interrupt(error: BaseException | None) -> bool:
    """Numba wraps an interrupt that lands inside one of its calls in a SystemError."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or was_interrupt(error.__cause__))


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put this in front of any complaint about the input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error
