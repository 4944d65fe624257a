"""An algorithm with all its parameters settled: what a worker needs for a run."""

import hashlib
import json
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ibeta_bench.compat.keys import corrections, keyed_parameters
from ibeta_bench.plugins.admission import admitted_class, admitted_instance
from ibeta_bench.plugins.loading import Plugin
from ibeta_bench.plugins.suites import UsersSuite
from ibeta_bench.problems.registry import SUITES
from ibeta_bench.problems.suite import Suite
from ibeta_bench.registry import REGISTRIES, parameters_in_use
from ibeta_bench.search.variant import Variant, parameter_model, plain_parameters
from ibeta_bench.store.naming import setting_folder, setting_title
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
    per_dimension: bool = False
    """Whether the budget is that for each coordinate, since the problems' dimensions differ."""
    users_suite: UsersSuite | None = None
    budget_name: str = ""
    """Such as 100*D or 3000, if the config lists several budgets. It is not part of a run's key."""

    @property
    def rules(self) -> Suite:
        return self.users_suite or SUITES[self.suite]

    @property
    def title(self) -> str:
        return setting_title(self.rules, self.dimension, self.shown_budget if self.budget_name else None)

    @property
    def folder_name(self) -> str:
        return setting_folder(self.rules, self.dimension, self.shown_budget if self.budget_name else None)

    @property
    def shown_budget(self) -> int | str:
        """The evaluations of a run, or a text such as 100*D where the problems' dimensions differ."""
        return f"{self.budget}*D" if self.per_dimension else self.budget

    def budget_on(self, function: int) -> int:
        return self.budget * (self.rules.dimension_of(function, self.dimension) if self.per_dimension else 1)

    def identity(self) -> dict[str, Any]:
        budget = self.shown_budget
        source = {"problems": self.users_suite.plugin.digest} if self.users_suite else {}
        return {"suite": self.suite, "dimension": self.dimension, "budget": budget, "seed": self.seed, **source}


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
        return admitted_class(self.plugin.load()) if self.plugin else REGISTRIES[self.kind][self.name]

    @property
    def parameters(self) -> dict[str, Any]:
        """All of them, as JSON would hold them."""
        return plain_parameters(self.variant, self.given)

    def build(self) -> Any:
        """A fresh instance, for one run. It may change its parameters in place."""
        variant = self.variant
        parameters = parameter_model(variant)(**deepcopy(self.given))
        instance = variant(**dict(parameters))
        return admitted_instance(instance) if self.plugin else instance

    def identity(self) -> dict[str, Any]:
        """All that decides its results."""
        parameters = keyed_parameters(self.variant, self.given)
        source: dict[str, Any] = {}
        if self.plugin:
            texts = [each.text for each in self.plugin.sources]
            source = {"source": self.plugin.digest, **corrections(self.variant, texts)}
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
    def variant_plugins(self) -> list[Plugin]:
        return [choice.plugin for choice in self.choices.values() if choice.plugin]

    @property
    def plugins(self) -> list[Plugin]:
        """All the user's code that its runs need."""
        return self.variant_plugins + ([suite.plugin] if (suite := self.setting.users_suite) else [])

    @cached_property
    def identity(self) -> dict[str, Any]:
        """All that decides its results; the label does not."""
        parts = {kind: choice.identity() for kind, choice in self.choices.items()}
        return {**self.setting.identity(), "engine": ENGINE_REVISION, **parts}

    @property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.identity, sort_keys=True).encode()).hexdigest()[:32]

    @property
    def de_label(self) -> str:
        """Empty for an optimiser."""
        return self.choices["de"].label if "de" in self.choices else ""

    def name_of_run(self, stored_function: int, run: int) -> str:
        suite = self.setting.rules
        problem = next(suite.name_of(each) for each in suite.functions if suite.stored_as(each) == stored_function)
        de = f" with {self.de_label}" if self.de_label not in self.label else ""
        return f"{self.setting.title}{de}: {self.label}, {problem}, run {run}"

    def parent(self, kind: str) -> str:
        """The nearest built-in variant that its plug-in of this kind subclasses, if any."""
        names, part = {variant: name for name, variant in REGISTRIES[kind].items()}, self.choices.get(kind)
        return next((names[each] for each in part.variant.__mro__ if each in names), "") if part and part.plugin else ""

    def listed(self, dimensions: Sequence[int]) -> Listed:
        """`dimensions` are those that its searches have."""
        used = parameters_in_use({kind: (each.variant, each.given) for kind, each in self.choices.items()}, dimensions)
        family = self.family if self.swept else ""
        return Listed(
            self.label, self.key, self.de_label, family, self.swept, self.parent("de"), used, self.parent("obl")
        )
