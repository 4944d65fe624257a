"""The search for members that a user's variant has moved without updating their values."""

from typing import NamedTuple

import numpy as np

from ibeta_bench.arrays import IndexTable, Indices, Matrix, Vector
from ibeta_bench.compiled.jit import inline, kernel

STALE_VALUES = (
    "changed members in population.x but left their old values in population.f. "
    "Work on a copy, or set f to the values of the new points"
)
_INFINITY_BITS = 0x7FF << 52
_MIXER = 0x2545F4914F6CDD1D


class Evaluated(NamedTuple):
    """Points with their true values."""

    points: Matrix
    values: Vector


@inline
def _fingerprint(point: Indices, value: int) -> int:
    """Mix the bits of a point and of its value into one number that is not 0."""
    total = value * _MIXER
    for j in range(len(point)):
        total += (point[j] ^ (point[j] >> 32)) * (2 * j + 3)
    return total | 1


@inline
def _slot_of(fingerprint: int, table: Indices) -> int:
    """Return the slot of a hash table that holds the fingerprint, or else the empty one where it belongs."""
    slot = (fingerprint * _MIXER >> 32) & (len(table) - 1)
    while table[slot] and table[slot] != fingerprint:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def _has_unknown_point_with_old_value(
    known: IndexTable, known_values: Indices, old_values: Indices, x: IndexTable, f: Indices, table: Indices
) -> bool:
    """All arrays but the table hold the bits of floats. The table starts empty, and its length is a power of two."""
    for k in range(len(known)):
        fingerprint = _fingerprint(known[k], known_values[k])
        table[_slot_of(fingerprint, table)] = fingerprint
    for i in range(len(x)):
        is_known = table[_slot_of(_fingerprint(x[i], f[i]), table)] != 0
        if not is_known and f[i] != _INFINITY_BITS:
            for old_value in old_values:
                if old_value == f[i]:
                    return True
    return False


def _bits(floats: Matrix) -> IndexTable:
    return floats.view(np.int64)


def has_stale_value(before: Evaluated, since: list[Evaluated], x: Matrix, f: Vector) -> bool:
    """Return whether a member is a point that nobody evaluated, and has a value that a member had before."""
    batches = [before, *since]
    known = np.concatenate([batch.points for batch in batches])
    known_values = np.concatenate([batch.values for batch in batches])
    table = np.zeros(2 << len(known).bit_length(), np.int64)
    return _has_unknown_point_with_old_value(
        _bits(known), _bits(known_values), _bits(before.values), _bits(x), _bits(f), table
    )
