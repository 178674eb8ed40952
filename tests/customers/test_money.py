import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from offer_engine.customers.money import Rates

energies = st.integers(-(10**16), 10**16) | st.integers(-2000, 2000).map(lambda wh: wh * 5 * 10**7)
rates = st.floats(0, 1e9) | st.floats(0, 200) | st.sampled_from([0.1, 5.0, 100.0, 110.0, 1e-9, 5e-324])


def half_up(amount, digits):
    return Fraction(math.floor(abs(amount) * 10**digits + Fraction(1, 2)), 10**digits) * (
        1 if amount > 0 else -1
    )


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 3), energies, rates), max_size=8), st.sampled_from([0, 2, 3]))
@example([(0, 10_050_000_000, 100.0), (1, -10_050_000_000, 100.0), (2, 10_049_999_999, 100.0)], 2)
@example([(0, 10**16, 1e9), (0, 1, 1.2345678901234567e-5), (1, 1, 5e-324)], 2)
def test_lines_are_exact_and_each_customer_is_rounded_once(lines, digits):
    lines = sorted(lines)
    customer, energy = (np.array([line[k] for line in lines], dtype=np.int64) for k in (0, 1))
    priced = Rates([line[2] for line in lines], digits).price(energy, np.arange(len(lines)), customer, 4)
    amounts = [units * Fraction(repr(rate)) / 10**12 for _, units, rate in lines]
    assert [Fraction(text) for text in priced.lines] == amounts
    assert not any("e" in text.lower() for text in priced.lines)
    sums = [sum(a for a, line in zip(amounts, lines, strict=True) if line[0] == k) for k in range(4)]
    assert [Fraction(total) for total in priced.totals] == [half_up(total, digits) for total in sums]


def test_half_a_cent_goes_up_where_floats_would_round_down():
    zero = np.zeros(1, dtype=np.int64)
    assert round(1.005, 2) == 1.0
    assert Rates([100.0], 2).price(np.array([10_050_000_000]), zero, zero, 1).totals[0] == Decimal("1.01")
