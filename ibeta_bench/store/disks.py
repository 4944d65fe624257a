"""What SQLite must know about the place where a store lies."""

from pathlib import Path, PurePath
from urllib.parse import quote

import psutil

_LOCAL_SYSTEMS = (
    "ext", "xfs", "btrfs", "zfs", "f2fs", "bcachefs", "tmpfs", "overlay", "apfs", "hfs", "ufs", "ntfs", "refs", "exfat",
    "vfat", "fat",
)  # fmt: skip


def read_only_uri(path: PurePath) -> str:
    """SQLite refuses a host part, so a Windows share becomes file:////server/share."""
    place = quote(path.as_posix(), safe="/:", errors="surrogateescape")
    return f"file://{'' if place.startswith('/') else '/'}{place}?mode=ro"


def is_local(path: Path) -> bool:
    """False for a network drive, and for any file system that is not known to be local."""
    place = path.resolve()
    mounts = [mount for mount in psutil.disk_partitions(all=True) if place.is_relative_to(mount.mountpoint)]
    # Of two mounts on one folder, the later hides the earlier.
    nearest = max(reversed(mounts), key=lambda mount: len(mount.mountpoint), default=None)
    return bool(
        nearest and nearest.fstype.lower().startswith(_LOCAL_SYSTEMS) and "remote" not in nearest.opts.split(",")
    )
