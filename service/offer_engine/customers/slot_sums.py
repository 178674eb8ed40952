"""Sums each customer's readings into slots, or finds why they cannot be trusted."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offer_engine.core.arrays import Ints
from offer_engine.customers.reading_store import Block
from offer_engine.customers.windows import Windows
from offer_engine.formats.readings import MAX_ENERGY, NOT_A_NUMBER, UNKNOWN_TURN, Convention
from offer_engine.model.compiled import kernel

NEARBY_SLOTS = 2
"""How far on each side of a window a customer's stamps tell the length of the readings within it."""
_HOUR = 3600


class Flaw(IntEnum):
    NONE = 0
    NO_READINGS = 1
    GAP = 2
    CONFLICT = 3
    NOT_A_NUMBER = 4
    OUT_OF_RANGE = 5
    AMBIGUOUS_TIME = 6
    TOO_COARSE = 7
    MISALIGNED = 8
    TOO_LITTLE_HISTORY = 9


class SlotSums(NamedTuple):
    energy: Ints
    """(customers, windows, slots) It means nothing where there is a flaw."""
    flaw: Ints
    """(customers, windows)"""
    detail: Ints
    """(customers, windows) The stamp that has the flaw. For none, or too coarse, the interval in seconds."""


def sum_slots(block: Block, windows: Windows, convention: Convention) -> SlotSums:
    """A window is whole when readings of one length, which divides its slots, cover it."""
    shape = (len(block.edges) - 1, *windows.starts.shape)
    sums = SlotSums(np.zeros(shape, np.int64), np.zeros(shape[:2], np.int64), np.zeros(shape[:2], np.int64))
    begin, offsets = windows.begin, windows.starts - windows.begin[:, None]
    grid = np.gcd(np.gcd.reduce(offsets, axis=1), windows.slot_seconds)
    _sum_all(block, begin, windows.end, grid, offsets, windows.slot_seconds, convention, sums)
    return sums


@kernel
def _sum_all(
    block: Block,
    begin: Ints,
    end: Ints,
    grid: Ints,
    offsets: Ints,
    slot: int,
    form: Convention,
    sums: SlotSums,
) -> None:
    most = max(1, np.diff(block.edges).max())
    stamps, values = np.empty(most, np.int64), np.empty(most, np.int64)
    states_lengths = block.minutes.any()
    shift = int(form.ending)  # An ending stamp belongs to the window that holds the second before it.
    for customer in range(len(block.edges) - 1):
        second = block.second[block.edges[customer] : block.edges[customer + 1]]
        energy = block.energy[block.edges[customer] : block.edges[customer + 1]]
        minutes = block.minutes[block.edges[customer] : block.edges[customer + 1]]
        _sort_by_time(second, energy, minutes)
        for window in range(len(begin)):
            first = np.searchsorted(second, begin[window] + shift)
            stop = np.searchsorted(second, end[window] + shift)
            flaw, detail, count = _distinct(second[first:stop], energy[first:stop], stamps, values)
            if flaw == Flaw.NONE:
                flaw, detail = _interval(stamps[:count], begin[window], end[window], grid[window], slot, form)
            if flaw == Flaw.NONE:
                step = detail
                if states_lengths:
                    step = _stated_step(minutes[first:stop], detail)
                if step == detail and not form.interval_seconds and stop - first < len(second):
                    step = _nearby_step(second, first, stop, detail, NEARBY_SLOTS * slot)
                if step < detail:
                    flaw, detail = Flaw.GAP, begin[window] + step
            if flaw == Flaw.NONE:
                row = sums.energy[customer, window]
                worst = _add_up(values, offsets[window], slot, detail, form.power, row)
                if worst >= 0:
                    flaw, detail = Flaw.OUT_OF_RANGE, begin[window] + offsets[window, worst] + shift * slot
            sums.flaw[customer, window], sums.detail[customer, window] = flaw.value, detail


@kernel
def _sort_by_time(second: Ints, energy: Ints, minutes: NDArray[np.uint8]) -> None:
    for row in range(1, len(second)):
        if second[row] < second[row - 1]:
            order = np.argsort(second, kind="mergesort")
            sorted_second, sorted_energy, sorted_minutes = second[order], energy[order], minutes[order]
            for place in range(len(order)):
                second[place], energy[place] = sorted_second[place], sorted_energy[place]
                minutes[place] = sorted_minutes[place]
            return


@kernel
def _distinct(second: Ints, energy: Ints, stamps: Ints, values: Ints) -> tuple[Flaw, int, int]:
    """Copies the readings without exact duplicates. Returns a flaw, its stamp and the number copied."""
    count = 0
    for row in range(len(second)):
        if energy[row] == NOT_A_NUMBER:
            return Flaw.NOT_A_NUMBER, second[row], 0
        if energy[row] == UNKNOWN_TURN:
            return Flaw.AMBIGUOUS_TIME, second[row], 0
        if abs(energy[row]) > MAX_ENERGY:
            return Flaw.OUT_OF_RANGE, second[row], 0
        if count == 0 or second[row] != stamps[count - 1]:
            stamps[count], values[count] = second[row], energy[row]
            count += 1
        elif energy[row] != values[count - 1]:
            return Flaw.CONFLICT, second[row], 0
    return (Flaw.NONE if count else Flaw.NO_READINGS), 0, count


@kernel
def _interval(stamps: Ints, begin: int, end: int, grid: int, slot: int, form: Convention) -> tuple[Flaw, int]:
    """The length of the readings if they cover the window, or else a flaw and its detail."""
    spacing, closest = 0, end - begin
    for row in range(1, len(stamps)):
        step = stamps[row] - stamps[row - 1]
        if step != spacing:
            spacing, closest = math.gcd(spacing, step), min(closest, step)
    interval = form.interval_seconds or math.gcd(math.gcd(grid, spacing), stamps[0] - begin)
    if grid % interval:
        return Flaw.TOO_COARSE, interval
    on_grid = (stamps[0] - begin) % interval == 0 and spacing % interval == 0
    if on_grid and len(stamps) * interval == end - begin:
        return Flaw.NONE, interval
    if not form.interval_seconds:
        if _look_coarse(stamps, begin, end, slot, spacing, form.ending):
            return Flaw.TOO_COARSE, closest
        if interval < min(closest, grid):
            return Flaw.MISALIGNED, _first_off_grid(stamps, begin, _usual_step(stamps, grid))
    if not on_grid:
        return Flaw.MISALIGNED, _first_off_grid(stamps, begin, interval)
    expected = begin + form.ending * interval
    for stamp in stamps:
        if stamp != expected:
            break
        expected += interval
    return Flaw.GAP, expected


@kernel
def _stated_step(minutes: NDArray[np.uint8], interval: int) -> int:
    """The first stated length that falls short of `interval`, or else `interval`."""
    for length in minutes:
        if length and 60 * (length + 1) < interval:  # Some files end an hour at 00:59.
            return 60 * int(length)
    return interval


@kernel
def _nearby_step(second: Ints, first: int, stop: int, interval: int, reach: int) -> int:
    """A step that divides `interval`, between the stamps just outside rows `first` to `stop - 1`.

    A day that lacks every second reading looks whole at twice the length, but its neighbours do not.
    """
    finest = interval
    for edge, way in ((first, -1), (stop - 1, 1)):
        row = edge + way
        while 0 <= row < len(second) and abs(second[row] - second[edge]) <= reach:
            step = abs(second[row] - second[row - way])
            if 0 < step < finest and interval % step == 0 and (second[row] - second[edge]) % step == 0:
                finest = step
            row += way
    return finest


@kernel
def _look_coarse(stamps: Ints, begin: int, end: int, slot: int, spacing: int, ending: bool) -> bool:
    """Whether readings span most of the window at steps that no slot is a multiple of."""
    if len(stamps) == 1:
        return stamps[0] == (end if ending else begin) and end - begin > 2 * slot
    covered = len(stamps) * spacing
    return slot % spacing != 0 and (covered == end - begin or (len(stamps) > 2 and 2 * covered > end - begin))


@kernel
def _usual_step(stamps: Ints, grid: int) -> int:
    """The step between the readings that most stamps keep, as a divisor of `grid`."""
    for row in range(2, len(stamps)):
        if stamps[row] - stamps[row - 1] == stamps[row - 1] - stamps[row - 2]:
            return math.gcd(grid, stamps[row] - stamps[row - 1])
    return grid


@kernel
def _first_off_grid(stamps: Ints, begin: int, interval: int) -> int:
    for stamp in stamps:
        if (stamp - begin) % interval:
            return stamp
    return stamps[0]


@kernel
def _add_up(values: Ints, offsets: Ints, slot: int, interval: int, power: bool, sums: Ints) -> int:
    """Returns the first slot whose energy is out of range, or -1."""
    each = slot // interval
    for index in range(len(offsets)):
        first = np.int64(offsets[index] / interval)  # Exact, and quicker than dividing integers.
        total = 0
        for row in range(first, first + each):
            total += values[row]
            if abs(total) > 100 * MAX_ENERGY:
                return index
        if power:
            total = total // _HOUR * interval + (total % _HOUR * interval + _HOUR // 2) // _HOUR
        if abs(total) > MAX_ENERGY:
            return index
        sums[index] = total
    return -1
