"""The engineering problems. Each takes a point, writes its constraints into g, and returns its value."""

import math

from ibeta_bench.arrays import Vector
from ibeta_bench.compiled.jit import helper

_ROOT_2 = math.sqrt(2)


@helper
def _spring(x: Vector, g: Vector) -> float:
    wire, coil, turns = x[0], x[1], x[2]
    g[0] = 1 - coil**3 * turns / (71785 * wire**4)
    g[1] = (4 * coil**2 - wire * coil) / (12566 * wire**3 * (coil - wire)) + 1 / (5108 * wire**2) - 1
    g[2] = 1 - 140.45 * wire / (coil**2 * turns)
    g[3] = (wire + coil) / 1.5 - 1
    return (turns + 2) * coil * wire**2


@helper
def _pressure_vessel(x: Vector, g: Vector) -> float:
    shell, head, r, length = x[0] / 16, x[1] / 16, x[2], x[3]
    g[0] = 0.0193 * r - shell
    g[1] = 0.00954 * r - head
    g[2] = 1296000 - math.pi * r**2 * length - 4 * math.pi * r**3 / 3
    g[3] = length - 240
    return 0.6224 * shell * r * length + 1.7781 * head * r**2 + 3.1661 * shell**2 * length + 19.84 * shell**2 * r


@helper
def _welded_beam(x: Vector, g: Vector) -> float:
    h, weld, t, b = x[0], x[1], x[2], x[3]
    load, span, young, shear = 6000.0, 14.0, 30e6, 12e6
    radius = math.sqrt(weld**2 + (h + t) ** 2) / 2
    inertia = 2 * _ROOT_2 * h * weld * (weld**2 / 12 + (h + t) ** 2 / 4)
    tau_1, tau_2 = load / (_ROOT_2 * h * weld), load * (span + weld / 2) * radius / inertia
    buckling = 4.013 * young * t * b**3 / (6 * span**2) * (1 - t / (2 * span) * math.sqrt(young / (4 * shear)))
    bar = 0.04811 * t * b * (span + weld)
    g[0] = math.sqrt(tau_1**2 + tau_1 * tau_2 * weld / radius + tau_2**2) - 13600
    g[1] = 6 * load * span / (b * t**2) - 30000
    g[2] = h - b
    g[3] = 0.10471 * h**2 + bar - 5
    g[4] = 0.125 - h
    g[5] = 4 * load * span**3 / (young * t**3 * b) - 0.25
    g[6] = load - buckling
    return 1.10471 * h**2 * weld + bar


@helper
def _speed_reducer(x: Vector, g: Vector) -> float:
    b, m, z, l1, l2, d1, d2 = x[0], x[1], x[2], x[3], x[4], x[5], x[6]
    g[0] = 27 - b * m**2 * z
    g[1] = 397.5 - b * m**2 * z**2
    g[2] = 1.93 - m * z * d1**4 / l1**3
    g[3] = 1.93 - m * z * d2**4 / l2**3
    g[4] = 10 * math.sqrt((745 * l1 / (m * z)) ** 2 + 16.91e6) / d1**3 - 1100
    g[5] = 10 * math.sqrt((745 * l2 / (m * z)) ** 2 + 157.5e6) / d2**3 - 850
    g[6] = m * z - 40
    g[7] = 5 - b / m
    g[8] = b / m - 12
    g[9] = 1.5 * d1 + 1.9 - l1
    g[10] = 1.1 * d2 + 1.9 - l2
    gears = 0.7854 * b * m**2 * (3.3333 * z**2 + 14.9334 * z - 43.0934) - 1.508 * b * (d1**2 + d2**2)
    return gears + 7.477 * (d1**3 + d2**3) + 0.7854 * (l1 * d1**2 + l2 * d2**2)


@helper
def _three_bar_truss(x: Vector, g: Vector) -> float:
    a, b = x[0], x[1]
    q = _ROOT_2 * a**2 + 2 * a * b
    g[0] = 2 * (_ROOT_2 * a + b) / q - 2
    g[1] = 2 * b / q - 2
    g[2] = 2 / (a + _ROOT_2 * b) - 2
    return 100 * (2 * _ROOT_2 * a + b)


@helper
def _cantilever(x: Vector, g: Vector) -> float:
    g[0] = 61 / x[0] ** 3 + 37 / x[1] ** 3 + 19 / x[2] ** 3 + 7 / x[3] ** 3 + 1 / x[4] ** 3 - 1
    return 0.0624 * (x[0] + x[1] + x[2] + x[3] + x[4])


@helper
def _wave(a1: float, w1: float, a2: float, w2: float, a3: float, w3: float, t: int) -> float:
    u = 2 * math.pi * t / 100
    return a1 * math.sin(w1 * u + a2 * math.sin(w2 * u + a3 * math.sin(w3 * u)))


@helper
def _fm_sound(x: Vector) -> float:
    total = 0.0
    for t in range(101):
        total += (_wave(x[0], x[1], x[2], x[3], x[4], x[5], t) - _wave(1.0, 5.0, -1.5, 4.8, 2.0, 4.9, t)) ** 2
    return total


@helper
def _lennard_jones(x: Vector) -> float:
    total = 0.0
    for i in range(0, 30, 3):
        for j in range(0, i, 3):
            attraction = 1 / ((x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2 + (x[i + 2] - x[j + 2]) ** 2) ** 3
            total += attraction * (attraction - 2)
    return total


@helper
def _radar(x: Vector, spare: Vector) -> float:
    """cos(Sj − Sk) comes from the cosines and sines of the partial sums S."""
    cosines, sines, phase, worst = spare[:21], spare[21:], 0.0, 0.5
    for j in range(21):
        phase += x[j - 1] if j else 0.0
        cosines[j], sines[j] = math.cos(phase), math.sin(phase)
    for k in range(1, 40):
        total = 0.0 if k % 2 else 0.5
        for j in range(k // 2 + 1, 21):
            total += cosines[j] * cosines[abs(k - j)] + sines[j] * sines[abs(k - j)]
        worst = max(worst, total)
    return worst


SPARE = 42
"""Numbers that g must have room for."""


@helper
def measure(number: int, x: Vector, g: Vector) -> float:
    if number == 1:
        return _spring(x, g)
    if number == 2:
        return _pressure_vessel(x, g)
    if number == 3:
        return _welded_beam(x, g)
    if number == 4:
        return _speed_reducer(x, g)
    if number == 5:
        return _three_bar_truss(x, g)
    if number == 6:
        return _cantilever(x, g)
    if number == 7:
        return (1 / 6.931 - x[0] * x[1] / (x[2] * x[3])) ** 2
    if number == 8:
        return _fm_sound(x)
    return _lennard_jones(x) if number == 9 else _radar(x, g)
