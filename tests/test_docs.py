import math
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from experiments import ROOT, stored_runs, write_config

from ibeta_bench.config.reader import load_config

PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_parameter_tables_are_current():
    script = runpy.run_path(str(ROOT / "scripts/parameter_tables.py"))
    assert script["DOC"].read_text(encoding="utf-8").endswith(script["MARK"] + script["tables"]())


def test_the_config_example(tmp_path):
    (path := tmp_path / "example.yaml").write_text(blocks("configs.md", "yaml")[0])
    assert [each.label for each in load_config(path).algorithms] == ["iBetaCOBL", "Original", "BetaCOBL-0.1"]


def test_the_budgets_and_the_tuning_recipe(tmp_path):
    configs = []
    for number, text in enumerate(blocks("configs.md", "yaml")[2:]):
        (path := tmp_path / f"{number}.yaml").write_text(text)
        configs.append(load_config(path))
    assert [[len(part.algorithms) for part in each.parts] for each in configs] == [[2, 2, 2], [18], [3]]


def test_the_python_example():
    exec(blocks("python.md", "python")[-1], names := {})
    assert (names["result"].nfev, names["result"].fun) == (300_000, names["f"](names["result"].x))


def test_the_study_example(cli):
    shutil.copytree(ROOT / "examples", ".", dirs_exist_ok=True)
    Path("study.yaml").write_text(blocks("configs.md", "yaml")[1])
    assert [len(part.algorithms) for part in load_config(Path("study.yaml")).parts] == [6] * 4
    exec(blocks("python.md", "python")[0], names := {})
    assert len(names["results"].runs) == 120


def test_the_plugins_in_the_manual(cli):
    Path("mine.py").write_text("\n".join(blocks("extending.md", "python")))
    head = "suite: cec2017\ndimension: 10\nfunctions: 1\nruns: 1\nbudget: 900\n"
    Path("study.yaml").write_text(head + blocks("extending.md", "yaml")[-1] + "  - mine.py:NoisyJSO")
    assert "Computed 4 runs" in cli("run", "study.yaml", "--jobs", 1).stdout


def test_the_configs_in_the_readme(cli):
    shutil.copytree(ROOT / "examples", "examples")
    for config in blocks("../README.md", "yaml"):
        Path("study.yaml").write_text(config + "budget: 500")
        assert "Mean rank" in cli("run", "study.yaml", "--runs", 1, "--functions", 1, "--jobs", 1).stdout


def test_every_hook_in_the_manual_changes_the_run(cli):
    Path("mine.py").write_text(text := "\n".join(blocks("hooks.md", "python")))
    variants = [f"mine.py:{name}" for name in re.findall(r"class (\w+)", text)]
    config = write_config(de=["jso", "l-shade", "l-srtde", *variants], obl="none", functions=[5], runs=1, budget=9000)
    assert "Warning" not in cli("run", config, "--jobs", 1).output
    assert len({run[3] for run in stored_runs("results/small")}) == 15


def test_the_replay_examples(cli):
    exec("\n".join(blocks("replay.md", "python")), names := {})
    assert names["steps"]["diversity"].between(0, 1).all()


def test_the_problems_in_the_manual(cli):
    first, *others = blocks("problems.md", "python")
    Path("mine.py").write_text(first + others[0])
    Path("study.yaml").write_text(blocks("problems.md", "yaml")[0])
    assert "Computed 2 runs" in cli("run", "study.yaml", "--runs", 1, "--jobs", 1).stdout
    exec(others[1], names := {})
    assert (names["beam"].constraints(names["result"].x) <= 0).all()
    assert names["result"].fun == pytest.approx(names["beam"].optimum)


def test_the_jump_example():
    exec(blocks("python.md", "python")[-2], names := {})
    assert names["f"].tolist() == names["func"](names["x"]).tolist()


def test_the_tutorial(cli):
    """Each block is saved, added to a file or run, as the text before it says."""
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    outputs = []
    for before, language, block in re.findall(r"(.*?)```(\w+)\n(.*?)```", page, re.DOTALL):
        if language != "sh":
            how, name = re.findall(r"(Save this as|to the end of)\s`(.*?)`", before)[-1]
            with Path(name).open("w" if how.startswith("Save") else "a", encoding="utf-8") as file:
                file.write(block)
        for program, *words in map(shlex.split, block.splitlines() if language == "sh" else ()):
            if program == "ibeta-bench":
                quicker = {"run": ["--jobs", 1], "report": [] if "--out" in words else ["--no-figures"]}
                outputs.append(cli(*words, *quicker.get(words[0], ())).output)
            elif program == "python":
                runpy.run_path(words[0])
            elif shutil.which(program):
                log = subprocess.check_output(
                    [program, "-interaction=nonstopmode", *words], text=True, errors="replace"
                )
    assert "Computed 66 runs" in outputs[2]
    assert "Warning" not in "".join(outputs)
    assert not Path("tables/CAVEATS.txt").exists()
    least_area = 6 * math.pi * (165 / math.pi) ** (2 / 3)
    assert f"{least_area:.3f} cm" in page
    assert pd.read_csv("results/design/report/solutions.csv")["value"].min() == pytest.approx(least_area)
    assert not shutil.which("pdflatex") or "Warning" not in log


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings(page):
    for file, anchor in re.findall(r"\]\(([\w./]*)#([\w-]+)\)", page.read_text(encoding="utf-8")):
        headings = re.findall(
            r"^#+ (.*)", (page.parent / (file or page.name)).read_text(encoding="utf-8"), re.MULTILINE
        )
        assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
