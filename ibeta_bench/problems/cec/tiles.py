"""Packing a matrix for `transforms.rotate`.

The CEC 2017 rotations are block-diagonal once their rows are sorted, with about a fifth of the entries non-zero.
A tile is up to five rows together with the columns that any of them uses, so that the zeros are skipped.
"""

import numpy as np

from ibeta_bench.arrays import Matrix
from ibeta_bench.problems.cec.transforms import TILE_ROWS

_STORE_COST = 2
"""What writing a tile out costs, counted in columns."""


def _cheapest_tiles(used: Matrix) -> list[list[int]]:
    """Cut the rows, sorted by their pattern of zeros, into the tiles with the fewest columns in all."""
    rows = sorted(range(len(used)), key=lambda row: used[row].tobytes())
    best: list[tuple[int, list[list[int]]]] = [(0, [])]
    for end in range(1, len(rows) + 1):
        options = []
        for start in range(max(0, end - TILE_ROWS), end):
            cost, tiles = best[start]
            options.append(
                (cost + int(used[rows[start:end]].any(axis=0).sum()) + _STORE_COST, [*tiles, rows[start:end]])
            )
        best.append(min(options, key=lambda option: option[0]))
    return best[-1][1]


def pack(matrix: Matrix) -> tuple[list[float], list[int]]:
    """The entries, tile by tile and column by column, and the layout.

    The layout is the number of tiles, then for each its number of columns, those columns, and its five rows.
    """
    used = matrix != 0
    tiles = _cheapest_tiles(used)
    entries: list[float] = []
    layout = [len(tiles)]
    for tile in tiles:
        rows = tile + tile[-1:] * (TILE_ROWS - len(tile))
        columns = np.flatnonzero(used[rows].any(axis=0))
        entries += matrix[rows][:, columns].T.ravel().tolist()
        layout += [len(columns), *columns.tolist(), *rows]
    return entries, layout
