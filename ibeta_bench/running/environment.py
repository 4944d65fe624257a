"""The software and the machine that computed a run."""

import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

from ibeta_bench import __version__
from ibeta_bench.compiled.cache import module_digest


def cpu_name() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text(errors="replace").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def code_version() -> str:
    """Two installations compute alike only if this is equal."""
    return f"{__version__} ({module_digest('running.worker')})"


@cache
def describe_environment() -> dict[str, str]:
    from llvmlite.binding import get_host_cpu_name

    environment = {
        "cpu": f"{cpu_name()} ({get_host_cpu_name()})",
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "ibeta-bench": code_version(),
    }
    for package in ("numpy", "numba", "llvmlite", "scipy", "opfunu", "ioh"):
        with suppress(PackageNotFoundError):
            environment[package] = version(package)
    return environment
