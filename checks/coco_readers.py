"""The export of a small BBOB study, read by cocopp and by iohinspector. Their ERT must equal ours.

Usage: python checks/coco_readers.py [PYTHON]
PYTHON needs `pip install cocopp six iohinspector`, which are large. By default it is this one.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

STUDY = {
    "suite": "bbob",
    "dimension": [2, 5],
    "functions": [1, 5, 8, 15, 21],
    "budget": "1000*D",
    "algorithms": ["jso", {"de": "de-rand-1-bin", "obl": "ibetacobl"}],
}


def by_cocopp(folder: Path, targets: list[float]) -> dict[str, list[float]]:
    from cocopp import pproc

    return {f"{each.funcId} {each.dim}": list(each.detERT(targets)) for each in pproc.DataSetList(str(folder))}


def by_iohinspector(folder: Path, targets: list[float]) -> dict[str, list[float]]:
    import iohinspector

    (manager := iohinspector.DataManager()).add_folder(str(folder))
    found = {}
    for function in STUDY["functions"]:
        for dimension in STUDY["dimension"]:
            data = manager.select(function_ids=[function], dimensions=[dimension])
            runs = data.load(monotonic=True, include_columns=["algorithm_name", "function_id"])
            budget = 1000 * dimension
            # It takes 50 targets at a time, and gives the lowest first.
            first, last = (
                iohinspector.metrics.aggregate_running_time(runs, f_min=least, f_max=most, eval_max=budget)["ERT"]
                for most, least in ((targets[0], targets[49]), (targets[1], targets[50]))
            )
            found[f"{function} {dimension}"] = [*first[::-1], last.iloc[0]]
    return found


def main() -> None:
    import numpy as np

    import ibeta_bench

    with tempfile.TemporaryDirectory() as scratch:
        study = ibeta_bench.run(STUDY, scratch)
        export = "export", study.folder, "--format", "coco", "--to", (files := Path(scratch, "coco"))
        subprocess.run([sys.executable, "-m", "ibeta_bench", *export], check=True)
        for label, folder in zip(study.labels, ("jSO", "DE-rand-1-bin+iBetaCOBL"), strict=True):
            ours = study.ert[study.ert["algorithm"] == label]
            arguments = "--read", files / folder, json.dumps(ours["target"].unique().tolist())
            subprocess.run([*(sys.argv[1:] or [sys.executable]), __file__, *arguments], check=True)
            for reader, tables in json.loads((files / folder / "ert.json").read_text()).items():
                for (function, dimension), own in ours.groupby(["function", "dimension"]):
                    np.testing.assert_allclose(tables[f"{function} {dimension}"], own["ert"], rtol=1e-12)
                print(
                    f"{label}: {reader} gives our ERT for {len(ours)} targets, {np.isinf(ours['ert']).sum()} unreached"
                )


if __name__ == "__main__" and sys.argv[1:2] == ["--read"]:
    place, asked = Path(sys.argv[2]), json.loads(sys.argv[3])
    read = {"cocopp": by_cocopp(place, asked), "iohinspector": by_iohinspector(place, asked)}
    (place / "ert.json").write_text(json.dumps(read))
elif __name__ == "__main__":
    main()
