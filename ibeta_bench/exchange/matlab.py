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
_SCORE = re.compile(r"err|fev|fit|score|result|(?P<weakly>best|val|min|cost|^f(x|opt))", re.IGNORECASE)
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
    rows, named = matrices[arrays[0]], _SCORE.search(arrays[0])
    if 1 not in (len(rows), len(rows[0])) or (named and not named["weakly"]):
        return arrays
    return [name for name in matrices if name in arrays or _SCORE.search(name)]
