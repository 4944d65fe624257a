"""How much memory this process and its workers may still take."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_WORKER_BYTES = 150 * 10**6
_OWN_BYTES = 450 * 10**6
"""What this process grows to while it compiles or writes a report."""
_GROUPS, _MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
_FILES = {
    "": ("memory.max", "memory.current", "inactive_file"),
    "memory": ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
}
"""By controller, for versions 2 and 1 of cgroups: the limit, the use, and the part of it that is a spare cache."""


def _room_in(group: Path, limit: str, use: str, spare: str) -> Iterator[int]:
    """Nothing if it has no limit."""
    with suppress(OSError, ValueError):
        room = int((group / limit).read_text())
        with suppress(OSError, ValueError):
            room -= int((group / use).read_text())
            room += int(dict(line.split() for line in (group / "memory.stat").read_text().splitlines()).get(spare, 0))
        yield room


def _rooms_in_cgroups() -> Iterator[int]:
    """A limit on any group above ours binds too. In a container, ours may be mounted as the top."""
    with suppress(OSError, ValueError):
        for _, controllers, path in (line.split(":", 2) for line in _MEMBERSHIP.read_text().splitlines()):
            for controller in _FILES.keys() & controllers.split(","):
                for group in (own := PurePosixPath(path.lstrip("/")), *own.parents):
                    yield from _room_in(_GROUPS / controller / group, *_FILES[controller])


def _limits_of_slurm() -> Iterator[int]:
    """Some clusters enforce them without a cgroup. They are in MiB, and 0 means the whole node."""
    for names in (["SLURM_MEM_PER_NODE"], ["SLURM_MEM_PER_CPU", "SLURM_CPUS_ON_NODE"]):
        with suppress(KeyError, ValueError):
            if mebibytes := math.prod(int(os.environ[name]) for name in names):
                yield mebibytes * 2**20


def workers_that_fit() -> int:
    """In the free memory, and within the limit of any container or job. It may be 0."""
    own = psutil.Process().memory_info().rss
    rooms = [*_rooms_in_cgroups(), *(limit - own for limit in _limits_of_slurm())]
    least = min([psutil.virtual_memory().available, *(room - max(0, _OWN_BYTES - own) for room in rooms)])
    return max(0, int(least // _WORKER_BYTES))
