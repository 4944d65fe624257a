"""`run`, `load`, `replay` and `import_runs`: a study from Python."""

import hashlib
import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from ibeta_bench import limits
from ibeta_bench.analysis.comparison import ALPHA
from ibeta_bench.analysis.selection import Options, comparisons_of
from ibeta_bench.analysis.study import Study
from ibeta_bench.errors import InputError, RunAborted, blaming
from ibeta_bench.names import choose, quoted
from ibeta_bench.problems.cec.catalog import find_cec_suite
from ibeta_bench.report import files, page, terminal
from ibeta_bench.report.replacing import replacing
from ibeta_bench.store.archive import load_experiment
from ibeta_bench.store.folders import RESULTS, check_not_published, is_published
from ibeta_bench.text import whole_number

if TYPE_CHECKING:
    from ibeta_bench.config.model import Config

__all__ = ["Experiment", "import_runs", "load", "replay", "run"]
ConfigLike = str | os.PathLike[str] | Mapping[str, Any]
Functions = str | int | Iterable[int | str] | None
_FIGURE_FORMATS = ("pdf", "png", "svg", None)


class Experiment(Study):
    """What is stored in an experiment's folder, with the report's tables as data frames.

    `runs`, `curves`, `fev`, `groups`, `opposition`, `centre_bias`, `settings`, `complexity`, `solutions`, `ert` and
    `summary` have the columns `suite` and `dimension`. `wilcoxon`, `friedman`, `signed_rank` and `scores` are over all
    settings of one budget. All of them end with the column `budget`. `runs` has a row for each run, `fev` one for each
    function and algorithm, and `parameters` one for each swept value.

    Get one from `run`, `load` or `import_runs`, whose arguments
    choose the control and the tests' level; docs/reports.md gives each table's columns and method.

    `warnings` lists the warnings about the user's code that are stored with the runs.
    """

    def __init__(self, folder: Path, options: Options, with_traces: bool = True) -> None:
        stored = load_experiment(folder, with_traces)
        super().__init__(comparisons_of(stored, options), [*{label: None for each in stored for label in each.labels}])
        self.folder, self._has_several = folder.resolve(), len(stored) > 1
        choice = hashlib.sha256(repr(sorted(self.labels)).encode()).hexdigest()[:6]
        self._tex_label = f"{self.name}:{choice}" if options.algorithms else self.name

    def report(
        self, out: str | os.PathLike[str] | None = None, figure_format: str | None = "pdf", tex_label: str | None = None
    ) -> Path:
        """Write the files of `ibeta-bench report`, and return the page. Without a format there are no figures.

        With `tex_label="main"`, the LaTeX labels are tab:main:fev, fig:main:ranks and so on.
        """
        if figure_format not in _FIGURE_FORMATS:
            raise InputError(f"figure_format is {figure_format!r}. Choose from {_FIGURE_FORMATS}.")
        if tex_label and not re.fullmatch(r"[A-Za-z0-9:-]+", tex_label):
            raise InputError(f"{quoted(tex_label)} cannot start a LaTeX label. Use Latin letters, digits, - and :.")
        if out is None and is_published(self.folder):
            raise InputError(f"{self.folder}: published runs are only read. Give --out, a folder for the report.")
        folder = self.folder / files.REPORT_FOLDER if out is None else Path(out)
        check_not_published(folder)
        with replacing(folder, files.old_report(folder, is_own=out is None)) as draft:
            files.write_report(self, draft, self._has_several, figure_format, tex_label or self._tex_label)
            remarks = list(files.spare_users_files(draft, folder))
        for remark in remarks:
            print(f"Warning: {remark}", file=sys.stderr)
        return folder / "index.html"

    def __repr__(self) -> str:
        warning_lines = map(terminal.paragraph, terminal.warning_lines(self.warnings))
        return "\n\n".join([terminal.summary(self, in_full=False), *warning_lines])

    def _repr_html_(self) -> str:
        return page.verdict_fragment(self)


def _spans(functions: Functions) -> str | None:
    if functions is None or isinstance(functions, str):
        return functions
    return ",".join(map(str, functions)) if isinstance(functions, Iterable) else str(functions)


def _whole(name: str, value: int | None, most: int) -> int | None:
    with blaming(name):
        return None if value is None else whole_number(str(value), 1, most)


def load(
    folder: str | os.PathLike[str],
    *,
    control: str | None = None,
    alpha: float = ALPHA,
    zero_below: float | None = None,
    exact: bool = False,
    functions: Functions = None,
    algorithms: str | Iterable[str] = (),
) -> Experiment:
    """Read an experiment's folder, changing nothing in it. The options are those of `ibeta-bench report`."""
    if not (0 < alpha < 1 and (zero_below or 0) >= 0):
        raise InputError("alpha must be between 0 and 1, and zero_below 0 or more.")
    labels = [algorithms] if isinstance(algorithms, str) else list(algorithms)
    experiment = Experiment(Path(folder), Options(control, alpha, zero_below, exact, _spans(functions), labels))
    for warning in experiment.stale:
        warnings.warn(warning, stacklevel=2)
    return experiment


def _config(config: ConfigLike, runs: int | None, functions: Functions) -> "Config":
    from ibeta_bench.config.bundled import find_config
    from ibeta_bench.config.reader import config_from, load_config

    checked = config_from(config) if isinstance(config, Mapping) else load_config(find_config(os.fspath(config)))
    for warning in checked.warnings:
        warnings.warn(warning, stacklevel=3)
    return checked.overridden(_whole("runs", runs, limits.RUNS), _spans(functions))


def run(
    config: ConfigLike,
    out: str | os.PathLike[str] = RESULTS,
    jobs: int | None = None,
    *,
    runs: int | None = None,
    functions: Functions = None,
    scheduler: str | None = None,
    reuse: str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None = (),
) -> Experiment:
    """Do the runs that are not yet stored in `out`/<name>, as `ibeta-bench run` does, and load the experiment.

    `config` is a path, the name of a bundled config, or a dict of a config's keys, whose `name` is by default "study".
    `reuse` is one or several experiments, or folders of them, whose runs are copied instead of computed.
    Bad input raises a ValueError. If any run fails, the others are stored and a RuntimeError lists the failures.
    """
    from ibeta_bench.running.runner import run_configs

    checked = _config(config, runs, functions)
    jobs = _whole("jobs", None if jobs == -1 else jobs, limits.JOBS)
    is_one = isinstance(reuse, str) or not isinstance(reuse, Iterable | None)
    sources = [Path(str(each)) for each in cast(Iterable[Any], [reuse] if is_one else reuse or ())]
    (summary,) = run_configs([checked], Path(out), jobs, scheduler, partial(print, file=sys.stderr), sources)
    if summary.failed:
        raise RunAborted(summary.failure_summary())
    return load(summary.folder)


def replay(
    config: ConfigLike,
    *,
    functions: Functions = None,
    runs: int | None = None,
    algorithms: str | Iterable[str] = (),
    out: str | os.PathLike[str] | None = None,
    pdb: bool = False,
    store: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """Do runs again step by step, as `ibeta-bench replay` does, and return the table of steps.csv.

    `config` is as for `run`. By default the first 5 runs are done. Files are written only if `out` names a folder.
    The runs are compared with those in `store`, which is an experiment or a folder of them, by default results/<name>.
    """
    from ibeta_bench.report.replay import write_replay
    from ibeta_bench.running.replay import replay_runs, with_few_runs

    checked, labels = (
        _config(config, runs, functions),
        [algorithms] if isinstance(algorithms, str) else list(algorithms),
    )
    checked = checked if runs else with_few_runs(checked)
    place = None if store is None else Path(store)
    steps = replay_runs(checked, labels, place, pdb, lambda text: warnings.warn(text, stacklevel=4))
    if out is not None:
        write_replay(steps, checked, Path(out), "pdf")
    return steps


def import_runs(
    frame: pd.DataFrame,
    into: str | os.PathLike[str],
    suite: str | None = None,
    dimension: int | None = None,
    label: str | None = None,
    *,
    values: str | None = None,
    numbering: str | None = None,
    optima: str | None = None,
) -> Experiment:
    """Add the runs in a data frame to the experiment in the folder `into`, as `ibeta-bench import` does, and load it.

    The frame has a row for each run, and the columns `algorithm`, `function`, `run` and `fev`, the final error.
    `label` may stand in for the first. The other arguments are the command's flags. Bad input raises a ValueError,
    and nothing is stored.
    """
    from ibeta_bench.exchange.batch import Request
    from ibeta_bench.exchange.importer import import_results
    from ibeta_bench.report.imports import remarks

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"frame is a {type(frame).__name__}. Give a pandas DataFrame with a row for each run.")
    numberings = {name: name for name in ("1-30", "1-29")}
    request = Request(
        Path("data frame"),
        Path(into),
        label,
        None if suite is None else find_cec_suite(str(suite)),
        _whole("dimension", dimension, 10_000),
        numbering=numbering and choose(numbering, numberings, "numbering"),
        values=values and choose(values, {name: name for name in ("errors", "raw")}, "kind of values"),
        optima=optima and choose(optima, numberings, "optima"),
        csv=frame.to_csv(
            index=not pd.api.types.is_integer_dtype(frame.index) or bool(frame.index.name), lineterminator="\n"
        ),
    )
    for remark in remarks(import_results(request)[1]):
        warnings.warn(remark, stacklevel=2)
    return load(into)
