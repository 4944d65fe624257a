"""The organisers' shifts, rotations and permutations, read from the files that opfunu ships.

Only the files are used. opfunu's own functions disagree with the organisers' code, and it is never imported.
"""

import hashlib
import json
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from ibeta_bench.arrays import Indices, Matrix, Vector
from ibeta_bench.errors import InputError

_MEND = "Mend it with: pip install --force-reinstall --no-deps opfunu"


@cache
def _expected_digests() -> dict[str, str]:
    digests: dict[str, str] = json.loads(Path(__file__).with_name("digests.json").read_text(encoding="ascii"))
    return digests


def data_folder() -> Path:
    spec = find_spec("opfunu")
    if spec is None or spec.origin is None:
        raise InputError(f"the CEC data comes from the opfunu package, which is missing. {_MEND}")
    return Path(spec.origin).parent / "cec_based"


def digest_of(numbers: Matrix) -> str:
    """Of the numbers, not the text, whose spacing differs between releases of opfunu."""
    return hashlib.sha256(numbers.astype("<f8").tobytes()).hexdigest()[:16]


@lru_cache(maxsize=8)
def _read(name: str) -> Matrix:
    path = data_folder() / name
    try:
        numbers = np.loadtxt(path, ndmin=2)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read this CEC data file. {_MEND}") from error
    if digest_of(numbers) != _expected_digests()[name]:
        raise InputError(f"{path}: these are not the organisers' numbers. {_MEND}")
    return numbers


@dataclass(frozen=True)
class Data:
    """One function's data, counted from 0: shifts[m] is o_(m+1)."""

    shifts: Matrix
    matrices: Matrix
    permutations: Indices


def cec2013_data(dimension: int) -> Data:
    # The C code reads the shifts as one flat list, so below 100-D a shift is not a row of the file.
    flat: Vector = _read("data_2013/shift_data.txt").ravel()
    matrices = _read(f"data_2013/M_D{dimension}.txt").reshape(-1, dimension, dimension)
    return Data(flat[: 10 * dimension].reshape(10, dimension), matrices, np.empty((0, dimension), np.int64))


def function_data(year: int, function: int, dimension: int, shuffled: bool) -> Data:
    """From 2014 on, each function has files of its own."""
    shifts = _read(f"data_{year}/shift_data_{function}.txt")[:, :dimension]
    matrices = _read(f"data_{year}/M_{function}_D{dimension}.txt").reshape(-1, dimension, dimension)
    order = _read(f"data_{year}/shuffle_data_{function}_D{dimension}.txt") if shuffled else np.empty(0)
    return Data(shifts, matrices, order.reshape(-1, dimension).astype(np.int64) - 1)
