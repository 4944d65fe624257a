"""The parts of a run's key that depend on what earlier releases did.

A key must stay as it was wherever the runs do, and must change wherever a correction may have changed them.
"""

import inspect
import re
from collections.abc import Mapping, Sequence
from types import CodeType
from typing import Any, get_args

from ibeta_bench.compat import own_names
from ibeta_bench.compat.adapting import as_written
from ibeta_bench.compat.bytecode import ClassCode, code_of
from ibeta_bench.compat.corrected import may_run_otherwise
from ibeta_bench.de.success_history import SuccessHistory
from ibeta_bench.obl import IBetaCOBL
from ibeta_bench.search.variant import Added, Variant, parameter_model, plain_parameters

_USES_ARCHIVE_P_OR_GROWTH = re.compile(r"\.archive\b|self\.p\b|\.keep\(|setattr\(|\.x\s*(,[\w\s.,]*)?=(?!=)")
_ASKS_FOR_SCATTERED = re.compile(r"attr\(self,\s*.scattered\b")


def keyed_parameters(variant: type[Variant], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return every parameter that belongs in a run's key."""
    fields = parameter_model(variant).model_fields
    only_if_given = getattr(variant, "_keyed_if_given", ())
    keyed = {}
    for name, value in plain_parameters(variant, given).items():
        kinds = set(get_args(fields[name].annotation)) - {type(None)}
        if name in given and type(value) is int and kinds == {int, float}:
            # The released keys hold 5 as 5.0 where either kind of number is allowed.
            value = float(value)
        is_left_out = Added(value) in fields[name].metadata or (name in only_if_given and name not in given)
        if not is_left_out:
            keyed[name] = value
    return keyed


def corrections(variant: type[Variant], texts: Sequence[str]) -> dict[str, int]:
    """Return the entry of a plug-in's key that tells its runs from those that an earlier release got wrong.

    `texts` are the sources of the plug-in's files. The number is that of the latest round of corrections that may
    concern the class.
    """
    code = code_of(as_written(variant))
    if _calls_other_methods_now(code) or may_run_otherwise(code, texts):
        return {"corrections": 2}
    if _ran_otherwise_before_the_part_hooks(code, texts):
        return {"corrections": 1}
    return {}


def _ran_otherwise_before_the_part_hooks(code: ClassCode, texts: Sequence[str]) -> bool:
    """Those releases did not call the hooks of the parts, and went wrong with the archive, p and added members."""
    source = "\n".join(texts)
    if issubclass(code.variant, SuccessHistory) and _USES_ARCHIVE_P_OR_GROWTH.search(source):
        return True
    if issubclass(code.variant, IBetaCOBL) and _ASKS_FOR_SCATTERED.search(source):
        return True
    return bool(own_names.users_hooks(code))


def _calls_other_methods_now(code: ClassCode) -> bool:
    """Return whether the third release may have taken other methods of this class for hooks than we do."""
    if own_names.has_marks(code) or own_names.hooks_in_doubt(code) or own_names.private_helpers(code):
        return True
    only_marked = code.parent._hooks_only_if_marked
    hidden = own_names.hidden_helpers(code).keys() - only_marked
    return bool(hidden) or own_names.helpers(code) != _helpers_in_third_release(code)


def _mentioned(member: Any) -> set[str]:
    """Return the names that a method mentions, as the third release found them."""
    function = getattr(member, "fget", None) or getattr(member, "__func__", member)
    code = getattr(function, "__code__", member)
    if not isinstance(code, CodeType):
        return set()
    wrapped = vars(function).get("__wrapped__") if inspect.isfunction(function) else None
    return set(code.co_names).union(_mentioned(wrapped), *map(_mentioned, code.co_consts))


def _helpers_in_third_release(code: ClassCode) -> set[str]:
    """That release took any mention of a hook's name for a call, and any text in the class too."""
    parent = code.parent
    hooks = set(parent._hook_names) - {"trials", *parent._hooks_only_if_marked}
    methods = {name: member for name, member in code.members if name in hooks and inspect.isroutine(member)}
    own = {name for name, method in methods.items() if name not in _mentioned(method)}
    texts = {member for _, member in code.members if isinstance(member, str)}
    mentions = {mention for name, member in code.members for mention in _mentioned(member) - {name}}
    called = own & (texts | mentions)
    if not called:
        return set()

    def argument_count(method: Any) -> int:
        return sum(name != "targets" for name in inspect.signature(method).parameters)

    unfit = {
        name for name in own if argument_count(getattr(code.variant, name)) != argument_count(getattr(parent, name))
    }
    return called | unfit
