import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from offer_engine.customers.cohorts import holdings
from offer_engine.customers.crediting import credit_moves, has_cycle
from offer_engine.model.offers import Offers

A, B, C, D = range(4)


def one_cohort(moves, slots):
    origin, destination, discount = np.array(moves, dtype=np.int64).reshape(-1, 3).T
    zeros = np.zeros(len(moves), dtype=np.int64)
    offers = Offers(zeros, origin, destination, zeros + 1.0, discount.astype(float))
    return offers, holdings(offers, zeros, zeros + 1, 1, slots)


def credit(moves, baseline, metered):
    offers, held = one_cohort(moves, len(baseline))
    return credit_moves(offers, held, np.array([0]), np.array([baseline]), np.array([metered]))[0].tolist()


def cycles_in(moves):
    following = {origin: destination for origin, destination, _ in moves}
    found = set()
    for start in following:
        path = [start]
        while following.get(path[-1]) not in (None, *path):
            path.append(following[path[-1]])
        if following.get(path[-1]) == start:
            found.add(frozenset(path))
    return found


@st.composite
def offer_graphs(draw, slots=6):
    ends = [draw(st.integers(0, slots - 1)) for _ in range(slots)]
    return [(origin, end, draw(st.integers(1, 9))) for origin, end in enumerate(ends) if end != origin]


loads = st.lists(st.integers(0, 6), min_size=6, max_size=6)


def test_a_chain_is_not_credited_where_two_moves_explain_more():
    assert credit([(A, B, 5), (B, C, 9), (D, C, 4)], [1, 1, 1, 1], [0, 2, 2, 0]) == [1, 0, 0, 1]


def test_the_higher_discount_comes_first_where_the_meter_leaves_a_choice():
    assert credit([(A, C, 4), (B, C, 9)], [2, 2, 2], [0, 0, 5]) == [1, 2, 0]
    assert credit([(A, C, 9), (B, C, 4)], [2, 2, 2], [0, 0, 5]) == [2, 1, 0]


@pytest.mark.parametrize("metered", [[0, 3], [3, 9], [3, 3], [5, 1]])
def test_using_less_or_more_earns_nothing_alone(metered):
    assert credit([(A, B, 5)], [3, 3], metered) == [0, 0]


def test_exports_earn_nothing():
    assert credit([(A, B, 5)], [3, -4], [0, -1]) == [0, 0]
    assert credit([(A, B, 5)], [-1, 1], [-3, 3]) == [0, 0]
    assert credit([(A, B, 5)], [1, 1], [-3, 5]) == [1, 0]


@given(offer_graphs(), loads, st.lists(st.booleans(), min_size=6, max_size=6))
def test_accepted_offers_without_a_cycle_are_credited_exactly(moves, baseline, accepts):
    accepted = [move for move in moves if accepts[move[0]]]
    dropped = {min(cycle) for cycle in cycles_in(accepted)}
    metered, promised = list(baseline), [0] * 6
    for origin, destination, _ in accepted:
        if origin not in dropped:
            promised[origin] = baseline[origin]
            metered[origin] -= baseline[origin]
            metered[destination] += baseline[origin]
    assert credit(moves, baseline, metered) == promised


@given(offer_graphs(), loads, loads)
def test_any_readings_keep_the_rules_and_explain_as_much_as_a_linear_program(moves, baseline, metered):
    credited, change = np.array(credit(moves, baseline, metered)), np.subtract(metered, baseline)
    net_in = np.zeros((6, 6))
    for origin, destination, _ in moves:
        net_in[[destination, origin], origin] = 1, -1
    low, high = np.minimum(change, 0), np.maximum(change, 0)
    assert ((credited >= 0) & (credited <= baseline)).all()
    assert ((low <= net_in @ credited) & (net_in @ credited <= high)).all()
    assert all(credited[list(cycle)].min() == 0 for cycle in cycles_in(moves))
    explained = net_in[change > 0].sum(axis=0)
    best = linprog(
        -explained, np.vstack([net_in, -net_in]), [*high, *-low], bounds=[(0, b) for b in baseline]
    )
    assert explained @ credited == pytest.approx(-best.fun)


@given(offer_graphs())
def test_cycles_are_found(moves):
    assert has_cycle(*one_cohort(moves, 6)).tolist() == [bool(cycles_in(moves))]
