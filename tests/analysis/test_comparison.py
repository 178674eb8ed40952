import pytest

import offer_engine
from offer_engine.analysis.comparison import compare
from offer_engine.analysis.comparison_schema import MECHANISMS, ComparisonRequest
from offer_engine.core.errors import InputError
from offer_engine.core.validation import validate
from tests.support.days import make_request, segment


def day_with_discomforts(scale):
    table = {"distribution": "table", "points": [{"discomfort": 20 * scale, "share": 0.8}]}
    by_slot = [table, {"distribution": "uniform", "mean": 6 * scale}, table]
    segments = [
        segment(mean=8 * scale, load_share=0.5),
        {"name": "b", "load_share": 0.4, "discomfort_by_slot": by_slot},
    ]
    return make_request(values=[100, 90, 20], segments=segments, solver={"time_limit_seconds": 120})


def comparison(**fields):
    day = day_with_discomforts(1)
    del day["mechanism"]
    return validate(ComparisonRequest, day | fields)


def test_each_row_is_the_plan_for_its_scaled_discomforts():
    fractions = []
    request = comparison(mechanisms=["robust", "optimized"], discomfort_scales=[4, 0.5])
    rows = compare(request, lambda fraction, _: fractions.append(fraction)).rows
    assert [(row.discomfort_scale, row.mechanism) for row in rows] == [
        (4, "robust"),
        (4, "optimized"),
        (0.5, "robust"),
        (0.5, "optimized"),
    ]
    for row in rows:
        plan = offer_engine.plan(day_with_discomforts(row.discomfort_scale) | {"mechanism": row.mechanism})
        assert (row.cost, row.load) == (plan.cost, plan.load)
    assert 0 < rows[1].cost.savings < rows[3].cost.savings
    assert 0 == min(fractions) < 0.75 <= max(fractions) <= 1


def test_by_default_all_four_are_compared_under_one_dictatorial_bound():
    rows = compare(comparison()).rows
    assert [(row.mechanism, row.discomfort_scale) for row in rows] == [(name, 1) for name in MECHANISMS]
    for row in rows:
        assert row.cost.dictatorial == pytest.approx(2100)
        assert row.cost.dictatorial < row.cost.total < row.cost.baseline


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"mechanism": "base"}, "mechanism"),
        ({"mechanisms": []}, "mechanisms"),
        ({"mechanisms": ["base", "base"]}, "mechanisms"),
        ({"discomfort_scales": [1, 0]}, "discomfort_scales[1]"),
        ({"discomfort_scales": list(range(1, 27))}, "discomfort_scales"),
        ({"discomfort_scales": [1, 2], "solver": {"time_limit_seconds": 600}}, "solver.time_limit_seconds"),
        (
            {"discomfort_scales": [1, 1e6], "population": {"segments": [segment(mean=1e4)]}},
            "discomfort_scales[1]",
        ),
    ],
)
def test_bad_requests_name_their_field(fields, field):
    with pytest.raises(InputError) as caught:
        comparison(**fields)
    assert caught.value.errors[0].field == field
