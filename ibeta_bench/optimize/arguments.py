"""The arguments that `minimize` and `jump` share."""

import warnings
from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any, TypeAlias

import numpy as np
from pydantic import ValidationError

from ibeta_bench.plugins.admission import admitted_class, admitted_instance
from ibeta_bench.registry import REGISTRIES, find_variant
from ibeta_bench.search.variant import Variant

Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | np.random.BitGenerator | np.random.SeedSequence


def variant_from(kind: str, given: Any, base: type[Variant]) -> Any:
    """Return a fresh variant for a name, a dict with a name and parameters, a class or an instance."""
    if isinstance(given, base):
        return admitted_instance(deepcopy(given))
    parameters = dict(given) if isinstance(given, Mapping) else {"name": given}
    name = parameters.pop("name", None)
    if isinstance(name, str) or (name is None and kind == "obl"):
        name = REGISTRIES[kind][find_variant(kind, name or "none")]
    if not (isinstance(name, type) and issubclass(name, base)):
        raise ValueError(f"{kind} must be a variant's name, a dict with 'name', or a subclass of {kind.upper()}")
    try:
        return admitted_instance(admitted_class(name)(**parameters))
    except ValidationError as error:
        first = error.errors()[0]
        raise ValueError(f"{kind} parameter {first['loc'][0]}: {first['msg']}") from None


def seed_sequence(seed: Seed | None) -> np.random.SeedSequence:
    if isinstance(seed, np.random.SeedSequence):
        return deepcopy(seed)
    if isinstance(seed, np.random.RandomState):
        return np.random.SeedSequence(seed.randint(2**63, size=2, dtype=np.int64).tolist())
    if isinstance(seed, np.random.Generator | np.random.BitGenerator):
        return np.random.SeedSequence(np.random.default_rng(seed).integers(2**63, size=2).tolist())
    try:
        return np.random.SeedSequence(seed)
    except (TypeError, ValueError):
        raise ValueError(f"a seed must be a whole number from 0, a NumPy generator or None, not {seed!r}") from None


def warn(messages: Iterable[str]) -> None:
    """At the user's own call."""
    for message in messages:
        warnings.warn(message, stacklevel=3)
