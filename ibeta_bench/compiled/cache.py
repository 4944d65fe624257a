"""Where compiled kernels are kept.

Numba's own check misses an edit to a helper in another file, so the folder is named after a digest of all
the sources that compute results.
"""

import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).parent.parent
_COMPUTING_PACKAGES = ("compiled", "suites", "search", "operators", "de", "obl")


@cache
def source_digest() -> str:
    """Identifies the computing code, whatever its line ends."""
    digest = hashlib.sha256()
    for package in _COMPUTING_PACKAGES:
        for path in sorted((_PACKAGE / package).glob("*.py")):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path | None:
    """The first writable cache folder, or None: kernels are then compiled in each process."""
    roots = (
        os.environ.get("IBETA_BENCH_CACHE"),
        os.environ.get("NUMBA_CACHE_DIR"),
        platformdirs.user_cache_dir("ibeta-bench"),
    )
    for root in filter(None, roots):
        folder = Path(root) / f"kernels-{source_digest()}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
