"""The errors that users see as a short message."""


class InputError(ValueError):
    """Something the user gave is wrong. The message says where, and how to mend it."""


class PluginError(RuntimeError):
    """A user's variant broke the rules of the search. The message names the variant."""


class RunAborted(RuntimeError):
    """The machine, not the input, stopped the work: a full disk, say."""
