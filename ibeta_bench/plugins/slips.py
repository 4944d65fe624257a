"""What a user's class may do, but most likely did not mean."""

import difflib
import inspect
import re
from collections.abc import Iterator

from ibeta_bench.plugins.legacy import added_constants, is_taken_over
from ibeta_bench.search.hooks import called_by_others, mere_helpers
from ibeta_bench.search.variant import Variant, built_in_parent, users_classes


def likely_slips(variant: type[Variant]) -> Iterator[str]:
    theirs = users_classes(variant)
    parent = built_in_parent(variant)
    defined = {name for each in theirs for name in vars(each) if not name.startswith("_")}
    inherited = [name for name in dir(parent) if not name.startswith("_") and name not in defined]
    for name in sorted(defined - called_by_others(variant)):
        if name in parent._idle_hooks:
            yield f"plug-in {variant.__name__} defines {name}, which {parent.__name__} never calls, so it has no effect"
        elif not hasattr(parent, name) and (meant := difflib.get_close_matches(name.lower(), inherited, 1, 0.8)):
            yield f"plug-in {variant.__name__} defines {name}, which nothing uses. Did you mean {meant[0]}?"
    private = {name for each in theirs for name in vars(each) if re.fullmatch(r"_[a-z_]*[a-z](?<!_hook)", name)}
    for name in sorted(name for name in private if inspect.isroutine(getattr(parent, name, None))):
        yield f"plug-in {variant.__name__} defines {name}, which replaces a private method of its parent. Rename it"
    for name, constant in added_constants(parent).items():
        if is_taken_over(variant, name):
            yield (
                f"plug-in {variant.__name__} has its own {name}, so that of {parent.__name__} stays at "
                f"{constant}. Rename yours to set both"
            )
    for name in sorted(mere_helpers(variant)):
        yield (
            f"plug-in {variant.__name__} calls its own {name}, so {parent.__name__} does not call that as a hook. "
            "If it is a helper, rename it. If it is the hook too, let the hook and your code both call a third method"
        )
