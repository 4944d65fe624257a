"""The built-in variants by name, and their parameters."""

import json
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from typing import Any, NamedTuple, cast

from ibeta_bench import de, obl
from ibeta_bench.names import choose, plain
from ibeta_bench.search.roles import DE
from ibeta_bench.search.variant import Variant, parameter_model, plain_parameters

REGISTRIES: dict[str, Mapping[str, type[Variant]]] = {"de": de.VARIANTS, "obl": obl.VARIANTS}


class Parameter(NamedTuple):
    name: str
    default: str
    """As a config would spell it."""
    meaning: str


def describe_parameters(variant: type[Variant]) -> list[Parameter]:
    return [
        Parameter(name, json.dumps(field.default).strip('"'), field.description or "")
        for name, field in parameter_model(variant).model_fields.items()
    ]


def find_variant(kind: str, name: str) -> str:
    """The id of a built-in variant, from its id or the paper's name for it."""
    for variant_id, variant in REGISTRIES[kind].items():
        if plain(name) == plain(variant.label):
            return variant_id
    return choose(
        name, {variant_id: variant_id for variant_id in REGISTRIES[kind]}, f"{kind.upper()} variant", typos_only=True
    )


def _by_dimension(host: DE, dimensions: Sequence[int]) -> Iterator[tuple[str, int | str]]:
    found = {dimension: host._sizes_at(dimension) for dimension in sorted(set(dimensions))}
    for name, first in found[min(found)].items():
        listed = ", ".join(f"{sizes[name]} at {dimension}-D" for dimension, sizes in found.items())
        yield name, first if all(sizes[name] == first for sizes in found.values()) else listed


def parameters_in_use(
    parts: Mapping[str, tuple[type[Variant], Mapping[str, Any]]], dimensions: Sequence[int]
) -> dict[str, dict[str, Any]]:
    """By kind, from each part's class and what a config gave it. They include what follows from the dimensions."""
    used = {kind: plain_parameters(variant, given) for kind, (variant, given) in parts.items()}
    if "de" in parts:
        variant, given = parts["de"]
        try:
            used["de"].update(_by_dimension(cast(DE, variant(**deepcopy(given))), dimensions))
        except Exception:
            # A plug-in that fails here fails in its runs too, which say where.
            used["de"]["population_size"] = "unknown"
    return used
