"""Which metered energy earns a discount.

With baseline b and reading m, a move's credit x leaves at most b, and in each slot the credit in less the
credit out lies between 0 and m - b. Within that, as much of the metered change as possible is explained.
"""

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from offer_engine.core.arrays import Bools, Floats, Ints
from offer_engine.customers.cohorts import NO_OFFER, Holdings
from offer_engine.model.compiled import kernel
from offer_engine.model.offers import Offers

Energy = TypeVar("Energy", np.int64, np.float64)

_NOWHERE = -1


class _Graph(NamedTuple):
    """One cohort's offers as arrows between slots. At most one leaves each, so they form trees and cycles."""

    destination: Ints
    discount: Floats
    order: Ints
    """The slots outside cycles, each before its destination; then each cycle's, in its direction."""
    cycle_edges: Ints
    """Where each cycle starts in `order`, and where the last ends."""
    best_source: Ints
    """Of the slots with an offer into this one, that with the highest discount."""
    next_source: Ints
    """The slot with the next highest discount into the same destination."""


def credit_moves(
    offers: Offers, held: Holdings, cohort: Ints, baseline: NDArray[Energy], metered: NDArray[Energy]
) -> NDArray[Energy]:
    """(customers, slots) The energy credited on the offer out of each slot. Integers stay exact.

    `baseline` and `metered` have that shape too, and count as 0 where they are negative.
    """
    credited = np.zeros(metered.shape, metered.dtype)
    _credit_all(
        np.ascontiguousarray(offers.to_slot),
        np.ascontiguousarray(offers.discount),
        held,
        np.ascontiguousarray(cohort, dtype=np.int64),
        np.argsort(cohort, kind="stable"),
        np.ascontiguousarray(baseline),
        np.ascontiguousarray(metered),
        credited,
    )
    return credited


def credit_slots(discounted: Bools, metered: NDArray[Energy]) -> NDArray[Energy]:
    """(customers, slots) For robust and broadcast: all energy drawn in a `discounted` slot."""
    return metered.clip(min=0) * discounted


def has_cycle(offers: Offers, held: Holdings) -> Bools:
    """(cohorts,) Whether some of a cohort's offers lead back to where they start."""
    return _find_cycles(np.ascontiguousarray(offers.to_slot), np.ascontiguousarray(offers.discount), held)


@kernel
def _find_cycles(to_slot: Ints, discount: Floats, held: Holdings) -> Bools:
    cyclic = np.zeros(len(held), np.bool_)
    for cohort in range(len(held)):
        cyclic[cohort] = len(_graph(to_slot, discount, held[cohort]).cycle_edges) > 1
    return cyclic


@kernel
def _graph(to_slot: Ints, offer_discount: Floats, held: Holdings) -> _Graph:
    slots = len(held)
    destination, discount, sources = np.full(slots, _NOWHERE), np.zeros(slots), np.zeros(slots, np.int64)
    best_source, next_source = np.full(slots, _NOWHERE), np.full(slots, _NOWHERE)
    for slot in range(slots - 1, -1, -1):
        if held[slot] == NO_OFFER:
            continue
        target = destination[slot] = to_slot[held[slot]]
        discount[slot] = offer_discount[held[slot]]
        sources[target] += 1
        before, after = _NOWHERE, best_source[target]
        while after != _NOWHERE and discount[after] > discount[slot]:
            before, after = after, next_source[after]
        next_source[slot] = after
        if before == _NOWHERE:
            best_source[target] = slot
        else:
            next_source[before] = slot
    order, cycle_edges = _leaves_first(destination, sources)
    return _Graph(destination, discount, order, cycle_edges, best_source, next_source)


@kernel
def _leaves_first(destination: Ints, sources: Ints) -> tuple[Ints, Ints]:
    """`order` and `cycle_edges`. It uses up `sources`, the number of offers into each slot."""
    order, cycle_edges = np.empty(len(sources), np.int64), np.empty(len(sources) + 1, np.int64)
    placed = cycles = 0
    for leaf in range(len(sources)):
        slot = leaf
        while slot != _NOWHERE and sources[slot] == 0:
            order[placed], sources[slot] = slot, -1
            placed += 1
            slot = destination[slot]
            if slot != _NOWHERE:
                sources[slot] -= 1
    cycle_edges[0] = placed
    for start in range(len(sources)):
        slot = start
        while sources[slot] > 0:
            order[placed], sources[slot] = slot, -1
            placed += 1
            slot = destination[slot]
        if placed > cycle_edges[cycles]:
            cycles += 1
            cycle_edges[cycles] = placed
    return order, cycle_edges[: cycles + 1]


@kernel
def _credit_all(
    to_slot: Ints,
    discount: Floats,
    held: Holdings,
    cohort: Ints,
    by_cohort: Ints,
    baseline: NDArray[Energy],
    metered: NDArray[Energy],
    credited: NDArray[Energy],
) -> None:
    work = np.zeros((3, held.shape[1]), credited.dtype)
    limit, rise, arriving = work[0], work[1], work[2]
    done = 0
    while done < len(by_cohort):
        current = cohort[by_cohort[done]]
        graph = _graph(to_slot, discount, held[current])
        order = graph.order.copy()
        while done < len(by_cohort) and cohort[by_cohort[done]] == current:
            customer = by_cohort[done]
            for slot in range(len(order)):
                limit[slot] = max(baseline[customer, slot], 0)
                rise[slot] = max(metered[customer, slot], 0) - limit[slot]
                arriving[slot] = 0
            _push(graph, order, 0, graph.cycle_edges[0], limit, rise, arriving, credited[customer])
            for cycle in range(len(graph.cycle_edges) - 1):
                first, stop = graph.cycle_edges[cycle], graph.cycle_edges[cycle + 1]
                _open_cycle(graph, order, first, stop, limit, rise, arriving)
                _push(graph, order, first, stop - 1, limit, rise, arriving, credited[customer])
            _trim(graph, order, rise, credited[customer])
            done += 1


@kernel
def _push(
    graph: _Graph,
    order: Ints,
    first: int,
    stop: int,
    limit: NDArray[Energy],
    rise: NDArray[Energy],
    arriving: NDArray[Energy],
    out: NDArray[Energy],
) -> None:
    """From the leaves: out = clip(b - m + in, 0, b)."""
    for place in range(first, stop):
        slot = order[place]
        if graph.destination[slot] != _NOWHERE:
            out[slot] = min(max(arriving[slot] - rise[slot], 0), limit[slot])
            arriving[graph.destination[slot]] += out[slot]


@kernel
def _trim(graph: _Graph, order: Ints, rise: NDArray[Energy], out: NDArray[Energy]) -> None:
    """From the roots: in <= out + max(m - b, 0), keeping the higher discounts."""
    for place in range(len(order) - 1, -1, -1):
        slot = order[place]
        room, source = out[slot] + max(rise[slot], 0), graph.best_source[slot]
        while source != _NOWHERE:
            out[source] = min(out[source], room)
            room -= out[source]
            source = graph.next_source[source]


@kernel
def _open_cycle(
    graph: _Graph,
    order: Ints,
    first: int,
    stop: int,
    limit: NDArray[Energy],
    rise: NDArray[Energy],
    arriving: NDArray[Energy],
) -> None:
    """Turns a cycle in `order` so that it ends with the offer to leave uncredited.

    That is the one without which most is explained, and among equals the one with the lowest discount.
    """
    cycle, length = graph.order[first:stop], stop - first
    best, most = 0, limit[0] * 0 - 1
    for last in range(length):
        carried = explained = limit[0] * 0
        for step in range(1, length + 1):
            slot = cycle[(last + step) % length]
            carried += arriving[slot]
            explained += min(carried, max(rise[slot], 0))
            carried = min(max(carried - rise[slot], 0), limit[slot])
        cheaper = graph.discount[cycle[last]] < graph.discount[cycle[best]]
        if explained > most or (explained == most and cheaper):
            best, most = last, explained
    for step in range(length):
        order[first + step] = cycle[(best + 1 + step) % length]
