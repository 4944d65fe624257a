"""Which algorithms make up one sweep, so that only like is averaged with like."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from ibeta_bench.store.records import Identity, Listed
from ibeta_bench.text import spelt


class Sweep(NamedTuple):
    title: str
    members: list[Listed]


def _fixed(entry: Listed, identity: Identity) -> dict[tuple[str, str], Any]:
    """All else that decides its results."""
    swept, found = {name.rpartition(".")[2] for name in entry.swept}, dict[tuple[str, str], Any]()
    for kind, part in identity.parts.items():
        own = {kind: part["name"], "code": part.get("source"), **entry.parameters.get(kind, part["parameters"])}
        found |= {(kind, name): value for name, value in own.items() if name not in swept}
    return found


def _full_grids(entries: list[Listed]) -> Iterator[list[Listed]]:
    """A mean over the other parameters is fair only if every combination of values is there."""
    while entries:
        seen, end = [set[str]() for _ in entries[0].swept], 0
        for count, entry in enumerate(entries, 1):
            for values, value in zip(seen, entry.swept.values(), strict=True):
                values.add(spelt(value))
            end = count if math.prod(map(len, seen)) == count else end
        yield entries[:end]
        entries = entries[end:]


def sweeps(entries: Sequence[Listed], identities: Mapping[str, Identity]) -> Iterator[Sweep]:
    """Where several have one name, each title says what sets its sweep apart."""
    runs = groupby(entries, lambda entry: (entry.family, list(entry.swept), _fixed(entry, identities[entry.label])))
    found = [(family, fixed, grid) for (family, _, fixed), own in runs for grid in _full_grids(list(own))]
    for family, fixed, grid in found:
        siblings = [other for name, other, _ in found if name == family]
        apart = [name for name in fixed if any(other.get(name, fixed[name]) != fixed[name] for other in siblings)]
        yield Sweep(" ".join([family, *(f"{name[1]}={spelt(fixed[name])}" for name in apart)]), grid)
