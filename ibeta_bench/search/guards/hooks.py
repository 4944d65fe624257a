"""Calling a variant's hooks, and checking what those of a user return."""

import inspect
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from ibeta_bench import limits
from ibeta_bench.arrays import Flags, IndexTable, Indices, Matrix, Vector, plain_floats
from ibeta_bench.compiled.jit import kernel
from ibeta_bench.errors import PluginMisuse
from ibeta_bench.search.guards.guarded_search import GuardedSearch
from ibeta_bench.search.guards.places import definition_of
from ibeta_bench.search.guards.stale_values import Evaluated
from ibeta_bench.search.state import Search
from ibeta_bench.search.steps import hook_method
from ibeta_bench.search.variant import Variant, built_in_parent

_LEAST_SIZE = 4
_ELEMENTS: dict[type, tuple[str, str]] = {
    np.float64: ("fiu", "numbers"),
    np.int64: ("iu", "positions"),
    np.bool_: ("b", "booleans"),
}
"""For each type of element, the kinds of NumPy's types that are taken for it, and its name in a message."""
_EDITS_NOT_USED = (
    "edits the trials or their values in choose_winners, but an edit is used only if search.evaluate gave that value "
    "for that point. If you need them only for the decision, work on copies"
)


def bound_hooks(variant: Variant) -> SimpleNamespace:
    """Return an object that has each of the variant's hooks as an attribute. Only a user's methods are wrapped."""
    kind = type(variant)
    originals = built_in_parent(kind)._as_defined
    hooks = {}
    for name in kind._hook_names:
        member = hook_method(kind, name)
        method = member.__get__(variant, kind) if hasattr(member, "__get__") else member
        if member is originals.get(name):
            hooks[name] = method
        else:
            hooks[name] = getattr(UsersHook(variant, name, method), name)
    return SimpleNamespace(**hooks)


@kernel
def _are_below(positions: IndexTable, ends: Indices) -> bool:
    """Return whether the positions of each row lie from 0 to just before that row's end."""
    for row in range(len(ends)):
        for position in positions[row]:
            if not 0 <= position < ends[row]:
                return False
    return True


def _fingerprints(points: Matrix, values: Vector) -> list[bytes]:
    return [row.tobytes() for row in np.column_stack((points, values))]


class UsersHook:
    """A user's method. For each hook, the method of the same name calls it and checks the result."""

    def __init__(self, variant: Any, name: str, method: Callable[..., Any]) -> None:
        self._variant = variant
        self._name = name
        self._method = method

    def _misuse(self, complaint: str) -> PluginMisuse:
        place = definition_of(type(self._variant), self._name)
        return PluginMisuse(f"has a method {self._name} that {complaint}").at(place)

    def _call(self, *arguments: Any) -> Any:
        try:
            return self._method(*arguments)
        except TypeError as error:
            was_entered = error.__traceback__ is not None and error.__traceback__.tb_next is not None
            if was_entered:
                raise
            original = built_in_parent(type(self._variant))._as_defined[self._name]
            names = list(inspect.signature(original).parameters)[: 1 + len(arguments)]
            raise self._misuse(f"must take ({', '.join(names)})") from error

    def _array(self, returned: Any, shape: tuple[int, ...], element: type) -> Any:
        """Return the hook's result as an array that a kernel takes."""
        is_array = type(returned) is np.ndarray
        if is_array and returned.shape == shape and returned.dtype == element and returned.flags.carray:
            return returned
        kinds, elements = _ELEMENTS[element]
        try:
            array = np.asarray(returned)
        except ValueError:
            array = np.asarray(None)
        if array.shape == shape and array.dtype.kind in kinds:
            return array.astype(element, order="C")
        found = f"{array.dtype} values of shape {array.shape}" if array.ndim else str(returned)[:60]
        raise self._misuse(f"must return {elements} of shape {shape}, not {found}")

    def first_population(self, search: Search, size: int) -> Matrix:
        return self._array(self._call(search, size), (size, search.dimension), np.float64)

    def choose_donors(self, search: Search) -> IndexTable:
        size = len(search.population.f)
        returned = self._call(search)
        ends = self._variant._donor_ends(search)
        donors = self._array(returned, (len(ends), size), np.int64)
        if not _are_below(donors, np.array(ends, np.int64)):
            end = next(end for end, row in zip(ends, donors, strict=True) if row.min() < 0 or row.max() >= end)
            raise self._misuse(f"gave a position outside 0 to {end - 1}")
        return donors

    def _points_like_last_argument(self, *arguments: Any) -> Matrix:
        shape = arguments[-1].shape
        return self._array(self._call(*arguments), shape, np.float64)

    mutate = cross_over = handle_bounds = _points_like_last_argument

    # `Search.points_from` checks the trials, and `update_memory` returns nothing.
    trials = update_memory = _call

    def choose_winners(self, search: Search, trials: Matrix, values: Vector) -> Flags:
        """The hook gets copies, since some authors compute in them. Its sound edits are then taken over."""
        edited = Evaluated(trials.copy(), values.copy())
        if not isinstance(search, GuardedSearch):
            return self._array(self._call(search, *edited), values.shape, np.bool_)
        with search.noting_evaluations() as evaluated:
            returned = self._call(search, *edited)
        if edited.points.tobytes() != trials.tobytes() or edited.values.tobytes() != values.tobytes():
            _take_edits(search, edited, Evaluated(trials, values), evaluated)
        return self._array(returned, values.shape, np.bool_)

    def update_archive(self, search: Search, beaten: Indices, capacity: int) -> Matrix:
        archive = self._variant._external_archive
        was_assigned = archive.was_assigned
        returned = self._call(search, beaten.copy(), capacity)
        if archive.was_assigned and not was_assigned and not np.array_equal(archive.points, returned):
            search.warn("assigns self.archive in update_archive, but only the rows that it returns are kept")
        complaint = f"must return the archive's rows, of shape (n, {search.dimension})"
        try:
            rows = plain_floats(returned)
        except PluginMisuse as error:
            raise self._misuse(complaint) from error
        if len(rows) and rows.shape[1:] != (search.dimension,):
            raise self._misuse(complaint)
        return rows

    def next_size(self, search: Search) -> int:
        size = self._call(search)
        if not (isinstance(size, int | np.integer) and _LEAST_SIZE <= size <= limits.POPULATION):
            raise self._misuse(f"must return a whole number from {_LEAST_SIZE} to {limits.POPULATION:,}, not {size!r}")
        return int(size)


def _take_edits(search: Search, edited: Evaluated, trials: Evaluated, evaluated: list[Evaluated]) -> None:
    """Copy into `trials` each edited row that is a point with its true value, and warn of the other edits."""
    members = Evaluated(search.population.x, search.population.f)
    known = {pair for batch in (trials, members, *evaluated) for pair in _fingerprints(*batch)}
    is_true = np.array([pair in known for pair in _fingerprints(*edited)])
    trials.points[is_true] = edited.points[is_true]
    trials.values[is_true] = edited.values[is_true]
    if not is_true.all():
        search.warn(_EDITS_NOT_USED)
