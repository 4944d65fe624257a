"""A real Dask scheduler and workers, on loopback."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from experiments import COMMAND, ROOT, command, stored_runs, wait_until, write_config

from ibeta_bench.running import remote

distributed = pytest.importorskip("distributed")


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start_scheduler(self):
        file = self.folder / "scheduler.json"
        self._start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def _start(self, *arguments):
        local_only = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        line = [sys.executable, "-m", "dask", *arguments, *local_only]
        self.processes.append(
            subprocess.Popen(line, cwd=self.folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def add_workers(self, count, *options):
        workers = [self._start("worker", self.address, "--nthreads", "1", "--no-nanny", *options) for _ in range(count)]
        with distributed.Client(self.address) as client:
            client.wait_for_workers(len(self.processes) - 1, timeout=120)
        return workers


@pytest.fixture
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start_scheduler()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def test_results_equal_the_local_ones_though_a_worker_dies(cli, cluster):
    victim, _ = cluster.add_workers(2)
    # The workers run in another folder, where this relative path leads nowhere.
    shutil.copy(ROOT / "examples/cauchy_opposition.py", ".")
    Path("mine.py").write_text("from cauchy_opposition import CauchyOpposition as Mine")
    config = write_config(obl=["ibetacobl", "mine.py:Mine"], dimension=[10, 30], runs=40, budget=20_000)
    client = subprocess.Popen([*COMMAND, "run", config, "--scheduler", cluster.address, "--out", "remote"])
    try:
        wait_until(lambda: len(stored_runs("remote/small")) >= 20)
        victim.kill()
        assert len(stored_runs("remote/small")) < 320
        assert client.wait(timeout=200) == 0
    finally:
        client.kill()
    cli("run", config, "--jobs", 1)
    assert stored_runs("remote/small") == stored_runs("results/small")
    assert not list(cluster.folder.rglob("*.sqlite"))


def test_a_suite_of_the_users_travels_to_the_workers(cli, cluster):
    cluster.add_workers(1)
    shutil.copy(ROOT / "examples/my_problems.py", ".")
    config = write_config(suite=["my_problems.py:MINE", "my_problems.py:scalable", "engineering"], functions=1, runs=2)
    cli("run", config, "--scheduler", cluster.address, "--out", "remote")
    cli("run", config, "--jobs", 1)
    assert len(stored_runs("remote/small")) == 12
    assert stored_runs("remote/small") == stored_runs("results/small")


@pytest.mark.parametrize("joins_late", [False, True])
def test_a_worker_of_another_version_is_refused(cli, cluster, joins_late):
    (preload := cluster.folder / "older.py").write_text("import ibeta_bench\nibeta_bench.__version__ = '0.0.1'\n")
    if not joins_late:
        cluster.add_workers(1, "--preload", preload)
    client = subprocess.Popen(
        [*COMMAND, "run", write_config(), "--scheduler", cluster.address], stderr=subprocess.PIPE, text=True
    )
    try:
        if joins_late:
            wait_until(Path("results/small/store.sqlite").exists)
            cluster.add_workers(1, "--preload", preload)
        errors = client.communicate(timeout=120)[1]
    finally:
        client.kill()
    assert client.returncode == 2
    assert "has ibeta-bench 0.0.1" in errors
    assert not stored_runs("results/small")


def test_a_lost_scheduler_ends_the_run_and_keeps_what_is_done(cli, cluster):
    cluster.add_workers(1)
    line = [*COMMAND, "run", write_config(runs=5000), "--scheduler", cluster.address]
    client = subprocess.Popen(line, stderr=subprocess.PIPE, text=True)
    try:
        wait_until(lambda: len(stored_runs("results/small")) >= 5)
        cluster.processes[0].kill()
        errors = client.communicate(timeout=60)[1]
    finally:
        client.kill()
    assert (client.returncode, "lost the cluster" in errors, "Traceback" in errors) == (1, True, False), errors
    assert len(stored_runs("results/small")) >= 5


def test_an_address_that_is_none(cli, monkeypatch):
    monkeypatch.setattr("ibeta_bench.running.cluster._CONNECT_SECONDS", 0.5)
    assert "no Dask scheduler" in cli("run", write_config(), "--scheduler", "nonsense://127.0.0.1", status=2).stderr


def test_no_code_travels_to_workers():
    """Bytecode would crash a worker with another version of Python."""
    for function in (remote.report_in, remote.execute_if_alike):
        assert distributed.protocol.pickle.dumps(function) == pickle.dumps(function, pickle.HIGHEST_PROTOCOL)


def test_a_worker_without_the_package_is_refused(cli, cluster):
    (preload := cluster.folder / "bare.py").write_text("import sys\nsys.modules['ibeta_bench'] = None\n")
    cluster.add_workers(1, "--preload", preload)
    result = command("run", write_config(), "--scheduler", cluster.address)
    assert (result.returncode, "no usable version" in result.stderr) == (2, True), result.stderr


def test_the_threads_of_a_worker_do_not_share_their_random_numbers(cli, cluster):
    cluster.add_workers(1, "--nthreads", "4")
    draw = "time.sleep(0.001); problem(np.random.uniform(-100, 100, (100, 10)))"
    Path("mine.py").write_text(f"import time, numpy as np\ndef f(problem, budget, rng):\n    while True: {draw}")
    config = write_config(obl=None, algorithms=[{"optimizer": "mine.py:f"}])
    assert command("run", config, "--scheduler", cluster.address, "--out", "remote").returncode == 0
    cli("run", config, "--jobs", 1)
    assert stored_runs("remote/small") == stored_runs("results/small")
