"""Tells the two turns of a clock time apart, where clocks go back and stamps have no offset."""

import numpy as np
import polars as pl

from offer_engine.core.arrays import Bools, Ints
from offer_engine.formats.readings import UNKNOWN_TURN

_IN_ORDER = 0.8
"""Rows count as in time order if this share of their steps goes one way. Appended days make up the rest."""


def place_turns(run: Ints, second: Ints, energy: Ints, repeat_minutes: Ints) -> None:
    """Moves each repeated stamp to its turn, or marks its energy where the turn cannot be known.

    `run` numbers the rows of one customer in one file, which stand together in the file's order. A run's
    first value for a time is the earlier one, or the later if its rows go backward.
    """
    follows = np.diff(run, prepend=-1) == 0
    step = np.sign(np.diff(second, prepend=0)) * follows
    forward, backward = (np.bincount(run, step == sign) for sign in (1, -1))
    unordered = np.maximum(forward, backward) < _IN_ORDER * (forward + backward)
    rows = np.flatnonzero(repeat_minutes)
    twice, differ, is_first = _twins(run[rows], second[rows], energy[rows])
    later = is_first == (backward > forward)[run[rows]]
    moved = twice & (later == (repeat_minutes[rows] > 0))
    second[rows[moved]] += 60 * repeat_minutes[rows[moved]]
    energy[rows[differ & unordered[run[rows]]]] = UNKNOWN_TURN
    if (equal := twice & ~differ).any():
        # Equal values may be one row sent twice, which must not stand in for a missing reading.
        astray = follows & (np.sign(np.diff(second, prepend=0)) != np.where(backward > forward, -1, 1)[run])
        astray[:-1] |= astray[1:]
        doubtful = unordered | _has_duplicates(run, second)
        doubtful[run[rows[equal & astray[rows]]]] = True
        energy[rows[equal & moved & doubtful[run[rows]]]] = UNKNOWN_TURN


def _twins(run: Ints, second: Ints, energy: Ints) -> tuple[Bools, Bools, Bools]:
    """For each row: whether its run has the stamp again, with another value, and whether it came first."""
    stamp, value = ["run", "second"], pl.col("energy")
    differ = value.min().over(stamp) != value.max().over(stamp)
    found = pl.DataFrame({"run": run, "second": second, "energy": energy}).select(
        twice=pl.len().over(stamp) > 1,
        differ=differ,
        first=pl.when(differ)
        .then(value == value.first().over(stamp))
        .otherwise(pl.struct(stamp).is_first_distinct()),
    )
    return found["twice"].to_numpy(), found["differ"].to_numpy(), found["first"].to_numpy()


def _has_duplicates(run: Ints, second: Ints) -> Bools:
    """For each run, whether it has an instant more than once."""
    keys = np.sort(run << 32 | second - second.min())
    return np.bincount(keys[1:][keys[1:] == keys[:-1]] >> 32, minlength=run[-1] + 1) > 0
