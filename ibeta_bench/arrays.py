"""Names for the kinds of array. On a kernel they also fix the compiled signature: all are C-contiguous."""

from typing import Annotated, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = Annotated[NDArray[np.float64], "float64", 1]
Matrix: TypeAlias = Annotated[NDArray[np.float64], "float64", 2]
Indices: TypeAlias = Annotated[NDArray[np.int64], "int64", 1]
IndexTable: TypeAlias = Annotated[NDArray[np.int64], "int64", 2]
Stream: TypeAlias = Annotated[NDArray[np.uint64], "uint64", 1]
