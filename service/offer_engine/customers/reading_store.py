"""Keeps readings on disk by blocks of customers, so that memory does not grow with the files."""

from collections import defaultdict
from itertools import pairwise
from typing import BinaryIO, NamedTuple

import numpy as np
import polars as pl

from offer_engine.core.arrays import Ints
from offer_engine.formats.readings import UNKNOWN_TURN, Readings

_RECORD = np.dtype([("customer", "u2"), ("repeat_minutes", "i2"), ("second", "i4"), ("energy", "i8")])
_IN_ORDER = 0.8
"""Rows count as in time order if this share of their steps goes one way. Appended days make up the rest."""


class Block(NamedTuple):
    """The readings of customer k are rows `edges[k]` to `edges[k + 1] - 1`, in no set order."""

    edges: Ints
    second: Ints
    energy: Ints


class ReadingStore:
    """Readings within 68 years of `origin`, in seconds since 1970. A block has up to 65,536 customers."""

    def __init__(self, scratch: BinaryIO, block_size: int, origin: int) -> None:
        self._scratch, self._block_size, self._origin = scratch, block_size, origin
        self._pieces: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def add(self, readings: Readings) -> None:
        if not len(readings.customer):
            return
        block = readings.customer // self._block_size
        records = np.empty(len(block), _RECORD)
        records["customer"] = readings.customer - block * self._block_size
        records["repeat_minutes"] = readings.repeat_minutes
        records["second"] = readings.second - self._origin
        records["energy"] = readings.energy
        if (block[1:] < block[:-1]).any():
            order = np.argsort(block.astype(np.min_scalar_type(block.max())), kind="stable")
            records, block = records.take(order), block[order]
        edges = [0, *(np.flatnonzero(block[1:] != block[:-1]) + 1).tolist(), len(block)]
        offset = self._scratch.seek(0, 2)
        self._scratch.write(records.data)
        for first, stop in pairwise(edges):
            self._pieces[int(block[first])].append((offset + first * _RECORD.itemsize, stop - first))

    def block(self, first_customer: int, customers: int) -> Block:
        pieces = self._pieces[first_customer // self._block_size]
        records, done = np.empty(sum(rows for _, rows in pieces), _RECORD), 0
        for offset, rows in pieces:
            self._scratch.seek(offset)
            self._scratch.readinto(records[done : done + rows].view(np.uint8))  # type: ignore[attr-defined]
            done += rows
        customer = np.ascontiguousarray(records["customer"])
        if (customer[1:] < customer[:-1]).any():
            order = np.argsort(customer, kind="stable")
            records, customer = records.take(order), customer[order]
        edges = np.append(np.searchsorted(customer, np.arange(customers, dtype=np.uint16)), len(customer))
        second, energy = records["second"].astype(np.int64) + self._origin, records["energy"].copy()
        if records["repeat_minutes"].any():
            return _with_both_turns(Block(edges, second, energy), records["repeat_minutes"].astype(np.int64))
        return Block(edges, second, energy)


def _with_both_turns(block: Block, repeat_minutes: Ints) -> Block:
    """Tells the two turns of a clock time apart, where clocks go back and stamps have no offset.

    A customer's first value for the time is the earlier one, or the later if their rows run backward.
    Equal values serve for both turns. Where the rows are in no order, unequal values cannot be placed.
    """
    customer = np.repeat(np.arange(len(block.edges) - 1), np.diff(block.edges))
    step = np.sign(np.diff(block.second, prepend=0)) * (np.diff(customer, prepend=-1) == 0)
    forward, backward = (np.bincount(customer, step == sign) for sign in (1, -1))
    rows = np.flatnonzero(repeat_minutes)
    stamp, value = ["customer", "second"], pl.col("energy")
    repeated = pl.DataFrame(
        {"customer": customer[rows], "second": block.second[rows], "energy": block.energy[rows]}
    )
    twice, differ, is_first_value, is_first_row = (
        column.to_numpy()
        for column in repeated.select(
            twice=pl.len().over(stamp) > 1,
            differ=value.min().over(stamp) != value.max().over(stamp),
            is_first_value=value == value.first().over(stamp),
            is_first_row=pl.struct(stamp).is_first_distinct(),
        )
    )
    forward, backward = forward[customer[rows]], backward[customer[rows]]
    later = np.where(differ, is_first_value == (backward > forward), ~is_first_row)
    moved = rows[twice & (later == (repeat_minutes[rows] > 0))]
    block.second[moved] += 60 * repeat_minutes[moved]
    unordered = np.maximum(forward, backward) < _IN_ORDER * (forward + backward)
    block.energy[rows[differ & unordered]] = UNKNOWN_TURN
    return block
