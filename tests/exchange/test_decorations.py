"""Known runs, written by pandas, NumPy and openpyxl with random decorations, come back right or are refused."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from ibeta_bench.errors import InputError
from ibeta_bench.exchange.batch import Request
from ibeta_bench.exchange.importer import import_results
from ibeta_bench.problems.cec.catalog import CEC2017

TRIES = 250
TITLES = ["Results", "Final errors of my algorithm", "CEC 2017, 30-D", "Runs: 51", "Table 3"]
RUN_NAMES = ["Run {}", "run_{}", "trial{}", "R{}", "{}", "exp{}"]
EXTRAS = {"Mean": 7.5, "Std": 0.25, "Rank": 2, "NP": 100, "Time": 3.5, "Desvio": 1.25, "Note": "ok"}


class Draw:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def one(self, choices):
        return choices[self.rng.integers(len(choices))]

    def chance(self, share=0.35):
        return self.rng.random() < share

    def errors(self, *shape):
        """Some runs are solved."""
        return np.where(self.rng.random(shape) < 0.1, 0, self.rng.uniform(0, 90, shape).round(self.one([3, 14])))


def known_table(draw):
    """A file's stem, a frame, and the final errors by function."""
    runs, functions = draw.one([3, 5, 14, 30]), sorted(draw.rng.choice(np.arange(3, 31), draw.one([2, 4]), False))
    finals = {int(function): draw.errors(runs) for function in functions}
    names = [draw.one(RUN_NAMES)] * runs
    names = [name.format(k) for k, name in enumerate(names, 1)]
    by_function = pd.DataFrame({f"F{function}": errors for function, errors in finals.items()}, names)
    first, errors = next(iter(finals.items()))
    curves = errors + np.cumsum(draw.rng.uniform(1, 9, (14, runs)), axis=0)[::-1] * (np.arange(14) < 13)[:, None]
    curves = pd.DataFrame(curves, pd.Index(CEC2017.checkpoints(30), name="FES"), names)
    rows = [("A", f, run, error) for f in finals for run, error in enumerate(finals[f], 1)]
    return draw.one(
        [
            ("A", by_function.rename_axis(draw.one(["Run", None])), finals),
            ("A", by_function.T.rename_axis(draw.one(["Function", None])), finals),
            ("A", pd.DataFrame(rows, columns=["algorithm", "function", "run", "error"]), finals),
            (f"A_F{first}_D30", curves, {first: errors}),
            (f"A_F{first}_D30", curves.T.rename_axis(None, axis=1), {first: errors}),
            (f"A_F{first}_D30", pd.DataFrame({draw.one(["error", "Best"]): errors}), {first: errors}),
        ]
    )


def decorated(draw, frame, has_index, formula):
    frame = frame.astype(object)
    if draw.chance():
        frame.index = pd.Index(frame.index, dtype=object)
        for name in ["Mean", "Std"] if has_index else []:
            frame.loc[name] = draw.one([4.75, formula])
    while draw.chance():
        name = draw.one([*EXTRAS, "", "F2", "Run 99"])
        cell = draw.one([EXTRAS.get(name), formula, None])
        frame.insert(draw.rng.integers(len(frame.columns) + 1), name, cell, allow_duplicates=True)
    return frame


def write(draw, folder, stem, frame):
    writer, title = draw.one(["csv", "csv", "xlsx", "openpyxl", "numpy"]), draw.one(TITLES) * draw.chance()
    has_index = draw.chance(0.7) or str(frame.index[0]).startswith("F")
    path = folder / f"{stem}.{ {'csv': 'csv', 'numpy': 'txt'}.get(writer, 'xlsx') }"
    if writer == "numpy":
        frame, separator = frame.reset_index() if has_index else frame, draw.one([" ", ",", "\t"])
        header = separator.join(str(name).replace(" ", "") for name in [*frame.columns, "Mean"])
        cells = frame.assign(Mean=4.75).to_numpy(object)
        np.savetxt(path, cells, "%s", separator, header=f"{title}\n{header}", comments=draw.one(["# ", ""]))
        return path
    frame = decorated(draw, frame, has_index, None if writer == "csv" else "=AVERAGE(B2:B9)")
    if writer == "csv":
        separator, decimal = draw.one([(",", "."), ("\t", "."), (";", ",")])
        frame = frame.map(lambda cell: repr(cell).replace(".", decimal) if isinstance(cell, float) else cell)
        path.write_text(f"{title}\n" + frame.to_csv(index=has_index, sep=separator, lineterminator="\n"))
    elif writer == "xlsx":
        frame.to_excel(path, index=has_index, startrow=draw.one([0, 2]), startcol=draw.one([0, 0, 1]))
    else:
        book, frame = openpyxl.Workbook(), frame.reset_index(names=frame.index.name or " ") if has_index else frame
        for row in [[title], [], list(frame.columns), *frame.to_numpy().tolist()]:
            book.active.append(row)
        book.save(path)
    return path


def outcome(seed, folder):
    draw = Draw(seed)
    stem, frame, finals = known_table(draw)
    path = write(draw, folder, stem, frame)
    try:
        (addition,), _ = import_results(Request(path, folder / "new", "A", CEC2017, 30, dry_run=True))
    except InputError as error:
        return str(error)
    expected = {(function, run): error for function in finals for run, error in enumerate(finals[function], 1)}
    # A workbook keeps 16 digits.
    assert {(run.function, run.run): run.fev for run in addition.new_runs} == pytest.approx(expected, 1e-15), seed
    return None


def test_decorated_tables_give_the_right_runs_or_a_refusal(tmp_path):
    refusals = [message for seed in range(TRIES) if (message := outcome(seed, tmp_path))]
    assert len(refusals) < TRIES / 20, refusals
