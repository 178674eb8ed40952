import math

import numpy as np
import pytest

from offer_engine.analysis.choices import choose_broadcast_slots, choose_slots, moved_load
from tests.support.days import day_of, make_request, segment

CUSTOMERS = 40_000
HALF_NEVER = {"distribution": "table", "points": [{"discomfort": 4, "share": 0.5}]}


def day_with(**fields):
    return day_of(make_request(values=[10] * 5, segments=[segment(**fields)]))


def shares(chosen, origin):
    return np.bincount(chosen[:, origin], minlength=5) / len(chosen)


def offered(day, to_slot, discount, scale=1.0):
    to_slot = np.tile(to_slot, (CUSTOMERS, 1))
    return choose_slots(day, 0, to_slot, np.full(to_slot.shape, discount), np.random.default_rng(0), scale)


def broadcast(day, discounts):
    return choose_broadcast_slots(day, 0, np.array(discounts, float), CUSTOMERS, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("fields", "scale", "share"),
    [
        ({}, 1, 1 - math.exp(-0.5)),
        ({}, 2, 1 - math.exp(-0.25)),
        ({"exponent": 2}, 1, 1 - math.exp(-0.25)),
        ({"distribution": "uniform"}, 1, 0.25),
        ({"discomfort": HALF_NEVER}, 1, 0.5),
        ({"max_shift_hours": 1}, 1, 0),
    ],
)
def test_an_offer_is_taken_by_those_whose_discomfort_is_below_it(fields, scale, share):
    chosen = offered(day_with(**fields), [2, -1, -1, -1, -1], 10.0, scale)
    assert shares(chosen, 0) == pytest.approx([1 - share, 0, share, 0, 0], abs=0.01)
    assert (chosen[:, 1:] == [1, 2, 3, 4]).all()


def test_load_is_movable_independently_in_each_slot():
    moved = offered(day_with(mean=1e-6, movable_share_by_slot=[0.5, 0.4, 0, 1, 1]), [4] * 5, 10.0) == 4
    assert moved.mean(axis=0) == pytest.approx([0.5, 0.4, 0, 1, 1], abs=0.01)
    assert (moved[:, 0] & moved[:, 1]).mean() == pytest.approx(0.2, abs=0.01)


def test_equal_options_split_their_customers_and_a_hair_more_takes_them_all():
    moving = 1 - math.exp(-1)
    assert shares(broadcast(day_with(), [0, 10, 0, 10, 0]), 2) == pytest.approx(
        [0, moving / 2, 1 - moving, moving / 2, 0], abs=0.01
    )
    assert shares(broadcast(day_with(), [0, 10, 0, math.nextafter(10, 11), 0]), 2) == pytest.approx(
        [0, 0, 1 - moving, moving, 0], abs=0.01
    )


def test_distance_blind_customers_split_over_all_equal_discounts():
    chosen = broadcast(day_with(mean=1e-6, exponent=0), [0, 5, 4, 5, 5])
    assert shares(chosen, 0) == pytest.approx([0, 1 / 3, 0, 1 / 3, 1 / 3], abs=0.01)


def test_independent_discomfort_gives_each_option_its_own_chance():
    chosen = broadcast(day_with(correlation="independent", discomfort=HALF_NEVER), [0, 10, 0, 10, 0])
    assert shares(chosen, 2) == pytest.approx([0, 0.375, 0.25, 0.375, 0], abs=0.01)


def test_meters_show_load_where_it_was_moved():
    readings = moved_load(np.array([[1.0, 2, 4], [8, 16, 32]]), np.array([[1, 2, 2], [0, 0, 0]]))
    assert readings.tolist() == [[0, 1, 6], [56, 0, 0]]
