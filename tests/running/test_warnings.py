import json
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest
from experiments import stored_runs, write_config

import ibeta_bench
from ibeta_bench.config.reader import load_config
from ibeta_bench.paper.publishing import publish
from ibeta_bench.running.plan import Plan
from ibeta_bench.store.database import Store
from ibeta_bench.store.plugin_warnings import MOST_WARNINGS
from ibeta_bench.store.records import Run

MINE = """
import importlib, os, random
from ibeta_bench.de import JSO

class Loud(JSO):
    level: int = 0
    def generation(self, search):
        search.warn("says <b>hello</b> & 100%")
        super().generation(search)

class Chatty(JSO):
    def generation(self, search):
        search.warn(f"drew {search.rng.random()}\\n" + "x" * 5000)
        super().generation(search)

class Late(JSO):
    def generation(self, search):
        importlib.import_module("".join(["late", "comer"]))
        super().generation(search)

class First(JSO):
    def mutatee(self): pass

class Second(JSO):
    def generatoin(self): pass

def noisy(problem, budget, rng):
    if budget > 2000 and os.path.exists("fail"):
        for _ in range(2001):
            problem([0.0] * 10)
        os.remove("fail")
        raise ValueError("once")
    problem([random.SystemRandom().random()] * 10)
"""
HELLO = "plug-in Loud says <b>hello</b> & 100%."


@pytest.fixture(autouse=True)
def mine(cli):
    Path("mine.py").write_text(MINE)


def config_of(*algorithms, **changes):
    keys = {"obl": None, "algorithms": list(algorithms), "functions": 5, "runs": 2, "budget": 600}
    return write_config(**keys | changes).resolve()


def stored_warnings(folder="results/small", **options):
    return ibeta_bench.load(folder, **options).warnings


def test_a_warning_reaches_every_part_of_the_report(cli):
    config = config_of({"de": "mine.py:Loud", "label": "=A"}, "jso")
    line = f"=A: {HELLO}"
    assert cli("run", config, "--jobs", 1).output.count(line) == 1
    again = cli("run", config, "--jobs", 1).output
    assert "Computed 0 runs" in again
    assert again.count(line) == 1
    assert cli("report", "--no-figures").output.count(line) == 1
    assert line in cli("export", "results/small", "--to", "files").stderr
    report = Path("results/small/report")
    assert line in (report / "CAVEATS.txt").read_text().splitlines()
    assert (report / "index.html").read_text().count("says &lt;b&gt;hello&lt;/b&gt; &amp; 100%") == 1
    assert "hello" not in (report / "report.tex").read_text()
    (cell,) = [row[0] for row in openpyxl.load_workbook(report / "tables.xlsx")["notes"] if row[0].value == line]
    assert cell.data_type == "s"
    experiment = ibeta_bench.load("results/small")
    assert experiment.warnings == [line]
    assert line in repr(experiment)
    assert "&lt;b&gt;hello" in experiment._repr_html_()


@pytest.mark.filterwarnings("error")
def test_a_stored_warning_is_no_python_warning():
    assert ibeta_bench.run(config_of("mine.py:Loud"), jobs=1).warnings == [f"Loud: {HELLO}"]


def test_warnings_follow_the_key_and_show_the_current_label(cli):
    cli("run", config_of("mine.py:Loud", "jso"), "--jobs", 1)
    config = config_of({"de": "mine.py:Loud", "label": "New"}, "jso")
    assert f"New: {HELLO}" in cli("run", config, "--jobs", 1).stderr
    assert stored_warnings() == [f"New: {HELLO}"]
    assert stored_warnings(algorithms="jSO") == []
    Path("mine.py").write_text(MINE.replace('search.warn("says', '("says'))
    assert "hello" not in cli("run", config, "--jobs", 1).output
    assert stored_warnings() == []
    Path("mine.py").write_text(MINE)
    assert f"New: {HELLO}" in cli("run", config, "--jobs", 1).stderr


def test_a_sweep_over_several_settings_has_it_once(cli):
    config = config_of({"de": "mine.py:Loud", "level": [1, 2, 3, 4]}, dimension=[10, 30], runs=1)
    assert cli("run", config, "--jobs", 1).output.count(HELLO) == 1
    assert stored_warnings() == [f"Loud level=1, Loud level=2 and 2 other algorithms: {HELLO}"]
    cli("report", "--no-figures")
    for folder in ("report", "report/cec2017_d30"):
        assert Path("results/small", folder, "CAVEATS.txt").read_text().count(HELLO) == 1


def test_two_classes_of_one_file_each_have_their_own(cli, tmp_path):
    assert cli("run", config_of("mine.py:First", "mine.py:Second"), "--jobs", 1).output.count("mutatee") == 1
    first, second = stored_warnings()
    assert first.startswith("First: mine.py: ")
    assert "mutatee" in first
    assert second.startswith("Second: mine.py: ")
    assert "generatoin" in second
    assert str(tmp_path) not in first + second


def test_a_late_import_is_named_without_its_folder(cli, tmp_path, monkeypatch):
    folder = tmp_path / "other code"
    folder.mkdir()
    (folder / "latecomer.py").write_text("")
    monkeypatch.syspath_prepend(folder)
    cli("run", config_of("mine.py:Late"), "--jobs", 1)
    (warning,) = stored_warnings()
    assert warning.startswith("Late: a plug-in loads latecomer.py only while it runs")


def test_their_number_and_length_are_bounded(cli):
    output = cli("run", config_of("mine.py:Chatty", runs=6, budget=2000), "--jobs", 1).output
    warnings = stored_warnings()
    assert len(warnings) == output.count("Warning:") == MOST_WARNINGS + 1
    assert "more warnings" in warnings[-1]
    assert all(len(each) < 700 and "\n" not in each for each in warnings)
    assert f"10 of {len(warnings)}" in cli("report", "--no-figures").stderr


def test_they_travel_with_reused_and_published_runs(cli):
    config = config_of("mine.py:Loud", "mine.py:First")
    cli("run", config, "--jobs", 1)
    expected = stored_warnings()
    published = publish(Path("results/small"), Path("published"), "abc")
    assert len(expected) == 2
    assert stored_warnings(published) == expected
    assert HELLO in (published / "CAVEATS.txt").read_text()
    for source in ("results", "published"):
        output = cli("run", config, "--reuse", source, "--out", f"from-{source}").output
        assert "Computed 0 runs" in output
        assert output.count(HELLO) == output.count("mutatee") == 1
        assert stored_warnings(f"from-{source}/small") == expected


def test_a_run_is_never_stored_without_its_warning(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(Store, "add_run_warnings", interrupt)
    cli("run", config_of("mine.py:Loud"), "--jobs", 1, status=130)
    assert stored_runs("results/small") == []


def test_the_check_outlives_a_first_run_that_fails(cli):
    Path("fail").touch()
    cli("run", config_of({"optimizer": "mine.py:noisy"}, budget=3000), "--jobs", 1, status=1)
    assert len(stored_runs("results/small")) == 1
    assert any("do not repeat" in each for each in stored_warnings())


def test_tasks_check_their_algorithm_until_one_of_its_runs_is_stored():
    plan = Plan(load_config(config_of("mine.py:Loud", runs=3)), None)
    tasks = plan.tasks()
    assert next(tasks).checks_repeats
    second = next(tasks)
    assert second.checks_repeats
    plan.mark_stored([Run(*second.place, fev=0.0)])
    assert not next(tasks).checks_repeats


@pytest.mark.parametrize("value", [["text"], {"key": "text"}, {"key": [1]}])
def test_damaged_warnings_get_a_message(cli, value):
    config = config_of("mine.py:Loud")
    cli("run", config, "--jobs", 1)
    with closing(sqlite3.connect("results/small/store.sqlite")) as db, db:
        db.execute("UPDATE facts SET value = ? WHERE name = 'run_warnings'", (json.dumps(value),))
    assert "damaged" in cli("report", status=2).stderr
    assert "damaged" in cli("run", config, status=2).stderr
