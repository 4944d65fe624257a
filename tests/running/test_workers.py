from pathlib import Path
from types import SimpleNamespace

import pytest
from experiments import write_config

from ibeta_bench import allowance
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
def test_no_more_workers_than_can_be_used(cli, machine, monkeypatch, platform, gigabytes, runs, count, reason):
    monkeypatch.setattr(sizing, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(sizing.psutil, "virtual_memory", lambda: SimpleNamespace(available=gigabytes * 1e9))
    result = cli("run", write_config(functions=1, obl="none", runs=runs), "--jobs", 128, "--dry-run")
    assert f"with {count} jobs" in result.stdout
    assert reason in result.stderr
    assert bool(result.stderr) == bool(reason)


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """With 99 GB free, no limits, and this process at 450 MB."""
    monkeypatch.setattr(allowance.psutil, "virtual_memory", lambda: SimpleNamespace(available=99e9))
    monkeypatch.setattr(allowance.psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=450e6))
    monkeypatch.setattr(allowance, "_GROUPS", tmp_path)
    monkeypatch.setattr(allowance, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(allowance, "os", SimpleNamespace(environ={}))
    return tmp_path


@pytest.mark.parametrize(
    ("files", "count"),
    [
        ({"membership": "0::/job/step", "job/step/memory.max": "max", "job/memory.max": 1500e6}, 10),
        (
            {
                "membership": "0::/hidden",
                "memory.max": 2e9,
                "memory.current": 1.4e9,
                "memory.stat": "inactive_file 300000000",
            },
            6,
        ),
        (
            {
                "membership": "5:cpu:/\n4:memory:/job",
                "memory/job/memory.limit_in_bytes": 1e9,
                "memory/job/memory.usage_in_bytes": 9e8,
            },
            0,
        ),
        ({"membership": "0::/", "memory.max": "max"}, 660),
    ],
)
def test_the_limit_of_a_cgroup(machine, files, count):
    for name, content in files.items():
        (machine / name).parent.mkdir(parents=True, exist_ok=True)
        (machine / name).write_text(f"{content if isinstance(content, str) else int(content)}\n")
    assert allowance.workers_that_fit() == count


@pytest.mark.parametrize(
    ("variables", "count"),
    [
        ({"SLURM_MEM_PER_NODE": "2048"}, 11),
        ({"SLURM_MEM_PER_CPU": "256", "SLURM_CPUS_ON_NODE": "4"}, 4),
        ({"SLURM_MEM_PER_NODE": "0"}, 660),
    ],
)
def test_the_limit_of_a_slurm_job(machine, variables, count):
    allowance.os.environ.update(variables)
    assert allowance.workers_that_fit() == count


def test_a_job_too_small_for_a_worker_does_its_runs_itself(cli, machine):
    allowance.os.environ["SLURM_MEM_PER_NODE"] = "500"
    result = cli("run", write_config(), "--jobs", 8)
    assert "Using 1 worker, not 8" in result.stderr
    assert "Computed 16 runs" in result.stdout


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
