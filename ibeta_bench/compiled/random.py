"""Random numbers inside kernels.

A stream is nine SFC64 generators (Doty-Humphrey's, as in NumPy): eight side by side for SIMD draws and one for
single draws. It is a plain array, because handing a NumPy `Generator` to a kernel costs more than the draws.
"""

import numpy as np
from numpy.random import MT19937, Generator

from ibeta_bench.arrays import Indices, Stream
from ibeta_bench.compiled.elementary import ONE_BITS, cos_2pi, log, sin_pi
from ibeta_bench.compiled.jit import helper, inline, kernel
from ibeta_bench.compiled.lanes import WIDTH, Lanes, Words, as_lanes, compare_bytes, sqrt
from ibeta_bench.compiled.memory import Block, aligned_zeros, block_at
from ibeta_bench.errors import PluginMisuse

_SINGLE = 4 * WIDTH


def new_stream(seed: np.random.SeedSequence) -> Stream:
    states = np.array([np.random.SFC64(child).state["state"]["state"] for child in seed.spawn(WIDTH + 1)])
    stream: Stream = aligned_zeros(_SINGLE + 4, np.uint64)
    stream[:_SINGLE] = states[:WIDTH].T.ravel()
    stream[_SINGLE:] = states[WIDTH]
    return stream


def stream_from(rng: np.random.Generator) -> Stream:
    """Any random bits are a good state."""
    if not isinstance(rng, Generator):
        raise PluginMisuse(f"gave a {type(rng).__name__} where a NumPy generator, such as search.rng, is needed")
    # The Mersenne Twister's raw numbers have only 32 bits.
    if isinstance(bits := rng.bit_generator, MT19937):
        return rng.integers(2**64, size=_SINGLE + 4, dtype=np.uint64)
    return bits.random_raw(_SINGLE + 4)


@inline
def _advance(state: Words, at: int) -> Words:
    """One step of SFC64 on state[at : at + 4], which are single words or SIMD values."""
    a, b, c, counter = state[at], state[at + 1], state[at + 2], state[at + 3]
    output = a + b + counter
    state[at] = b ^ (b >> np.uint64(11))
    state[at + 1] = c + (c << np.uint64(3))
    state[at + 2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + output
    state[at + 3] = counter + np.uint64(1)
    return output


@inline
def uniform(stream: Stream) -> float:
    """One number in [0, 1)."""
    return np.int64(_advance(stream, _SINGLE) >> np.uint64(11)) * 2.0**-53


@inline
def below(stream: Stream, count: int) -> int:
    """One of 0 … count − 1."""
    return int(uniform(stream) * count)


@inline
def below_except(stream: Stream, count: int, first: int, second: int) -> int:
    """One of 0 … count − 1 that is neither `first` nor `second`."""
    while True:
        index = below(stream, count)
        if index != first and index != second:
            return index


@inline
def uniforms(stream: Stream) -> Lanes:
    """Eight numbers in [0, 1)."""
    return as_lanes((_advance(block_at(stream, 0), 0) >> 12) | ONE_BITS) - 1.0


@inline
def bernoulli_bits(stream: Stream, chance: float, count: int) -> int:
    """Up to 64 bits, each set with exactly this chance.

    Each bit compares a uniform number with the chance, byte by byte from the top, and only a tie needs another byte.
    """
    bits, undecided = 0, -1 if count >= 64 else (1 << count) - 1
    while undecided:
        byte = min(int(256.0 * chance), 255)
        chance = 256.0 * chance - byte
        less, tied = compare_bytes(_advance(block_at(stream, 0), 0), byte)
        bits |= undecided & less
        undecided &= tied
    return bits


@inline
def log_uniforms(stream: Stream) -> Lanes:
    return log(1.0 - uniforms(stream))


@inline
def normals(stream: Stream) -> Lanes:
    """Standard normal numbers (Box and Muller 1958)."""
    return sqrt(-2.0 * log_uniforms(stream)) * cos_2pi(uniforms(stream))


@helper
def fill_normals(stream: Stream, count: int, out: Block) -> None:
    """2·count SIMD values, from both halves of Box and Muller's pair, in loops short enough to overlap."""
    for k in range(count):
        out[2 * k] = log_uniforms(stream)
    for k in range(count):
        radius, turn = sqrt(-2.0 * out[2 * k]), uniforms(stream)
        out[2 * k], out[2 * k + 1] = radius * cos_2pi(turn), radius * cos_2pi(turn - 0.25)


@inline
def cauchys(stream: Stream) -> Lanes:
    """Standard Cauchy numbers: the tangent of a uniform angle."""
    angle = uniforms(stream) - 0.5
    return sin_pi(angle) / sin_pi(0.5 - abs(angle))


@kernel
def shuffle(order: Indices, stream: Stream) -> None:
    for last in range(len(order) - 1, 0, -1):
        other = below(stream, last + 1)
        order[last], order[other] = order[other], order[last]
