"""Mixins that each give an older subclass one thing that its release had. They stand in front of the user's class."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ibeta_bench.arrays import Matrix
from ibeta_bench.de.jso import SCHEDULE
from ibeta_bench.de.shrinking import Shrinking
from ibeta_bench.de.success_history import Stage, SuccessHistory
from ibeta_bench.search.state import Search
from ibeta_bench.search.variant import built_in_parent, parameter_model

_FILLS_FREE_ROW = re.compile(r"archive_size\s*<\s*len\(self\.archive\)|archive\[self\.archive_size\]")
_SPACE_OR_POINTS = (
    "assigned self.archive in start. It was taken as empty space of that size, not as points. For space, set "
    "archive_rate. For points, mark start with @override"
)


def fills_old_archive(variant: type, texts: Sequence[str]) -> bool:
    """Return whether a subclass appends to the archive as if `self.archive` still had free rows. No mixin helps it."""
    return issubclass(variant, SuccessHistory) and any(map(_FILLS_FREE_ROW.search, texts))


class Reporting:
    """It lets an attribute, which is given no search, raise a warning."""

    def _report(self, warning: str) -> None:
        """Before `start` there is no run to report to."""

    def start(self, search: Search) -> None:
        self._report = search.warn  # type: ignore[method-assign]
        super().start(search)  # type: ignore[misc]


class WithoutParentsInit:
    """An `__init__` that does not call its parent's was harmless, but lost the parameters."""

    def __init__(self: Any, *arguments: Any, **keywords: Any) -> None:
        fields = parameter_model(type(self)).model_fields
        parameters = {name: value for name, value in keywords.items() if name in fields}
        built_in_parent(type(self)).__init__(self, **parameters)
        super().__init__(*arguments, **keywords)


class WithoutParentsStart:
    """A subclass with a `start` and a `generation` of its own may still borrow single steps, such as `shrink`."""

    def start(self: Any, search: Search) -> None:
        family = Shrinking if isinstance(self, Shrinking) else SuccessHistory
        family.start(self, search)
        super().start(search)  # type: ignore[misc]


def cut_own_archive(variant: Any, capacity: int) -> None:
    """Stand in for `cut_archive` where the subclass keeps `archive` and `archive_size` as ordinary attributes."""
    if variant.archive is not None:
        variant.archive = variant.archive[:capacity]
    variant.archive_size = min(variant.archive_size, capacity)


class ArchiveAsSpace:
    """`self.archive` was once the whole space of the archive, so a subclass assigned an array to set its capacity."""

    def start(self, search: Search) -> None:
        super().start(search)  # type: ignore[misc]
        archive = vars(self).get("_external_archive")
        if archive and archive.was_assigned and isinstance(archive.points, np.ndarray) and len(archive.points):
            search.warn(_SPACE_OR_POINTS)
            archive.capacity = len(archive.points)
            archive.points = archive.points[:0]


class LateStageRules:
    """`late_stage_rules` switches jSO's schedule of F, CR and Fw on or off, in any member of the SHADE family."""

    @property
    def _stages(self: Any) -> tuple[Stage, ...]:
        return SCHEDULE if self.late_stage_rules else SuccessHistory._stages


class LimitsOfPoints:
    """EOBL once passed its elite to `limits` as a second argument."""

    def limits(self: Any, search: Search, points: Matrix | None = None) -> Any:
        elite = vars(self).pop("_elite_of_this_jump", None)
        points = elite if points is None else points
        arguments = (search,) if points is None else (search, points)
        try:
            return super().limits(*arguments)  # type: ignore[misc]
        finally:
            if elite is not None:
                self._elite_of_this_jump = elite
