"""Writing BBOB runs in COCO's text format, which cocopp, iohinspector and IOHanalyzer read."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ibeta_bench.names import file_stems
from ibeta_bench.problems.bbob.protocol import instance_of
from ibeta_bench.store.results import Results

_BLOCK_HEAD = (
    "% f evaluations | g evaluations | best noise-free fitness - Fopt (0) + sum g_i+ | measured fitness | "
    "best measured fitness or single-digit g-values | x1 | x2...\n"
)


def _block(results: Results, row: int) -> str:
    """The best error at the first evaluation, at each target's runtime, at each hundredth, and at the last."""
    assert results.runtimes is not None and results.target_errors is not None and results.traces is not None
    run = results.runs.iloc[row]
    counts = np.r_[1, results.runtimes[row], results.layout.evaluations(results.setting.budget), run["evaluations"]]
    errors = np.maximum(np.r_[results.target_errors[row], results.traces[row], run["fev"]], 0)
    known = dict(zip(counts.tolist(), errors.tolist(), strict=True))
    lines = (f"{count:.0f} 0{f' {known[count]!r}' * 3}\n" for count in sorted(known) if count <= run["evaluations"])
    return _BLOCK_HEAD + "".join(lines)


def write_coco_files(settings: Sequence[Results], folder: Path) -> tuple[int, list[str]]:
    """A folder for each algorithm. Returns the number of files, and no remarks."""
    labels = list(dict.fromkeys(label for results in settings for label in results.labels))
    stems, count = dict(zip(labels, file_stems(labels), strict=True)), 0
    for results in settings:
        for (label, function), rows in results.runs.groupby(["algorithm", "function"]).indices.items():
            (place := folder / stems[label]).mkdir(parents=True, exist_ok=True)
            # The readers split the first line at commas, quotes and equals signs.
            name, stem = label if re.fullmatch(r"[\w +./-]+", label, re.A) else stems[label], f"f{function}"
            stem += f"_d{results.dimension}"
            runs = results.runs.iloc[rows].itertuples()
            ends = (f"{instance_of(run.run)}:{run.evaluations}|{max(run.fev, 0):.1e}" for run in runs)
            info = (
                f"suite = 'bbob', funcId = {function}, DIM = {results.dimension}, Precision = 1.000e-08, "
                f"algId = '{name}', coco_version = '', logger = 'bbob', data_format = 'bbob-new2'\n"
                f"%\n{stem}.dat, {', '.join(ends)}\n"
            )
            blocks = "".join(_block(results, row) for row in rows)
            for kind, text in (("info", info), ("dat", blocks), ("tdat", blocks)):
                (place / f"{stem}.{kind}").write_text(text, "ascii", newline="\n")
                count += 1
    return count, []
