import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import binom

from offer_engine.analysis.calibration import calibrate
from offer_engine.analysis.calibration_schema import CalibrationRequest
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from tests.support.days import day_of, make_request
from tests.support.pilots import chance, make_pilot

DISTRIBUTIONS = ["exponential", "uniform"]


def fit_pilot(rows, distribution="exponential"):
    return calibrate(validate(CalibrationRequest, {"observations": rows, "distribution": distribution}))


def estimates(result):
    return [parameter.estimate for parameter in result.fits[0].parameters]


def codes(result):
    return [notice.code for notice in result.warnings]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize("truth", [(6, 1, 0.6), (3, 1, 1), (6, 0, 0.3), (2, 2.5, 0.05)])
def test_a_huge_pilot_gives_back_its_parameters(distribution, truth):
    result = fit_pilot(make_pilot(truth, distribution=distribution, offered=10**9), distribution)
    assert estimates(result) == pytest.approx(truth, rel=1e-4, abs=1e-5)
    assert result.fits[0].identified


@pytest.mark.parametrize("factor", [1e-4, 1e5])
def test_the_currency_scales_only_the_mean(factor):
    rows = make_pilot(rng=np.random.default_rng(1))
    scaled = fit_pilot([row | {"discount": row["discount"] * factor} for row in rows])
    assert estimates(scaled) == pytest.approx(
        np.multiply(estimates(fit_pilot(rows)), [factor, 1, 1]), rel=1e-3
    )


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_deviance_and_intervals_agree_with_a_general_optimizer(distribution):
    rows = make_pilot(distribution=distribution, rng=np.random.default_rng(2))
    result = fit_pilot(rows, distribution)
    fit, best = result.fits[0], estimates(result)
    offered, accepted = np.array([(row["offered"], row["accepted"]) for row in rows]).T

    def deviance(point):
        chances = [chance(distribution, point, row["shift_hours"], row["discount"]) for row in rows]
        exact = binom.logpmf(accepted, offered, accepted / offered)
        return 2 * (exact - binom.logpmf(accepted, offered, chances)).sum()

    def least_with(index, value):
        start = np.delete(best, index)
        return minimize(lambda rest: deviance(np.insert(rest, index, value)), start, method="Nelder-Mead").fun

    assert fit.deviance == pytest.approx(minimize(deviance, (6, 1, 0.6), method="Nelder-Mead").fun, abs=1e-3)
    assert fit.degrees_of_freedom == 9
    for index, parameter in enumerate(fit.parameters):
        for end in (parameter.low, parameter.high):
            assert least_with(index, end) - fit.deviance == pytest.approx(3.841, abs=0.02)


@pytest.mark.parametrize(
    ("distribution", "pilots", "margin"),
    [
        ("exponential", 150, 0.04),
        pytest.param("exponential", 2000, 0.015, marks=pytest.mark.slow),
        pytest.param("uniform", 1000, 0.02, marks=pytest.mark.slow),
    ],
)
def test_intervals_cover_the_truth_about_95_times_in_100(distribution, pilots, margin):
    rng, truth, covered = np.random.default_rng(0), (6, 1, 0.6), []
    for _ in range(pilots):
        fit = fit_pilot(make_pilot(truth, distribution=distribution, rng=rng), distribution).fits[0]
        covered.append([p.low <= value <= p.high for p, value in zip(fit.parameters, truth, strict=True)])
    assert np.mean(covered, axis=0) == pytest.approx(0.95, abs=margin)


def with_counts(rows, accepted):
    return [row | {"accepted": accepted(row)} for row in rows]


ALL = ["mean", "exponent", "movable_share"]
IN_STEP = [row for row in make_pilot(discounts=(3, 6, 12)) if row["discount"] == 3 * row["shift_hours"]]


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize(
    ("rows", "unknown", "words"),
    [
        (make_pilot(discounts=(5,)), ALL, "one discount level"),
        (make_pilot(discounts=(5,), hours=(2,)), ALL, "one distance"),
        (make_pilot(hours=(1,)), ["exponent"], "one distance"),
        (make_pilot((3, 1, 0.6), hours=(2,)), ["mean", "exponent"], "one distance"),
        (IN_STEP, ALL, "in step"),
        (with_counts(make_pilot(), lambda row: 0), ALL, "Nobody accepted"),
        (make_pilot(discounts=(0,)), ALL, "Nobody accepted"),
        (with_counts(make_pilot(), lambda row: 400), ["mean", "exponent"], "smaller discounts"),
        (with_counts(make_pilot(), lambda row: 200 - row["discount"]), ["mean", "exponent"], "smaller"),
        (make_pilot((300, 1, 0.6)), ["mean", "movable_share"], "level off"),
        (with_counts(make_pilot(), lambda r: r["accepted"] * (r["shift_hours"] == 1)), ["exponent"], "upper"),
    ],
)
def test_a_pilot_that_cannot_tell_says_what_it_needs(distribution, rows, unknown, words):
    result = fit_pilot(rows, distribution)
    fit = result.fits[0]
    assert [parameter.name for parameter in fit.parameters if parameter.estimate is None] == unknown
    assert words in " ".join(fit.needs)
    assert not fit.identified
    assert result.segments == []
    assert codes(result) == ["not_identified"]


def test_a_tiny_pilot_gives_no_segment():
    result = fit_pilot(make_pilot(offered=3))
    assert result.segments == []
    assert "more customers" in " ".join(result.fits[0].needs)
    assert result.fits[0].p_value is None


def test_the_limits_of_the_search_are_not_reported_as_an_interval():
    exponent = fit_pilot(make_pilot(hours=(1,))).fits[0].parameters[1]
    mean = fit_pilot(make_pilot((3, 1, 0.6), hours=(2,))).fits[0].parameters[0]
    assert (exponent.low, exponent.high, mean.low) == (0, None, None)


def test_several_segments_are_ready_for_a_plan_request():
    shops = make_pilot((10, 0.5, 0.3), offered=1200, segment="shops")
    result = fit_pilot(make_pilot() + shops + make_pilot(hours=(1,), offered=1200, segment="farms"))
    day = day_of(make_request(segments=result.model_dump(mode="json")["segments"]))
    assert [law.mean for law in day.laws] == pytest.approx([6, 10], rel=0.02)
    assert day.movable_share[:, 0] == pytest.approx([0.6, 0.3], rel=0.02)
    assert day.enrolled_mwh[:, 0] == pytest.approx([20, 60])
    assert codes(result) == ["not_identified", "load_share_assumed"]


def test_a_row_for_each_customer_fits_like_their_totals():
    rows = make_pilot(offered=100)
    singles = [row | {"offered": 1, "accepted": int(i < row["accepted"])} for row in rows for i in range(100)]
    assert fit_pilot(singles) == fit_pilot(rows)


def test_the_wrong_distribution_is_a_poor_fit():
    rows = make_pilot(distribution="uniform", offered=5000)
    assert codes(fit_pilot(rows, "exponential")) == ["poor_fit"]
    assert codes(fit_pilot(rows, "uniform")) == []


def test_moves_without_a_discount_are_set_aside_with_a_warning():
    rows = make_pilot()
    result = fit_pilot([*rows, rows[0] | {"discount": 0, "accepted": 7}])
    assert result.fits == fit_pilot(rows).fits
    assert codes(result) == ["moved_without_discount"]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({}, "observations"),
        ({"observations": make_pilot(), "observations_file_id": "f"}, "observations_file_id"),
        ({"observations": with_counts(make_pilot(), lambda row: 401)}, "observations[0].accepted"),
        ({"observations": make_pilot(), "distribution": "table"}, "distribution"),
        ({"observations": [make_pilot(segment=f"s{index}")[0] for index in range(51)]}, "observations"),
    ],
)
def test_bad_requests_name_their_field(fields, field):
    with pytest.raises(InputError) as caught:
        calibrate(validate(CalibrationRequest, fields))
    assert caught.value.errors[0].field == field
