"""An algorithm with all its parameters settled: what a worker needs for a run."""

import hashlib
import json
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ibeta_bench.plugins import legacy
from ibeta_bench.plugins.loading import Plugin
from ibeta_bench.registry import REGISTRIES
from ibeta_bench.search.variant import Variant, keyed_parameters, parameter_model, plain_parameters
from ibeta_bench.store.records import Listed

ENGINE_REVISION = 1
"""Raised when a correction to the functions, the loop or the random numbers changes every variant's results."""


@dataclass(frozen=True)
class Setting:
    """A suite at a dimension, with what all its runs share."""

    suite: str
    dimension: int
    budget: int
    seed: int


@dataclass(frozen=True)
class VariantSpec:
    """One DE, OBL or optimiser."""

    kind: str
    name: str
    given: dict[str, Any]
    """The parameters that the config sets, as plain values."""
    label: str
    plugin: Plugin | None = None

    @property
    def variant(self) -> type[Variant]:
        return self.plugin.load() if self.plugin else REGISTRIES[self.kind][self.name]

    @property
    def parameters(self) -> dict[str, Any]:
        """All of them, as JSON would hold them."""
        return plain_parameters(self.variant, self.given)

    def build(self) -> Any:
        """A fresh instance, for one run. It may change its parameters in place."""
        return self.variant(**dict(parameter_model(self.variant)(**deepcopy(self.given))))

    def identity(self) -> dict[str, Any]:
        """All that decides its results."""
        parameters = keyed_parameters(self.variant, self.given)
        source: dict[str, Any] = {}
        if self.plugin:
            texts = (each.text for each in self.plugin.sources)
            source = {"source": self.plugin.digest, **legacy.corrections(self.variant, texts)}
        return {"name": self.name, "revision": self.variant.revision, "parameters": parameters, **source}


@dataclass(frozen=True)
class Algorithm:
    label: str
    choices: dict[str, VariantSpec]
    """By kind: `de` and `obl`, or `optimizer`."""
    setting: Setting
    family: str = ""
    """The label without the swept values."""
    swept: dict[str, Any] = field(default_factory=dict)

    @property
    def plugins(self) -> list[Plugin]:
        return [choice.plugin for choice in self.choices.values() if choice.plugin]

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that decides its results; the label does not."""
        parts = {kind: choice.identity() for kind, choice in self.choices.items()}
        return {**vars(self.setting), "engine": ENGINE_REVISION, **parts}

    @property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.identity, sort_keys=True).encode()).hexdigest()[:32]

    @property
    def de_label(self) -> str:
        """Empty for an optimiser."""
        return self.choices["de"].label if "de" in self.choices else ""

    def listed(self) -> Listed:
        de = self.choices.get("de")
        parents = (name for name, each in REGISTRIES["de"].items() if de and de.plugin and issubclass(de.variant, each))
        family = self.family if self.swept else ""
        return Listed(self.label, self.key, self.de_label, family, self.swept, next(parents, ""))
