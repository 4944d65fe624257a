"""Crossover masks: coordinate j is bit j mod 64 of word j div 64."""

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Stream
from ibeta_bench.compiled.jit import inline
from ibeta_bench.compiled.lanes import Mask, low_bits
from ibeta_bench.compiled.memory import item
from ibeta_bench.compiled.random import below, bernoulli_bits
from ibeta_bench.errors import PluginMisuse


def new_masks(count: int, dimension: int) -> IndexTable:
    return np.zeros((count, (dimension + 63) // 64), np.int64)


@inline
def chosen(mask: Indices, j: int) -> Mask:
    """The bits of coordinates j … j + 7."""
    return low_bits(item(mask, j >> 6) >> (j & 63))


@inline
def choose(mask: Indices, j: int) -> None:
    mask[j >> 6] |= 1 << (j & 63)


@inline
def draw_mask(rate: float, dimension: int, stream: Stream, mask: Indices) -> bool:
    """Each coordinate with probability `rate`. Returns whether any was chosen."""
    union = 0
    for word in range(len(mask)):
        mask[word] = bernoulli_bits(stream, rate, dimension - 64 * word)
        union |= mask[word]
    return union != 0


@inline
def draw_binomial_mask(rate: float, dimension: int, stream: Stream, mask: Indices) -> None:
    """Each coordinate with probability `rate`, and one always."""
    draw_mask(rate, dimension, stream, mask)
    choose(mask, below(stream, dimension))


@inline
def check_mask_words(words: int, dimension: int) -> None:
    if dimension < 1 or words != (dimension + 63) // 64:
        raise PluginMisuse("gave points or masks that do not fit the dimension")


@inline
def count_chosen(mask: Indices) -> int:
    count = 0
    for word in mask:
        while word:
            word, count = word & (word - 1), count + 1
    return count
