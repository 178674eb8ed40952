"""The kernel that searches use, against the exact evaluation and finite differences."""

import numpy as np
import pytest

from offer_engine.model.broadcast import evaluate_prices
from offer_engine.model.broadcast_cost import Landscape, extra_cost
from tests.support.days import day_of
from tests.support.prices import random_discounts
from tests.support.random_days import random_request

NO_GRADIENT = np.empty(0)


@pytest.mark.parametrize("seed", range(40))
def test_without_softening_it_is_the_total_less_the_baseline(seed):
    day = day_of(random_request(seed, "broadcast", most_slots=20))
    discounts = random_discounts(np.random.default_rng(seed), day)
    cost, _ = extra_cost(Landscape.of(day), discounts, 0.0, 0.0, NO_GRADIENT)
    assert cost == pytest.approx(evaluate_prices(day, discounts).total - day.baseline_cost, abs=1e-7)


@pytest.mark.parametrize(("softness", "corner_mwh"), [(0.0, 0.0), (3.0, 40.0)])
@pytest.mark.parametrize("seed", range(30))
def test_the_gradient_matches_finite_differences(seed, softness, corner_mwh):
    day = day_of(random_request(seed, "broadcast", most_slots=12))
    landscape, gradient = Landscape.of(day), np.empty(day.slots)
    discounts = np.random.default_rng(seed).uniform(0, 12, day.slots)
    extra_cost(landscape, discounts, softness, corner_mwh, gradient)

    def cost(nudge):
        return extra_cost(landscape, discounts + nudge, softness, corner_mwh, NO_GRADIENT)[0]

    differences = [(cost(nudge) - cost(-nudge)) / 2e-6 for nudge in 1e-6 * np.eye(day.slots)]
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-3)
