"""Finding the paper's experiments among a user's results."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from ibeta_bench.analysis.comparison import Comparison
from ibeta_bench.config.bundled import bundled_configs
from ibeta_bench.config.reader import load_config
from ibeta_bench.paper.claims import CLAIMS
from ibeta_bench.store.archive import load_experiment
from ibeta_bench.store.results import Results


def _without_seed(identity: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in identity.items() if name != "seed"}


def _as_in_the_paper(results: Results, name: str) -> Results | None:
    """The paper's algorithms alone, if the results have them all with the shipped settings. Any seed will do."""
    config = load_config(bundled_configs()[name])
    for algorithm in config.algorithms:
        if _without_seed(results.identities.get(algorithm.label, {})) != _without_seed(algorithm.identity):
            return None
    chosen = results.only([algorithm.label for algorithm in config.algorithms])
    return replace(chosen, setting=replace(chosen.setting, control=config.control, zero_below=config.zero_below))


def paper_comparisons(folders: Iterable[Path], note: Callable[[str], None]) -> dict[str, Comparison]:
    """Of those experiments, stored or published, on which the paper has claims."""
    found = {}
    for folder in folders:
        if (name := folder.resolve().name) not in CLAIMS:
            continue
        settings = load_experiment(folder)
        if matching := next(filter(None, (_as_in_the_paper(results, name) for results in settings)), None):
            found[name] = Comparison(matching)
        else:
            note(f"{folder} was not run with the settings of the shipped config, so it counts as not run.")
    return found
