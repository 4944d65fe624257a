"""Names for the kinds of array. On a kernel they also fix the compiled signature: all are C-contiguous."""

from typing import Annotated, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ibeta_bench.errors import PluginMisuse

Vector: TypeAlias = Annotated[NDArray[np.float64], "float64", 1]
Matrix: TypeAlias = Annotated[NDArray[np.float64], "float64", 2]
Indices: TypeAlias = Annotated[NDArray[np.int64], "int64", 1]
IndexTable: TypeAlias = Annotated[NDArray[np.int64], "int64", 2]
Flags: TypeAlias = Annotated[NDArray[np.bool_], "boolean", 1]
Stream: TypeAlias = Annotated[NDArray[np.uint64], "uint64", 1]
_FLOAT = np.dtype(np.float64)


def is_plain_matrix(points: Any) -> bool:
    """Return whether a kernel takes this as a `Matrix`."""
    return type(points) is np.ndarray and points.ndim == 2 and points.dtype is _FLOAT and points.flags.carray


def plain_floats(numbers: Any) -> NDArray[np.float64]:
    """As a kernel takes them: contiguous, aligned and writable. They are copied only if need be."""
    if type(numbers) is np.ndarray and numbers.dtype is _FLOAT and numbers.flags.carray and numbers.ndim:
        return numbers
    try:
        array = np.ascontiguousarray(numbers, np.float64)
    except (TypeError, ValueError) as error:
        raise PluginMisuse(f"gave something that is not an array of numbers: {error}") from error
    return array if array.flags.carray else array.copy()
