"""The kernel cache, in real processes and on one small kernel."""

import errno
import os
import subprocess
import sys

import filelock
import pytest

from ibeta_bench.compiled import cache, jit, random

USE = """
import numpy as np
from ibeta_bench.compiled import jit, random
{}
random.shuffle(order := np.arange(9), random.new_stream(np.random.SeedSequence(0)))
print(order, "compiled" if random.shuffle.stats.cache_misses else "loaded")
"""


def use(folder, first="", **environment):
    environment = os.environ | {"IBETA_BENCH_CACHE": str(folder)} | environment
    return subprocess.check_output([sys.executable, "-c", USE.format(first)], text=True, env=environment).strip()


def test_a_damaged_cache_heals_itself(tmp_path):
    fresh = use(tmp_path, NUMBA_DISABLE_JIT="1")
    (file,) = tmp_path.rglob("*shuffle*")
    whole = file.read_bytes()
    for content in (b"", whole[:2000] + bytes(512) + whole[2512:]):
        file.write_bytes(content)
        assert use(tmp_path) == fresh
    use(tmp_path, "jit.load_kernels()")
    no_lock = "import filelock; del filelock.FileLock; jit.load_kernels()"
    assert use(tmp_path, no_lock) == fresh.replace("compiled", "loaded")


def test_another_numba_has_another_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("IBETA_BENCH_CACHE", str(tmp_path))
    before = cache.cache_folder.__wrapped__()
    monkeypatch.setattr(cache.numba, "__version__", "99")
    assert cache.cache_folder.__wrapped__() != before


def test_a_cache_that_cannot_be_locked_or_written(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.ENOLCK, "no locks")

    monkeypatch.setattr(jit, "KERNELS", [])
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path / "missing")
    monkeypatch.setattr(filelock.FileLock, "acquire", refuse)
    shuffle, said = jit.kernel(random.shuffle.py_func), []
    for _ in range(2):
        jit.compile_kernels(lambda: said.append("compiling"))
    assert (len(shuffle.signatures), said) == (1, ["compiling"])


@pytest.mark.parametrize(
    ("edited", "moves"), [("compiled.lanes", True), ("de.kernels.success_history", True), ("de.jso", False)]
)
def test_an_edit_to_a_helper_outdates_the_kernels_that_use_it(monkeypatch, edited, moves):
    before = cache.module_digest("de.success_history")
    monkeypatch.setattr(cache, "module_digest", cache.module_digest.__wrapped__)
    source = cache._source
    monkeypatch.setattr(cache, "_source", lambda module: "edited" if module == edited else source(module))
    assert (cache.module_digest("de.success_history") != before) == moves


def test_no_writable_folder_means_no_cache(tmp_path, monkeypatch):
    (blocked := tmp_path / "file").touch()
    monkeypatch.setenv("IBETA_BENCH_CACHE", str(blocked))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(cache.platformdirs, "user_cache_dir", lambda name: str(blocked / name))
    assert cache.cache_folder.__wrapped__() is None
