"""The one door through which a user's class passes. A class that needs no help comes out untouched."""

import inspect
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ibeta_bench.compat import older_ways, own_names
from ibeta_bench.compat.bytecode import ClassCode, code_of
from ibeta_bench.compat.shared_names import MISSING, DeclaredView, KeptApart, NumberOrOwn, ShareOrOwn
from ibeta_bench.de import JADE, JSO, LSHADERSP, Rand1Bin
from ibeta_bench.de.jso import SCHEDULE
from ibeta_bench.de.matlab_lshade import MatlabLSHADE
from ibeta_bench.de.parts.scheduled_p import ScheduledP
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import SuccessHistory
from ibeta_bench.obl import EOBL
from ibeta_bench.search.variant import Variant, once_for_each_class
from ibeta_bench.search.views import View

_ONCE_READ_ONLY_AT_START = {Rand1Bin: ("f", "cr"), JADE: ("p", "c")}


class Adapted(NamedTuple):
    """The class that is run, and a warning for each guess that was made about the user's."""

    variant: type[Variant]
    warnings: tuple[str, ...]


@dataclass
class _Help:
    """What an older subclass needs."""

    mixins: list[type] = field(default_factory=list)
    attributes: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def _keep_apart(code: ClassCode, name: str, users: Any = MISSING) -> KeptApart:
    if users is MISSING:
        users = next(iter(code.overriding(name)), MISSING)
    return KeptApart(name, users, inspect.getattr_static(code.parent, name))


def _pass_over_helpers(code: ClassCode, needs: _Help) -> None:
    """Keep the parent from calling a helper that merely has the name of one of its steps."""
    parent = code.parent.__name__
    hidden = own_names.hidden_helpers(code)
    for name, method in hidden.items():
        needs.attributes[name] = _keep_apart(code, name, method)
    helpers = own_names.helpers(code) - hidden.keys()
    for name in helpers.difference(code.variant._hook_names):
        needs.attributes[name] = _keep_apart(code, name)
    if helpers:
        needs.attributes["_hooks_only_if_marked"] = (*code.variant._hooks_only_if_marked, *helpers)
    for name in sorted({*helpers, *hidden}):
        needs.warnings.append(
            f"calls its own {name}, so {parent} does not call that as a hook. "
            "If it is a helper, rename it. If it is the hook, mark it with @override"
        )
    for name in sorted(own_names.hooks_in_doubt(code)):
        needs.warnings.append(
            f"calls its own {name}, and {parent} calls that as a hook too. "
            "If that is right, mark it with @override. If it is only a helper, rename it"
        )
    for name in sorted(own_names.private_helpers(code)):
        needs.attributes[name] = _keep_apart(code, name)
        needs.warnings.append(f"defines {name}, which {parent} has too and keeps for itself. Rename yours")


def _keep_own_attributes(code: ClassCode, needs: _Help) -> None:
    """Let the parent ignore an attribute that the subclass has a use of its own for."""
    for name in sorted(own_names.own_attributes(code)):
        needs.attributes[name] = _keep_apart(code, name)
        needs.warnings.append(
            f"has its own {name}, so that of {code.parent.__name__} is not changed. "
            "If you mean another thing, rename yours. If you mean the same, mark your hooks with @override"
        )
    for name in sorted(own_names.attributes_in_doubt(code)):
        needs.warnings.append(
            f"assigns {name}, which changes that of {code.parent.__name__}. "
            "If you mean that, mark your hooks with @override. If you mean another thing, rename yours"
        )
    may_assign_p = code.stores("p") or "setattr" in code.names
    is_older = issubclass(code.variant, JSO | LSHADERSP) and not own_names.has_marks(code)
    if is_older and may_assign_p and "p" not in needs.attributes:
        needs.attributes["p"] = ShareOrOwn(inspect.getattr_static(code.variant, "p"))
        needs.mixins.append(older_ways.Reporting)


def _keep_numbers(code: ClassCode, needs: _Help) -> None:
    """Let the parent keep a parameter whose name the subclass uses for an array, or for another thing."""
    if own_names.has_marks(code):
        return
    names = [
        name for kind, names in _ONCE_READ_ONLY_AT_START.items() if issubclass(code.variant, kind) for name in names
    ]
    shared = [name for name in names if code.stores(name) and name not in needs.attributes]
    for name in shared:
        needs.attributes[name] = NumberOrOwn(name, inspect.getattr_static(code.variant, name))
    if shared:
        needs.mixins.append(older_ways.Reporting)


def _restore_views(code: ClassCode, needs: _Help) -> None:
    """Let a declaration such as `archive = None` give way to the real thing in `start`."""
    for name in code.defined:
        view = inspect.getattr_static(code.parent, name, None)
        declared = code.overriding(name)
        if isinstance(view, View) and declared and not hasattr(declared[0], "__get__"):
            needs.attributes[name] = DeclaredView(view, declared[0])


def _serve_shade_family(code: ClassCode, needs: _Help, on_instance: frozenset[str]) -> None:
    if not code.reaches_ours("start") and not code.reaches_ours("generation"):
        needs.mixins.append(older_ways.WithoutParentsStart)
        for name, default in (("archive", None), ("archive_size", 0)):
            needs.attributes[name] = next(iter(code.overriding(name)), default)
        if "cut_archive" not in code.defined:
            needs.attributes["cut_archive"] = older_ways.cut_own_archive
    elif code.stores("archive") and not own_names.has_marks(code):
        needs.mixins.append(older_ways.ArchiveAsSpace)

    if "late_stage_rules" in code.defined | code.names | code.texts() | on_instance or "setattr" in code.names:
        needs.mixins.append(older_ways.LateStageRules)
        if "late_stage_rules" not in code.defined:
            needs.attributes["late_stage_rules"] = code.parent._as_defined["_stages"] is SCHEDULE

    cuts_by_own_rule = issubclass(code.variant, Shrinking) and not issubclass(code.variant, MatlabLSHADE)
    cuts_as_usual = code.defined.isdisjoint(("after_cut", "shrink", "cut_archive"))
    if cuts_by_own_rule and cuts_as_usual and not code.reaches_ours("archive_capacity"):
        needs.warnings.append(
            f"has an archive_capacity that sets only the first capacity. As N falls, {code.parent.__name__} cuts "
            "the archive by its own rule. Set archive_rate instead, or override update_archive"
        )


def _takes_points(code: ClassCode) -> bool:
    """Return whether the subclass's `limits` has an argument after the search."""
    methods = [member for member in code.overriding("limits") if inspect.isfunction(member)]
    if not methods:
        return False
    parameters = list(inspect.signature(methods[0]).parameters.values())
    return len(parameters) > 2 or any(each.kind is each.VAR_POSITIONAL for each in parameters)


def _subclass_with(needs: _Help, variant: Any) -> type[Variant]:
    """Return a subclass that looks like the user's class, and has the help in front of it."""
    contents = needs.attributes | {"__module__": __name__}
    front = type("Older", tuple(needs.mixins), contents)
    looks = {name: getattr(variant, name) for name in ("__module__", "__qualname__", "__doc__", "label")}
    return type(variant)(variant.__name__, (front, variant), looks | {"_as_written": variant})


@once_for_each_class
def _adapt(variant: type[Variant], on_instance: frozenset[str]) -> Adapted:
    code = code_of(variant)
    needs = _Help()
    _pass_over_helpers(code, needs)
    _keep_own_attributes(code, needs)
    _keep_numbers(code, needs)
    _restore_views(code, needs)
    if issubclass(variant, SuccessHistory):
        _serve_shade_family(code, needs, on_instance)
    if issubclass(variant, EOBL) and _takes_points(code):
        needs.mixins.append(older_ways.LimitsOfPoints)
    if not code.reaches_ours("__init__"):
        needs.mixins.append(older_ways.WithoutParentsInit)

    warnings = tuple(f"plug-in {variant.__name__} {warning}" for warning in needs.warnings)
    if not (needs.mixins or needs.attributes):
        return Adapted(variant, warnings)
    return Adapted(_subclass_with(needs, variant), warnings)


def as_written(variant: type[Variant]) -> type[Variant]:
    """Return the user's own class, also from the class that `adapt` made of it."""
    return vars(variant).get("_as_written", variant)


def adapt(variant: type[Variant]) -> Adapted:
    """Return the class to run in the place of a user's class."""
    return _adapt(as_written(variant), frozenset())


def adapt_instance(variant: Any) -> None:
    """Give a fresh instance, of a user's class or of an adapted one, what `adapt` finds that it needs."""
    attributes = vars(variant)
    written = as_written(type(variant))
    adapted = _adapt(written, frozenset(attributes.keys() & {"late_stage_rules"})).variant
    was_adapted = type(variant) is not written
    variant.__class__ = adapted
    for name in ("archive_rate", "scattered"):
        # Where the subclass only assigns the name later, the parent still gets the parameter from the config.
        shared = inspect.getattr_static(adapted, name, None)
        if isinstance(shared, KeptApart) and name in attributes and not code_of(written).overriding(name):
            attributes[shared.parents_slot] = attributes[name]
    for name, value in list(attributes.items()):
        if isinstance(inspect.getattr_static(adapted, name, None), NumberOrOwn):
            setattr(variant, name, value)
    if isinstance(variant, JSO | LSHADERSP) and not was_adapted:
        has_own_p = isinstance(inspect.getattr_static(adapted, "p"), KeptApart)
        if has_own_p or "_p_schedule" not in attributes:
            variant._p_schedule = ScheduledP(variant)
