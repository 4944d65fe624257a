"""Built-in variants keep the keys and the runs in tests/data/released/digests.json.

Commit 498f418 made the entries cec2013, cec2017, converged, pairs and wide. Commit 0ccce7d made the others.
"""

import hashlib
import json
import platform
import sys
import warnings

import pytest
from experiments import ROOT, stored_runs
from llvmlite.binding import get_host_cpu_features

RELEASED = ROOT / "tests/data/released"
ROUNDS_ALIKE = sys.platform == "linux" and platform.machine() == "x86_64" and get_host_cpu_features().get("fma")


def digests(folder):
    """By key: a digest of the errors, best points and traces."""
    found = {}
    for key, *run in stored_runs(folder):
        found.setdefault(key, hashlib.sha256()).update(repr(run).encode())
    return {key: digest.hexdigest()[:12] for key, digest in found.items()}


@pytest.mark.parametrize("name", sorted(path.stem for path in RELEASED.glob("*.yaml")))
def test_keys_and_runs_are_bit_identical(cli, name):
    if name == "bbob":
        pytest.importorskip("ioh")
    cli("run", RELEASED / f"{name}.yaml", "--jobs", 1)
    found, released = digests(f"results/{name}"), json.loads((RELEASED / "digests.json").read_text())[name]
    assert found.keys() == released.keys()
    if not ROUNDS_ALIKE:
        pytest.skip("another CPU or maths library may round differently")
    assert found == released


def test_a_deprecated_call_in_our_code_fails_the_tests():
    with pytest.raises(DeprecationWarning):
        warnings.warn_explicit("old", DeprecationWarning, "database.py", 1, module="ibeta_bench.store.database")
