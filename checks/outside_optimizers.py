"""Six libraries run with 2 jobs, spend the budget exactly, and repeat. Without their seeds, they get a warning.

It needs `pip install cma minionpy pymoo nlopt pygmo`.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import ibeta_bench

EXAMPLES = Path(__file__).parent.parent / "examples"
BUDGET = 5_000


def run(config: Path, out: Path) -> list[str]:
    """The labels that were warned of."""
    line = [sys.executable, "-m", "ibeta_bench", "run", config, "--jobs", "2", "--out", out]
    return sorted(
        re.findall(
            r"runs of (\S+) do not repeat", subprocess.run(line, capture_output=True, text=True, check=True).stderr
        )
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(EXAMPLES, Path(scratch, "examples")))
        warned = [label for out in "ab" for label in run(folder / "libraries.yaml", folder / out)]
        first, second = (ibeta_bench.load(folder / out / "libraries").runs for out in "ab")
        table = first.assign(repeats=first["fev"] == second["fev"], within=first["evaluations"] == BUDGET)
        print(table.groupby("algorithm").agg({"run": "size", "fev": "nunique", "within": "all", "repeats": "all"}))
        source = (folder / "libraries.py").read_text()
        (folder / "libraries.py").write_text(re.sub(r", seed=seed_from\(rng\)|nlopt.srand.*", "", source))
        unseeded = run(folder / "libraries.yaml", folder / "c")
    print(f"Warned of: {warned}; without seeds: {unseeded}")
    sys.exit(bool(warned) or not table[["within", "repeats"]].all(axis=None) or len(unseeded) != 4)


if __name__ == "__main__":
    main()
