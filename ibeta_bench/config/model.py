"""A checked config."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from ibeta_bench import limits
from ibeta_bench.config.algorithm import Algorithm, Setting
from ibeta_bench.errors import InputError, blaming
from ibeta_bench.plugins.loading import Plugin
from ibeta_bench.problems.spans import parse_functions
from ibeta_bench.problems.suite import Suite
from ibeta_bench.store.plugin_warnings import WarningLists, fit_to_store
from ibeta_bench.store.records import StoredSetting


@dataclass(frozen=True)
class SettingConfig:
    """What a config asks for in one setting."""

    setting: Setting
    functions: tuple[int, ...]
    runs: int
    algorithms: tuple[Algorithm, ...]

    @property
    def suite(self) -> Suite:
        return self.setting.rules

    @property
    def title(self) -> str:
        return self.setting.title

    @cached_property
    def search_dimensions(self) -> set[int]:
        """A search does not see the fixed coordinates of a user's problem."""
        dimension, own = self.setting.dimension, self.setting.users_suite
        if own:
            return {len(own.problem(each, dimension)._search_box()[0]) for each in self.functions}
        return {self.suite.dimension_of(each, dimension) for each in self.functions}

    @property
    def planned_runs(self) -> int:
        return len(self.algorithms) * len(self.functions) * self.runs


@dataclass(frozen=True)
class Config:
    path: Path
    name: str
    parts: tuple[SettingConfig, ...]
    zero_below: float
    control: str
    warnings: tuple[str, ...] = ()
    """About what it most likely did not mean."""
    as_written: "Config | None" = None
    """The config before flags changed its functions or runs."""
    plugin_warnings: dict[Plugin, list[str]] = field(default_factory=dict, compare=False)
    """Those of the `warnings` that are about a plug-in, by the plug-in as its entry names it."""

    def __post_init__(self) -> None:
        if self.planned_runs > limits.PLANNED_RUNS:
            raise InputError(
                f"{self.path}: runs: algorithms × functions × runs is {self.planned_runs:,}, over the limit of "
                f"{limits.PLANNED_RUNS:,}. Lower runs, or split the experiment."
            )

    @property
    def planned_runs(self) -> int:
        return sum(part.planned_runs for part in self.parts)

    @property
    def algorithms(self) -> list[Algorithm]:
        """Of every setting."""
        return [algorithm for part in self.parts for algorithm in part.algorithms]

    def code_warnings(self) -> WarningLists:
        """Return the warnings about each algorithm's plug-ins by its key, in the form in which they are stored."""
        by_key = {}
        for algorithm in self.algorithms:
            texts = []
            files = []
            for plugin in algorithm.variant_plugins:
                # An entry knows nothing of the helpers that its plug-in shares with the other one of an algorithm.
                texts += self.plugin_warnings.get(replace(plugin, joint=()), [])
                files += [source.file for source in plugin.sources]
            if texts:
                by_key[algorithm.key] = fit_to_store(texts, files)
        return by_key

    def overridden(self, runs: int | None, functions: str | None) -> "Config":
        parts = [replace(part, runs=runs or part.runs) for part in self.parts]
        if functions is not None:
            with blaming("--functions"):
                chosen = parse_functions(functions, (part.suite for part in parts))
            parts = [replace(part, functions=tuple(sorted(chosen[part.suite]))) for part in parts]
        return replace(self, parts=tuple(parts), as_written=self)

    def resolved(self) -> list[StoredSetting]:
        return [
            StoredSetting(
                self.name,
                part.setting.suite,
                part.setting.dimension,
                None if part.setting.per_dimension else part.setting.budget,
                part.setting.seed,
                functions=list(part.functions),
                runs=part.runs,
                # A flag that narrows the work must not hide runs of the config that are already stored.
                shown_functions=sorted({*part.functions, *written.functions}),
                shown_runs=max(part.runs, written.runs),
                zero_below=self.zero_below,
                control=self.control,
                algorithms=[
                    each.listed([*part.search_dimensions, *written.search_dimensions]) for each in part.algorithms
                ],
                budget_per_dimension=part.setting.budget * part.setting.per_dimension,
                members=[each._asdict() for each in own.members] if (own := part.setting.users_suite) else [],
                budget_name=part.setting.budget_name,
            )
            for part, written in zip(self.parts, (self.as_written or self).parts, strict=True)
        ]
