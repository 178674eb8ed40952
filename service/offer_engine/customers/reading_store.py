"""Keeps readings on disk by blocks of customers, so that memory does not grow with the files."""

from collections import defaultdict
from itertools import pairwise
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from offer_engine.core.arrays import Ints
from offer_engine.customers.clock_turns import place_turns
from offer_engine.formats.readings import Readings

_RECORD = np.dtype(
    [("customer", "u2"), ("repeat_minutes", "i1"), ("minutes", "u1"), ("second", "i4"), ("energy", "i8")]
)


class Block(NamedTuple):
    """The readings of customer k are rows `edges[k]` to `edges[k + 1] - 1`, in no set order."""

    edges: Ints
    second: Ints
    energy: Ints
    minutes: NDArray[np.uint8]
    """The length that a row states, or 0."""


class ReadingStore:
    """Readings within 68 years of `origin`, in seconds since 1970. A block has up to 65,536 customers."""

    def __init__(self, scratch: BinaryIO, block_size: int, origin: int) -> None:
        self._scratch, self._block_size, self._origin = scratch, block_size, origin
        self._pieces: dict[int, list[tuple[int, int, int]]] = defaultdict(list)

    def add(self, file_number: int, readings: Readings) -> None:
        if not len(readings.customer):
            return
        block = readings.customer // self._block_size
        records = np.empty(len(block), _RECORD)
        records["customer"] = readings.customer - block * self._block_size
        records["repeat_minutes"] = readings.repeat_minutes
        records["minutes"] = readings.minutes
        records["second"] = readings.second - self._origin
        records["energy"] = readings.energy
        if (block[1:] < block[:-1]).any():
            order = np.argsort(block.astype(np.min_scalar_type(block.max())), kind="stable")
            records, block = records.take(order), block[order]
        edges = [0, *(np.flatnonzero(block[1:] != block[:-1]) + 1).tolist(), len(block)]
        offset = self._scratch.seek(0, 2)
        self._scratch.write(records.data)
        for first, stop in pairwise(edges):
            piece = (offset + first * _RECORD.itemsize, stop - first, file_number)
            self._pieces[int(block[first])].append(piece)

    def block(self, first_customer: int, customers: int) -> Block:
        pieces = self._pieces[first_customer // self._block_size]
        records, done = np.empty(sum(rows for _, rows, _ in pieces), _RECORD), 0
        for offset, rows, _ in pieces:
            self._scratch.seek(offset)
            self._scratch.readinto(records[done : done + rows].view(np.uint8))  # type: ignore[attr-defined]
            done += rows
        customer = np.ascontiguousarray(records["customer"])
        order: Ints | slice = slice(None)
        if (customer[1:] < customer[:-1]).any():
            order = np.argsort(customer, kind="stable")
            records, customer = records.take(order), customer[order]
        edges = np.append(np.searchsorted(customer, np.arange(customers, dtype=np.uint16)), len(customer))
        second, energy = records["second"].astype(np.int64) + self._origin, records["energy"].copy()
        if records["repeat_minutes"].any():
            file = np.repeat([number for _, _, number in pieces], [rows for _, rows, _ in pieces])[order]
            run = np.append(0, np.cumsum((customer[1:] != customer[:-1]) | (file[1:] != file[:-1])))
            place_turns(run, second, energy, records["repeat_minutes"].astype(np.int64))
        return Block(edges, second, energy, records["minutes"].copy())
