from pathlib import Path
from types import SimpleNamespace

import pytest
from experiments import write_config

from ibeta_bench.config.reader import load_config
from ibeta_bench.running import local, sizing
from ibeta_bench.running.plan import Plan
from ibeta_bench.store.records import Run


@pytest.mark.parametrize(
    ("platform", "gigabytes", "runs", "count", "reason"),
    [
        ("linux", 99, 3, 3, ""),
        ("linux", 99, 500, 128, ""),
        ("linux", 1.5, 500, 10, "memory"),
        ("win32", 99, 500, 61, "Windows"),
    ],
)
def test_no_more_workers_than_can_be_used(cli, monkeypatch, platform, gigabytes, runs, count, reason):
    monkeypatch.setattr(sizing, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(sizing.psutil, "virtual_memory", lambda: SimpleNamespace(available=gigabytes * 1e9))
    result = cli("run", write_config(functions=1, obl="none", runs=runs), "--jobs", 128, "--dry-run")
    assert (f"with {count} jobs" in result.stdout, reason in result.stderr, bool(result.stderr)) == (
        True,
        True,
        bool(reason),
    )


def test_the_same_light_workers_serve_every_config(cli):
    Path("spy.py").write_text(
        "import os, sys\n"
        "def spy(problem, budget, rng):\n"
        "    assert not {'pandas', 'scipy.linalg', 'sqlite3', 'filelock', 'tqdm'} & set(sys.modules)\n"
        "    open(f'{os.getpid()}.pid', 'w').close()\n"
        "    problem([0] * 10)\n"
    )
    configs = [write_config(stem=stem, obl=None, algorithms={"optimizer": "spy.py:spy"}) for stem in "abc"]
    cli("run", *configs, "--jobs", 2)
    assert len(list(Path().glob("*.pid"))) <= 2


def test_short_runs_are_batched_once_their_cost_is_known(cli):
    plan = Plan(load_config(write_config(obl="none", runs=1000)), None)
    batches, sizes, places = local._Batches(plan.tasks(), plan.to_do, 4), [], set()
    for batch in batches:
        batches.learn([Run(*task.place, 0, seconds=0.021) for task in batch])
        sizes.append(len(batch))
        places |= {task.place for task in batch}
    assert (sizes[:2], sizes[-8:], sum(sizes), len(places)) == ([1, 24], [1] * 8, 2000, 2000)
