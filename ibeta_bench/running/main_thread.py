"""The errors with which libraries refuse to work outside the main thread."""

_REFUSALS: tuple[tuple[str, str], ...] = (
    # The module signal. asyncio repeats the second message as a RuntimeError, with this error as its context.
    ("builtins.ValueError", "signal only works in main thread"),
    ("builtins.ValueError", "set_wakeup_fd only works in main thread"),
    ("sqlite3.ProgrammingError", "SQLite objects created in a thread can only be used in that same thread."),
    # asyncio.get_event_loop makes a loop only for the main thread.
    ("builtins.RuntimeError", "There is no current event loop in thread "),
    # Tk, for an interpreter that was made when the plug-in was loaded.
    ("builtins.RuntimeError", "main thread is not in main loop"),
    ("builtins.RuntimeError", "Calling Tcl from different apartment"),
    # Matplotlib's windows on macOS.
    ("builtins.RuntimeError", "Cannot create a GUI FigureManager outside the main thread"),
)
"""Each is the type of an error and the start of its message. Types are named, so that workers need not import them."""


def _is_refusal(error: BaseException) -> bool:
    kinds = {f"{kind.__module__}.{kind.__name__}" for kind in type(error).__mro__}
    return any(kind in kinds and str(error).startswith(start) for kind, start in _REFUSALS)


def needs_main_thread(error: BaseException) -> bool:
    """Return whether this error, or one that led to it, says that the code must run in the main thread."""
    waiting = [error]
    seen: set[int] = set()
    while waiting:
        current = waiting.pop()
        if id(current) in seen:
            continue
        seen.add(id(current))
        if _is_refusal(current):
            return True
        earlier = current.__cause__ or current.__context__
        if earlier is not None:
            waiting.append(earlier)
        if isinstance(current, BaseExceptionGroup):
            waiting.extend(current.exceptions)
    return False
