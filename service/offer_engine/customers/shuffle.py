"""Random orders of customers that are the same on every machine and in every release."""

import hashlib

import numpy as np
import polars as pl
from numpy.typing import NDArray

from offer_engine.core.arrays import Ints

Hashes = NDArray[np.uint64]


def hash_ids(ids: pl.Series) -> Hashes:
    """A 64-bit hash of each id: starting from its length, each UTF-8 byte goes through FNV-1a's step."""
    lengths = ids.str.len_bytes().to_numpy().astype(np.int64)
    content = np.frombuffer(ids.str.join("").item().encode(), dtype=np.uint8)
    starts = np.cumsum(lengths) - lengths
    hashes = np.empty(len(ids), dtype=np.uint64)
    for length in np.flatnonzero(np.bincount(lengths)).tolist():
        rows = np.flatnonzero(lengths == length)
        state = _mix(np.full(len(rows), length, dtype=np.uint64))
        for column in np.lib.stride_tricks.sliding_window_view(content, length)[starts[rows]].T:
            state ^= column
            state *= np.uint64(0x100000001B3)
        hashes[rows] = state
    return hashes


def ranking(hashes: Hashes, draw: str) -> Ints:
    """The customers in the order of a named draw, which is independent of every other draw's."""
    first, second = np.frombuffer(hashlib.sha256(draw.encode()).digest(), dtype="<u8")[:2]
    lots = _mix(_mix(hashes ^ first) ^ second)
    order = np.argsort(lots)
    # The quick sort leaves ties, which are very rare, to the machine.
    return order if np.diff(lots[order]).all() else np.argsort(lots, kind="stable")


def _mix(state: Hashes) -> Hashes:
    """The finalizer of SplitMix64 (Steele, Lea and Flood, 2014). Distinct values stay distinct."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))
