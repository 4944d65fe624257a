"""Where in a user's file a mistake lies, when the traceback does not show it."""

import inspect
import re
import traceback
from contextlib import suppress

from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.variant import Variant, built_in_parent, users_classes


def definition_of(variant: type[Variant], name: str) -> str:
    """Return the file and line at which a user's class defines this name. It is empty if that cannot be told."""
    for owner in users_classes(variant):
        if name not in vars(owner):
            continue
        with suppress(AttributeError):
            code = inspect.unwrap(vars(owner)[name]).__code__
            return f"{code.co_filename}, line {code.co_firstlineno}"
        with suppress(OSError, TypeError):
            lines, first = inspect.getsourcelines(owner)
            for number, text in enumerate(lines, first):
                if re.match(rf"\s*{name}\s*[:=]", text):
                    return f"{inspect.getfile(owner)}, line {number}"
    return ""


def forgotten_start(variant: Variant, error: AttributeError) -> PluginMisuse | None:
    """Explain a missing attribute, if the cause is that a subclass's `start` kept its parent's from running."""
    kind = type(variant)
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    is_in_our_code = frame.f_globals.get("__name__", "").startswith(("ibeta_bench.de.", "ibeta_bench.search.views"))
    has_own_start = kind.start is not built_in_parent(kind).start  # type: ignore[attr-defined]
    if error.obj is not variant or not is_in_our_code or not has_own_start:
        return None
    complaint = "has a method start that does not call super().start(search). Add that as its first line"
    return PluginMisuse(complaint).at(definition_of(kind, "start"))
