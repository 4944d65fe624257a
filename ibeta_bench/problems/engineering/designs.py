"""The bounds and best known values of the engineering problems."""

import math
from typing import NamedTuple


class Design(NamedTuple):
    name: str
    optimum: float
    bounds: list[tuple[float, float]]
    constraints: int = 0
    integers: int = 0
    """How many of the first coordinates are integers."""


_SPEED_REDUCER = [(2.6, 3.6), (0.7, 0.8), (17, 28), (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)]
_ATOMS = [(0, 4), (0, 4), (0, math.pi), *((-4 - j // 3 / 4, 4 + j // 3 / 4) for j in range(27))]
DESIGNS = (
    Design("spring", 0.012665232788319417, [(0.05, 2), (0.25, 1.3), (2, 15)], constraints=4),
    Design("pressure-vessel", 6059.714335048436, [(1, 99), (1, 99), (10, 200), (10, 200)], constraints=4, integers=2),
    Design("welded-beam", 1.724852308597365, [(0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)], constraints=7),
    Design("speed-reducer", 2994.424465756736, _SPEED_REDUCER, constraints=11),
    Design("three-bar-truss", 263.8958433764684, [(0, 1)] * 2, constraints=3),
    Design("cantilever", 1.3399563605990747, [(0.01, 100)] * 5, constraints=1),
    Design("gear-train", 2.7008571488865134e-12, [(12, 60)] * 4, integers=4),
    Design("fm-sound", 0.0, [(-6.4, 6.35)] * 6),
    Design("lennard-jones", -28.422531893437558, _ATOMS),
    Design("radar", 0.5, [(0, 2 * math.pi)] * 20),
)
