import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from experiments import ROOT, write_config
from scipy.spatial.distance import cdist

import ibeta_bench
from ibeta_bench import de, obl
from ibeta_bench.paper.publishing import publish

COLUMNS = "suite,dimension,algorithm,function,run,evaluations,step,error,population_size,diversity,success_rate,f,cr"
PLACE = ["algorithm", "function", "run"]
WATCHED = """
import numpy as np
from ibeta_bench.de import JSO

class Watched(JSO):
    def generation(self, search):
        super().generation(search)
        np.save("last.npy", search.population.x)
        search.record("mean f", self.drawn_f.mean())
        search.record("=worst/x", search.population.f.max())

    def choose_winners(self, search, trials, values):
        search.record("better", values < search.population.f)
        return super().choose_winners(search, trials, values)

class Failing(JSO):
    def mutate(self, search, pbest, r1, r2):
        secret = 41
        return 1 / 0

class Recording(JSO):
    name: str = "error"
    def trials(self, search):
        search.record(self.name, "text")
        return super().trials(search)
"""


@pytest.fixture
def mine(cli, tmp_path):
    (tmp_path / "mine.py").write_text(WATCHED)


@pytest.mark.parametrize(
    "lineup",
    [{"de": [*de.VARIANTS], "obl": ["ibetacobl", "none"]}, {"de": "jade", "obl": [*obl.VARIANTS]}],
    ids=["every DE", "every OBL"],
)
@pytest.mark.filterwarnings("error")
def test_a_replay_ends_at_the_stored_error(cli, lineup):
    config = write_config(runs=1, functions=[5], budget=5003, zero_below=0, **lineup)
    stored = ibeta_bench.run(config, jobs=1).runs.set_index(PLACE)
    steps = ibeta_bench.replay(config)
    last = steps.groupby(PLACE).last().loc[stored.index]
    assert last["error"].tolist() == stored["fev"].tolist()
    assert set(last["evaluations"]) == {5003}
    assert set(steps["step"]) == {"start", "generation", "jump"}
    means = steps.groupby("algorithm")[["diversity", "success_rate", "f", "cr"]].mean()
    assert ((means > 0) & (means <= 1)).all(axis=None)


def test_the_columns_are_what_the_variant_saw(mine):
    config = write_config(de={"name": "mine.py:Watched", "population_size": 4}, obl="none", runs=1, functions=[5])
    steps = ibeta_bench.replay(config)
    whole, x = steps[steps["step"] == "generation"].iloc[:-1], np.load("last.npy")
    assert ",".join(steps) == f"{COLUMNS},better,mean f,=worst/x"
    assert steps["evaluations"].tolist() == list(range(4, 1501, 4))
    np.testing.assert_allclose(whole["f"], whole["mean f"])
    np.testing.assert_allclose(whole["success_rate"], whole["better"])
    assert whole["diversity"].iloc[-1] == pytest.approx(cdist(x, [x.mean(axis=0)]).mean() / (200 * 10**0.5))


def test_the_command_writes_steps_and_figures_and_stores_nothing(cli, mine, tmp_path):
    config = write_config(de=["mine.py:Watched", "jso"], obl="none", runs=51)
    cli("replay", config, "--functions", 5, "--algorithms", "Watched")
    steps = pd.read_csv(tmp_path / "results/small/replay/steps.csv")
    assert set(steps["algorithm"]) == {"Watched"}
    assert set(steps["run"]) == {1, 2, 3, 4, 5}
    assert len([*tmp_path.glob("results/small/replay/figures/*.pdf")]) == 9
    assert not (tmp_path / "results/small/store.sqlite").exists()
    cli("replay", config, "--runs", 1, "--algorithms", "jSO", "--no-figures")
    assert not [*tmp_path.glob("results/small/replay/figures/*")]


def test_recording_changes_no_run(cli):
    config = ROOT / "examples/parts.yaml"
    stored = ibeta_bench.run(config, jobs=1, runs=1, functions=5).runs.set_index("algorithm")["fev"]
    steps = ibeta_bench.replay(config, runs=1, functions=5)
    assert stored.nunique() == 5
    assert steps.groupby("algorithm")["error"].last().to_dict() == stored.to_dict()
    assert set(steps.dropna(subset="step_length")["algorithm"]) == {"jSO-distance"}


def test_an_outside_optimiser_gives_its_errors_alone(cli):
    config = write_config(runs=1, functions=[5], obl="none")
    lineup = f"algorithms: [{{optimizer: '{ROOT / 'examples/baselines.py'}:scipy_de'}}]"
    config.write_text(config.read_text().replace("obl: none", lineup))
    steps = ibeta_bench.replay(config)
    assert steps["error"].iloc[-1] == ibeta_bench.run(config, jobs=1).runs["fev"].item()
    assert steps["diversity"].isna().all()


@pytest.mark.parametrize(("name", "complaint"), [("error", "a name that steps.csv does not have"), ("a", "as a str")])
def test_a_bad_record_is_refused_in_a_replay_alone(cli, mine, name, complaint):
    (path := write_config(de="mine.py:Recording", obl="none", runs=1)).with_name("mine.py").write_text(
        WATCHED.replace('name: str = "error"', f"name = {name!r}")
    )
    cli("run", path, "--jobs", 1)
    assert complaint in cli("replay", path, status=1).output


def test_pdb_opens_where_the_run_failed(cli, mine, monkeypatch):
    config, opened = write_config(de="mine.py:Failing", obl="none"), []
    assert "add --pdb" in cli("replay", config, status=1).output
    monkeypatch.setattr("pdb.post_mortem", opened.append)
    cli("replay", config, "--pdb", status=1)
    (traceback,) = opened
    while traceback.tb_next:
        traceback = traceback.tb_next
    assert traceback.tb_frame.f_locals["secret"] == 41


@pytest.mark.filterwarnings("error")
def test_a_replay_says_which_runs_it_could_not_compare(cli, capsys):
    config = write_config(runs=2, functions=[5], obl="none")
    assert "no stored run to compare this replay with" in cli("replay", config, "--no-figures").stderr
    cli("run", config, "--runs", 1, "--jobs", 1)
    ibeta_bench.replay(config)
    assert "for 1 of the 2 replayed runs" in capsys.readouterr().err
    assert "no stored run" not in cli("replay", config, "--runs", 1, "--no-figures").stderr


@pytest.mark.parametrize("place", ["elsewhere", "elsewhere/small", "elsewhere/small/store.sqlite", "published"])
def test_a_replay_is_told_where_the_store_is(cli, place):
    config = write_config(runs=1, functions=[5], obl="none")
    cli("run", config, "--out", "elsewhere", "--jobs", 1)
    publish(Path("elsewhere/small"), Path("published"), "abc")
    assert cli("replay", config, "--store", place, "--no-figures").stderr == ""
    with closing(sqlite3.connect("elsewhere/small/store.sqlite")) as db, db:
        db.execute("UPDATE runs SET fev = fev + 1")
    publish(Path("elsewhere/small"), Path("published"), "abc")
    renamed = write_config(stem="renamed", runs=1, functions=[5], obl="none")
    with pytest.warns(UserWarning, match="other errors than those stored"):
        ibeta_bench.replay(renamed, store=place)


@pytest.mark.parametrize(("place", "complaint"), [("nowhere", "no such folder"), (".", "no experiment is stored")])
def test_a_store_without_an_experiment_is_bad_input(cli, place, complaint):
    assert complaint in cli("replay", write_config(), "--store", place, status=2).stderr
    with pytest.raises(ValueError, match=complaint):
        ibeta_bench.replay(write_config(), store=place)
