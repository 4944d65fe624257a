"""An edit to any of the user's own code that a plug-in imports does its runs again, with the new code."""

import sys
from pathlib import Path

import pytest
from experiments import write_config

import ibeta_bench
from ibeta_bench.config.reader import load_config

BODY = "\ndef f(problem, budget, rng):\n    for _ in range({}):\n        problem([0] * 10)\n"
ON_PATH = "import sys, pathlib\nsys.path.append(str(pathlib.Path(__file__).parent.parent / 'lib'))\n"


@pytest.fixture(autouse=True)
def search_path(monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def config_of(*references):
    entries = [{"optimizer": reference, "label": f"A{k}"} for k, reference in enumerate(references)]
    return write_config(obl=None, algorithms=entries, functions=1, runs=1)


def evaluations(*references, jobs=1):
    return ibeta_bench.run(config_of(*references), jobs=jobs).runs["evaluations"].tolist()


WAYS = {
    "a package": ("mypkg.algo:f", "mypkg/algo.py", "from mypkg.helper import N", "N", "mypkg/helper.py"),
    "a relative import": ("mypkg.algo:f", "mypkg/algo.py", "from . import helper", "helper.N", "mypkg/helper.py"),
    "a package without __init__": ("a.b.algo:f", "a/b/algo.py", "from ..c.helper import N", "N", "a/c/helper.py"),
    "beside the package": ("mypkg.algo:f", "mypkg/algo.py", "import helper", "helper.N", "helper.py"),
    "sys.path": ("src/algo.py:f", "src/algo.py", ON_PATH + "from helper import N", "N", "lib/helper.py"),
    "a path that is taken back": (
        "src/algo.py:f",
        "src/algo.py",
        ON_PATH + "from helper import N\nsys.path.pop()",
        "N",
        "lib/helper.py",
    ),
    "a name that is worked out": (
        "mypkg.algo:f",
        "mypkg/algo.py",
        "import importlib\nALL = [importlib.import_module('mypkg.' + 'helper')]",
        "ALL[0].N",
        "mypkg/helper.py",
    ),
    "inside a function": ("src/algo.py:f", "src/algo.py", ON_PATH, "__import__('helper').N", "lib/helper.py"),
    "importlib": (
        "src/algo.py:f",
        "src/algo.py",
        ON_PATH + "import importlib",
        "importlib.import_module('helper').N",
        "lib/helper.py",
    ),
}


@pytest.mark.parametrize("way", WAYS)
def test_an_edit_to_a_helper(cli, way):
    reference, file, imports, number, helper = WAYS[way]
    write({"mypkg/__init__.py": "", file: imports + BODY.format(number), helper: "N = 3"})
    assert evaluations(reference) == [3]
    write({helper: "N = 4"})
    assert evaluations(reference) == [4]
    write({helper: "N = 5"})
    assert evaluations(reference, jobs=2 if way in ("a package", "sys.path") else 1) == [5]


def test_two_plugins_each_find_their_own_helper(cli):
    for folder, number in (("a", 3), ("b", 4)):
        source = ON_PATH + f"from helper import N  # {folder}" + BODY.format("N")
        write({f"{folder}/src/algo.py": source, f"{folder}/lib/helper.py": f"N = {number}"})
    assert evaluations("a/src/algo.py:f", "b/src/algo.py:f") == [3, 4]


def test_a_module_that_only_a_run_shows_gets_a_warning(cli):
    source = "import sys\ndef n():\n    sys.path.append('lib')\n    import late_helper\n    return late_helper.N"
    write({"algo.py": source + BODY.format("n()"), "lib/late_helper.py": "N = 3"})
    assert "late_helper.py only while it runs" in cli("run", config_of("algo.py:f"), "--jobs", 1).stderr


def test_keys_that_were_right_are_those_of_the_release(cli):
    """They were made with 4673cd3."""
    arguments = "rng, a=1, b=(1, 2), c={'d': 1}, e=np.int64(2), g: float | None = None)"
    source = "import json, numpy as np, scipy.optimize" + BODY.format(3).replace("rng)", arguments)
    write({"mypkg/__init__.py": "from .algo import f\nN = int(1)", "mypkg/algo.py": source, "mypkg/unused.py": "N = 1"})
    write({"mine.py": "import tools" + BODY.format(3), "tools/__init__.py": "", "tools/other.py": "import os"})
    found = [algorithm.key for algorithm in load_config(config_of("mypkg.algo:f", "mine.py:f")).algorithms]
    assert found == ["571adf236572b76a715ac331c15ddc4a", "669a9f55095a729037b7e0ef0173ce84"]


def test_copies_that_read_the_data_beside_them_are_refused(cli):
    source = "import pathlib\nN = int(pathlib.Path(__file__).with_name('n.txt').read_text())" + BODY.format("N")
    write({"a/algo.py": source, "a/n.txt": "3", "b/algo.py": source, "b/n.txt": "4"})
    assert "would share their runs" in cli("run", config_of("a/algo.py:f", "b/algo.py:f"), status=2).stderr
    write({"b/algo.py": source + "# b"})
    assert evaluations("a/algo.py:f", "b/algo.py:f") == [3, 4]


def test_a_copy_that_takes_over_stored_runs_gets_a_warning(cli):
    write(dict.fromkeys(["a/algo.py", "b/algo.py"], "PLACE = __file__" + BODY.format(3)))
    assert "takes over" not in cli("run", config_of("a/algo.py:f"), "--jobs", 1).stderr
    assert "takes over the runs of" in cli("run", config_of("b/algo.py:f"), "--jobs", 1).stderr


def test_a_package_is_set_up_and_its_classes_are_those_of_a_pickle(cli):
    count = "3 + isinstance(pickle.loads(b'cmypkg.helper\\nModel\\n)R.'), Model) + extra.N"
    imports = "import pickle, extra\nfrom mypkg.helper import Model"
    write({"mypkg/__init__.py": "import sys\nsys.path.append('lib')", "lib/extra.py": "N = 1"})
    write({"mypkg/helper.py": "class Model: pass", "mypkg/algo.py": imports + BODY.format(count)})
    assert evaluations("mypkg.algo:f") == [5]


def test_a_de_and_an_obl_share_the_modules_of_their_package(cli):
    head = "from lab.shared import SEEN\nfrom ibeta_bench import de, obl\n"
    write({"lab/__init__.py": "", "lab/shared.py": "SEEN = []"})
    write({"lab/de.py": head + "SEEN.append(1)\nclass D(de.Rand1Bin): pass"})
    write({"lab/obl.py": head + "class O(obl.PlainOBL):\n    def current_jump_rate(self, search): return SEEN[0]"})
    assert "Computed 2 runs" in cli("run", write_config(de="lab.de:D", obl="lab.obl:O", runs=1), "--jobs", 1).stdout


def test_a_class_that_is_loaded_by_its_path(cli):
    source = "import runpy\nCount = runpy.run_path('other/a.py')['Count']" + BODY.format("Count().n()")
    for number in (3, 4):
        write({"algo.py": source, "other/a.py": f"class Count:\n    def n(self): return {number}"})
        assert evaluations("algo.py:f") == [number]
