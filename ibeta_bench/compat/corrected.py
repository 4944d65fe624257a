"""Whether a subclass may do one of the things that the third release ran wrongly.

The source cannot show that for certain. In doubt the answer is yes, which only costs the runs being done again.
"""

import ast
import builtins
import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from ibeta_bench.compat import own_names
from ibeta_bench.compat.bytecode import ClassCode
from ibeta_bench.de import EDEV, JADE, Rand1Bin
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import SuccessHistory
from ibeta_bench.obl import IBetaCOBL
from ibeta_bench.obl.base import OBL

_ONCE_READ_TOO_EARLY = {
    Rand1Bin: ("f", "cr", "repair"),
    JADE: ("p", "c"),
    EDEV: ("indicator_share", "population_size"),
    Shrinking: ("archive_rate",),
    IBetaCOBL: ("scattered",),
}
"""The parameters whose later changes were ignored, in whole or in part."""
_SELECTING = ("choose_winners", "update_archive", "update_memory")
_IN_PLACE = {
    *("fill", "sort", "put", "partition", "resize", "putmask", "copyto", "place", "shuffle", "put_along_axis"),
    *("keep", "keep_best", "add", "unite", "select"),
}
_ONLY_READ = ("np.", "numpy.", "super(", "search.", "operators.")
_VIEWS = {"T", "flat", "x", "reshape", "ravel", "view", "asarray"}
Root = Callable[[ast.AST], bool]


def may_run_otherwise(code: ClassCode, texts: Sequence[str]) -> bool:
    """Return whether a correction may change the runs of this class. `texts` are the sources of its files."""
    nodes: list[ast.AST] = []
    for text in texts:
        with suppress(SyntaxError, ValueError):
            nodes += ast.walk(ast.parse(text))
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef)]
    if _assigns_what_was_ignored(code, nodes) or _steps_another_variant(nodes) or not code.reaches_ours("__init__"):
        return True
    if issubclass(code.variant, OBL):
        return code.parent is not OBL and "limits" in code.defined and _may_give_numbers_as_limits(functions)
    if issubclass(code.variant, SuccessHistory):
        return _may_change_fw(code, functions) or _may_disturb_selection(code, functions)
    return False


def _named(functions: Iterable[ast.FunctionDef], *names: str) -> list[ast.FunctionDef]:
    return [function for function in functions if function.name in names]


def _calls(node: ast.AST, name: str) -> Iterator[ast.Call]:
    """Yield the calls of a method of this name."""
    for each in ast.walk(node):
        if isinstance(each, ast.Call) and isinstance(each.func, ast.Attribute) and each.func.attr == name:
            yield each


def _assigns_what_was_ignored(code: ClassCode, nodes: list[ast.AST]) -> bool:
    stores = [node for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)]
    # `population.f` has the name of a parameter.
    stored = {store.attr for store in stores if not ast.unparse(store.value).endswith(("population", "pop"))}
    if not code.names.isdisjoint(("setattr", "__setattr__", "__dict__", "vars")):
        stored |= code.texts() | {node.arg for node in nodes if isinstance(node, ast.keyword) and node.arg}
    parameters = {
        name for kind, names in _ONCE_READ_TOO_EARLY.items() if issubclass(code.variant, kind) for name in names
    }
    if stored & parameters - own_names.own_attributes(code):
        return True
    steps = {name for name, member in code.parent._as_defined.items() if inspect.isfunction(member)}
    if issubclass(code.variant, SuccessHistory) and stored & steps - set(code.parent._hook_names):
        return True
    # `Mine.trials = f` after the definition of the class was not called.
    return any(store.attr == "trials" and ast.unparse(store.value) != "self" for store in stores)


def _steps_another_variant(nodes: list[ast.AST]) -> bool:
    """A variant that was held inside another one did many generations for each that was asked of it."""
    for node in nodes:
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr == "generation":
            is_own = ast.unparse(node.func.value).startswith("super(") or len(node.args) > 1
            if not is_own:
                return True
    return False


def _may_give_numbers_as_limits(functions: list[ast.FunctionDef]) -> bool:
    """A single number as a limit held only for the first coordinate."""
    for function in _named(functions, "limits"):
        values = _assigned_values(function)
        returned = [node.value for node in ast.walk(function) if isinstance(node, ast.Return) and node.value]
        if not all(_is_surely_array(each, values) for each in returned):
            return True
    return False


def _is_surely_array(node: ast.expr, values: dict[str, list[ast.expr]]) -> bool:
    """Return whether an expression has one number for each coordinate, or is a pair of such."""
    if isinstance(node, ast.Tuple):
        return all(_is_surely_array(each, values) for each in node.elts)
    if isinstance(node, ast.Name):
        others = {name: sources for name, sources in values.items() if name != node.id}
        return node.id in values and all(_is_surely_array(each, others) for each in values[node.id])
    if isinstance(node, ast.Attribute):
        return node.attr in ("low", "high")
    if isinstance(node, ast.BinOp):
        is_by_element = not isinstance(node.op, ast.MatMult)
        return is_by_element and (_is_surely_array(node.left, values) or _is_surely_array(node.right, values))
    if not isinstance(node, ast.Call):
        return False
    called = ast.unparse(node.func)
    if called.endswith(".limits") or "axis=0" in map(ast.unparse, node.keywords):
        return True
    if called.endswith(".copy") and isinstance(node.func, ast.Attribute):
        return _is_surely_array(node.func.value, values)
    is_by_element = called in ("np.minimum", "np.maximum", "np.clip")
    return is_by_element and any(_is_surely_array(each, values) for each in node.args)


def _is_attribute(*names: str) -> Root:
    return lambda node: isinstance(node, ast.Attribute) and node.attr in names


def _may_change_fw(code: ClassCode, functions: list[ast.FunctionDef]) -> bool:
    if "drawn_fw" in own_names.own_attributes(code):
        return False
    return "drawn_fw" in code.defined or any(_Writes(each, _is_attribute("drawn_fw")).may_happen for each in functions)


def _may_disturb_selection(code: ClassCode, functions: list[ast.FunctionDef]) -> bool:
    """Edits of the trials were lost, a reordering lost members, and successes without weight taught the memory."""
    hooks = _named(functions, *own_names.users_hooks(code).intersection(_SELECTING))
    for hook in _named(hooks, "choose_winners"):
        given = {argument.arg for argument in hook.args.args[2:]}
        if _Writes(hook, lambda _: False, given).may_happen:
            return True
    # The variants that learn in a way of their own always passed over successes without weight.
    learns_as_shade = code.parent._as_defined["update_memory"] is SuccessHistory._as_defined["update_memory"]
    if learns_as_shade and not all(map(_teaches_every_success, _named(hooks, "update_memory"))):
        return True
    is_population = _is_attribute("population", *_attributes_holding_population(functions))
    return any(_Writes(each, is_population).may_happen for each in _with_callees(hooks, functions))


def _attributes_holding_population(functions: list[ast.FunctionDef]) -> Iterator[str]:
    """Yield the name in each assignment such as `self.members = search.population.x`."""
    for node in (node for function in functions for node in ast.walk(function)):
        if isinstance(node, ast.Assign) and ast.unparse(node.value).endswith((".population", ".x")):
            yield from (target.attr for target in node.targets if isinstance(target, ast.Attribute))


def _with_callees(start: list[ast.FunctionDef], functions: list[ast.FunctionDef]) -> list[ast.FunctionDef]:
    """Return these functions, and those that they call directly or through others."""
    found = list(start)
    for function in found:
        calls = (node.func for node in ast.walk(function) if isinstance(node, ast.Call))
        names = {ast.unparse(called).rpartition(".")[2] for called in calls}
        found += [each for each in _named(functions, *names) if each not in found]
    return found


def _teaches_every_success(hook: ast.FunctionDef) -> bool:
    """Return whether the parent surely gets all the successes, with positive weights, or is not called at all."""
    calls = list(_calls(hook, "update_memory"))
    mentions = list(filter(_is_attribute("update_memory"), ast.walk(hook)))
    if not mentions:
        return True
    if len(hook.args.args) != 3 or len(mentions) != len(calls):
        return False
    successes = hook.args.args[2].arg
    values = _assigned_values(hook)
    gains_are_edited = _Writes(hook, _is_attribute("gains"), {successes, *values}).may_happen
    if successes in values or gains_are_edited:
        return False

    def is_positive(weights: ast.expr) -> bool:
        sources = values.get(weights.id, []) if isinstance(weights, ast.Name) else [weights]
        forms = ("np.ones(", "np.ones_like(", f"np.linalg.norm({successes}.steps,")
        return bool(sources) and all(
            isinstance(each, ast.Call) and ast.unparse(each).startswith(forms) for each in sources
        )

    def is_whole(passed: ast.expr) -> bool:
        if isinstance(passed, ast.Call) and ast.unparse(passed.func) == f"{successes}._replace":
            gains = [keyword.value for keyword in passed.keywords if keyword.arg == "gains"]
            return all(keyword.arg for keyword in passed.keywords) and all(map(is_positive, gains))
        return ast.unparse(passed) == successes

    return all(call.args and is_whole(call.args[-1]) for call in calls)


def _assigned_values(function: ast.FunctionDef) -> dict[str, list[ast.expr]]:
    """Return, for each local name, the expressions that are assigned to it. A part of a tuple counts as the whole."""
    values: dict[str, list[ast.expr]] = {}
    for node in ast.walk(function):
        if isinstance(node, ast.Assign):
            pairs = [(target, node.value) for target in node.targets]
        elif isinstance(node, ast.NamedExpr | ast.AnnAssign) and node.value:
            pairs = [(node.target, node.value)]
        else:
            continue
        for target, value in pairs:
            if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
                pairs += zip(target.elts, value.elts, strict=False)
            elif isinstance(target, ast.Tuple):
                pairs += [(part, value) for part in target.elts]
            elif isinstance(target, ast.Name):
                values.setdefault(target.id, []).append(value)
    return values


class _Writes:
    """Whether a function may write to an array. That is any expression for which `is_root` holds, or one of `names`."""

    def __init__(self, function: ast.FunctionDef, is_root: Root, names: Iterable[str] = ()) -> None:
        self._is_root = is_root
        self._names = set(names)
        values = _assigned_values(function)
        # Each pass may find a name for a name that the last one found.
        for _ in values:
            self._names |= {name for name, sources in values.items() if any(map(self._shares_memory, sources))}
        self.may_happen = any(map(self._is_write, ast.walk(function)))

    def _shares_memory(self, node: ast.AST) -> bool:
        if self._is_root(node):
            return True
        if isinstance(node, ast.Name):
            return node.id in self._names
        if isinstance(node, ast.Subscript):
            return self._shares_memory(node.value)
        if isinstance(node, ast.Attribute):
            return node.attr in _VIEWS and self._shares_memory(node.value)
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute) and node.func.attr in _VIEWS:
            return any(map(self._shares_memory, [node.func.value, *node.args]))
        return False

    def _is_write(self, node: ast.AST) -> bool:
        if isinstance(node, ast.AugAssign):
            return self._shares_memory(node.target)
        if isinstance(node, ast.Subscript | ast.Attribute):
            return isinstance(node.ctx, ast.Store) and self._shares_memory(node)
        return isinstance(node, ast.Call) and self._is_writing_call(node)

    def _is_writing_call(self, call: ast.Call) -> bool:
        if any(keyword.arg == "out" and self._shares_memory(keyword.value) for keyword in call.keywords):
            return True
        arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
        ufunc = getattr(np, ast.unparse(call.func).rpartition(".")[2], None)
        if isinstance(ufunc, np.ufunc) and any(map(self._shares_memory, call.args[ufunc.nin :])):
            return True
        if isinstance(call.func, ast.Attribute) and call.func.attr in _IN_PLACE:
            is_numpys = ast.unparse(call.func.value) in ("np", "numpy")
            if is_numpys and call.func.attr in ("sort", "partition", "add", "select", "resize"):
                return False
            return any(map(self._shares_memory, [call.func.value, *arguments[:1]]))
        called = ast.unparse(call.func)
        is_harmless = hasattr(builtins, called) or called.startswith(_ONLY_READ) or called.endswith("._replace")
        return not is_harmless and any(map(self._shares_memory, arguments))
