"""Many binary min-heaps of (key, number) in one pool of memory. Equal keys leave in order of number."""

from typing import NamedTuple

import numpy as np

from sbdo_cli.numerics.arrays import Floats, Integers
from sbdo_cli.numerics.jit import inlined

_FIRST_ROOM = 8


class Heaps(NamedTuple):
    entries: Floats  # rows of key and number, side by side so that one cache line serves both
    start: Integers  # of each heap; the extra last entry is where the pool is free
    size: Integers
    room: Integers


def empty_heaps(count: int, pushes: int) -> Heaps:
    # A full heap moves to twice the room, so all its homes together take under four times its largest size.
    entries = np.empty((4 * pushes + _FIRST_ROOM * count, 2))
    return Heaps(entries, *np.zeros((3, count + 1), dtype=np.int64))


@inlined
def least_key(heaps: Heaps, heap: int) -> float:
    return heaps.entries[heaps.start[heap], 0]


@inlined
def _before(key: float, number: float, entries: Floats, row: int) -> bool:
    return key < entries[row, 0] or (key == entries[row, 0] and number < entries[row, 1])


@inlined
def _copy(entries: Floats, source: int, target: int) -> None:
    entries[target, 0], entries[target, 1] = entries[source, 0], entries[source, 1]


@inlined
def push(heaps: Heaps, heap: int, key: float, number: int) -> None:
    entries, start, size, room = heaps
    place = size[heap]
    if place == room[heap]:
        for row in range(place):
            _copy(entries, start[heap] + row, start[-1] + row)
        start[heap], room[heap] = start[-1], max(_FIRST_ROOM, 2 * place)
        start[-1] += room[heap]
    base = start[heap]
    size[heap] += 1
    while place and _before(key, number, entries, base + (place - 1) // 2):
        _copy(entries, base + (place - 1) // 2, base + place)
        place = (place - 1) // 2
    entries[base + place, 0], entries[base + place, 1] = key, number


@inlined
def pop(heaps: Heaps, heap: int) -> int:
    entries, base = heaps.entries, heaps.start[heap]
    least = int(entries[base, 1])
    heaps.size[heap] -= 1
    size = heaps.size[heap]
    key, number, place = entries[base + size, 0], entries[base + size, 1], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and _before(
            entries[base + child + 1, 0], entries[base + child + 1, 1], entries, base + child
        ):
            child += 1
        if _before(key, number, entries, base + child):
            break
        _copy(entries, base + child, base + place)
        place = child
    entries[base + place, 0], entries[base + place, 1] = key, number
    return least
