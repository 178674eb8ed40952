import pytest

from offer_engine.analysis.study import crossing


@pytest.mark.parametrize(("level", "error"), [(11, 0), (9, 0.05), (5, 0.25), (3, None)])
def test_the_crossing_is_the_first_fall_below_the_level(level, error):
    assert crossing([0, 0.1, 0.3, 1], [10, 8, 4, 7], level) == pytest.approx(error)
