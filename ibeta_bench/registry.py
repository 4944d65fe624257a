"""The built-in variants by name, and their parameters."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from ibeta_bench import de, obl
from ibeta_bench.names import choose, plain
from ibeta_bench.search.variant import Variant, parameter_model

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
    return choose(name, {variant_id: variant_id for variant_id in REGISTRIES[kind]}, f"{kind.upper()} variant")
