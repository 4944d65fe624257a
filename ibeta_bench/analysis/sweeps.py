"""Which algorithms make up one sweep, so that only like is averaged with like."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ibeta_bench.store.records import Identity, Listed
from ibeta_bench.text import spelt

Values = dict[tuple[str, str], Any]
"""By part and name."""


class Sweep(NamedTuple):
    title: str
    members: list[Listed]

    @property
    def is_whole(self) -> bool:
        """Whether every combination of its values is there. Only then is a mean over the other parameters fair."""
        counts = (len({spelt(each.swept[name]) for each in self.members}) for name in self.members[0].swept)
        return math.prod(counts) == len(self.members)


def _values(identity: Identity) -> Values:
    """All that decides its results."""
    found: Values = {}
    for kind, part in identity.parts.items():
        own = {kind: part["name"], "code": part.get("source"), **part["parameters"]}
        found |= {(kind, name): value for name, value in own.items()}
    return found


def _may_be_swept(entry: Listed, values: Values) -> set[tuple[str, str]]:
    """A DE and an OBL may each have a parameter of the swept name. A key omits some defaults, and settles None."""
    return {
        place
        for name, value in entry.swept.items()
        for kind in ("de", "obl", "optimizer")
        if values.get(place := (kind, name.removeprefix(f"{kind}.")), value) == value or value is None
    }


def _with_fixed(entries: list[Listed], identities: Mapping[str, Identity]) -> Iterator[tuple[Values, Listed]]:
    values = [_values(identities[entry.label]) for entry in entries]
    swept = set.intersection(*map(_may_be_swept, entries, values))
    for entry, own in zip(entries, values, strict=True):
        yield {place: value for place, value in own.items() if place not in swept}, entry


def _grids(members: list[Listed]) -> list[list[Listed]]:
    """Two sweeps may follow each other and differ only in their values. One with a gap stays in one piece."""
    grids, rest = list[list[Listed]](), members
    while rest:
        end = next(k for k in range(len(rest), 0, -1) if Sweep("", rest[:k]).is_whole)
        grids, rest = [*grids, rest[:end]], rest[end:]
    counts = (len({spelt(each.swept[name]) for each in grid}) for grid in grids for name in members[0].swept)
    return grids if min(counts) > 1 else [members]


def sweeps(entries: Sequence[Listed], identities: Mapping[str, Identity]) -> Iterator[Sweep]:
    """Where several have one name, each title says what sets its sweep apart."""
    found = [
        (family, fixed, [entry for _, entry in pairs])
        for (family, _), alike in groupby(entries, lambda entry: (entry.family, list(entry.swept)))
        for fixed, pairs in groupby(_with_fixed(list(alike), identities), lambda pair: pair[0])
    ]
    for family, fixed, members in found:
        siblings, title = [other for name, other, _ in found if name == family], family
        for (kind, name), value in fixed.items():
            if any(other.get((kind, name), value) != value for other in siblings):
                title += f" {f'{kind}.' * (name in members[0].swept)}{name}={spelt(value)}"
        yield from (Sweep(title, grid) for grid in _grids(members))
