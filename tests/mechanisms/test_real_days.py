"""The personalized mechanisms on real days, against a separate implementation's best plans."""

import pytest

from offer_engine import plan
from tests.support.days import shared_case

ONTARIO = (
    "by-slot discount-step distance-blind forecast-error heatwave independent nothing-to-save table winter"
)
CASES = [
    "australia-negative-prices",
    "california-288-slots",
    "germany-100-slots",
    *(f"ontario-summer-mean-{mean}" for mean in (1, 3, 6, 10)),
    *(f"ontario-{name}" for name in ONTARIO.split()),
]


@pytest.mark.parametrize("mechanism", ["base", "optimized", "robust"])
@pytest.mark.parametrize("name", CASES)
def test_the_best_known_savings_are_reached_with_proof(name, mechanism):
    request, known = shared_case(name, mechanism)
    stepped = "discount_step" in request["tariff"]
    # The longer limit only keeps a busy machine from failing the test.
    result = plan(request | ({} if stepped else {"solver": {"time_limit_seconds": 60}}))
    best_total, known_bound = known[mechanism]["best_known_total"], known[mechanism]["lower_bound"]
    assert result.cost.baseline == pytest.approx(known["baseline"], rel=1e-12)
    assert result.cost.dictatorial == pytest.approx(known["dictatorial"], rel=2e-6)
    assert result.cost.savings >= (0.999 if stepped else 0.9998) * (known["baseline"] - best_total) - 1e-6
    assert result.optimality.lower_bound <= best_total + 1e-4
    assert result.cost.total >= known_bound - 1e-4
    assert result.optimality.status == "optimal" or (stepped and mechanism == "base")
