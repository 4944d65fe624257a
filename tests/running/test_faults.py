"""Real processes, really stopped."""

import os
import re
import signal
import subprocess
import sys
import time

import psutil
import pytest
from experiments import COMMAND, command, stored_runs, wait_until, write_config

from ibeta_bench.cli.interrupts import interruptible

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
TOTAL = 240


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    config = write_config(folder, runs=TOTAL // 4, budget=30_000)
    assert command("run", config, "--out", folder, "--jobs", 2).returncode == 0
    return config, stored_runs(folder / "small")


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def check_and_resume(undisturbed, folder, errors):
    config, expected = undisturbed
    stored = stored_runs(folder / "small")
    assert max(int(done) for done in re.findall(rf"(\d+)/{TOTAL}", errors)) <= len(stored)
    assert "Traceback" not in errors
    resumed = command("run", config, "--out", folder, "--jobs", 2)
    assert f"{len(stored)} already stored" in resumed.stdout
    assert stored_runs(folder / "small") == expected


def kill_a_worker(parent):
    next(child for child in parent.children() if "LokyProcess" in " ".join(child.cmdline())).kill()


@pytest.mark.parametrize(
    ("jobs", "disturb", "status"),
    [
        (2, lambda parent: os.killpg(parent.pid, signal.SIGINT), 130),
        (1, lambda parent: os.killpg(parent.pid, signal.SIGINT), 130),
        (2, psutil.Process.terminate, 130),
        (2, psutil.Process.kill, -9),
        (2, kill_a_worker, 0),
    ],
    ids=["ctrl-c", "ctrl-c with one job", "sigterm", "kill -9", "dead worker"],
)
def test_nothing_is_lost_and_nothing_lingers(undisturbed, tmp_path, jobs, disturb, status):
    process = subprocess.Popen(
        [*COMMAND, "run", undisturbed[0], "--out", tmp_path, "--jobs", str(jobs)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell ignores Ctrl-C on behalf of what it runs in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        wait_until(lambda: len(stored_runs(tmp_path / "small")) >= 20)
        parent = psutil.Process(process.pid)
        children = parent.children(recursive=True)
        disturb(parent)
        errors = process.communicate(timeout=120)[1]
    finally:
        process.kill()
    assert process.returncode == status, errors
    wait_until(lambda: all(map(is_gone, children)), seconds=20)
    assert (len(stored_runs(tmp_path / "small")) == TOTAL) == (status == 0)
    check_and_resume(undisturbed, tmp_path, errors)


def test_an_interrupt_inside_a_finaliser_is_not_dropped():
    class Unlucky:
        def __del__(self):
            signal.raise_signal(signal.SIGTERM)

    with pytest.raises(KeyboardInterrupt), interruptible():
        Unlucky()
        for _ in range(1000):
            time.sleep(0.01)


def test_a_full_disk(undisturbed, tmp_path):
    import resource

    def cap_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (300_000, 300_000))

    result = command("run", undisturbed[0], "--out", tmp_path, "--jobs", 2, preexec_fn=cap_files)
    assert result.returncode == 1
    assert "Is the disk full?" in result.stderr
    assert 0 < len(stored_runs(tmp_path / "small")) < TOTAL
    check_and_resume(undisturbed, tmp_path, result.stderr)
