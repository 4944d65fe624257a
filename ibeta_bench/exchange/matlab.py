"""The matrices in a MATLAB file. SciPy reads them in a process of its own, since a damaged file can crash it."""

import io
import math
import re
import warnings
from concurrent.futures import BrokenExecutor
from functools import cache
from typing import Any

_NUMBERS = re.compile(r"double|single|u?int\d+")
_IDLE_SECONDS = 5
_BESIDE_A_SCORE = re.compile(r"pos|point|sol|curve|conv|best_?x|best$|(^|_)x($|_)", re.IGNORECASE)
Matrices = dict[str, list[list[str]]]


def _read(data: bytes, most_bytes: int) -> tuple[int, Matrices]:
    from scipy.io import loadmat, whosmat

    warnings.simplefilter("ignore")
    shapes = {name: shape for name, shape, kind in whosmat(io.BytesIO(data)) if _NUMBERS.fullmatch(kind)}
    wanted = [name for name, shape in shapes.items() if len(shape) == 2 and math.prod(shape)]
    size = sum(8 * math.prod(shapes[name]) for name in wanted)
    if not wanted or size > most_bytes:
        return size, {}
    found = loadmat(io.BytesIO(data), variable_names=wanted)
    return size, {name: found[name].astype(str).tolist() for name in wanted}


@cache
def _reader() -> Any:
    from joblib.externals.loky import ProcessPoolExecutor

    return ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, env={"PYTHONFAULTHANDLER": ""})


def read_matrices(data: bytes, most_bytes: int) -> tuple[int, Matrices]:
    """Their size in bytes, and unless that is too large, the numbers as text, by name."""
    try:
        found: tuple[int, Matrices] = _reader().submit(_read, data, most_bytes).result()
    except BrokenExecutor:
        _reader.cache_clear()
        raise ValueError("it is damaged") from None
    return found


def variables_with_errors(matrices: Matrices) -> list[str]:
    """Those that may hold them. Single numbers are settings, but one beside a vector may be the score of a point."""
    arrays = [name for name, rows in matrices.items() if len(rows) * len(rows[0]) > 1] or list(matrices)
    rows = matrices[arrays[0]]
    may_be_point = _BESIDE_A_SCORE.search(arrays[0]) or any(cell[0] == "-" for row in rows for cell in row)
    return list(matrices) if may_be_point and 1 in (len(rows), len(rows[0])) else arrays
