"""Exact money: whole units of energy times decimal rates, rounded once for each customer."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import MAX_PREC, ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

import numpy as np
import polars as pl

from offer_engine.core.arrays import Ints
from offer_engine.core.decimals import as_decimal
from offer_engine.formats.output import decimal_text
from offer_engine.formats.readings import KWH_DECIMALS

_DIGITS = 38
"""What polars' decimals hold. Customers whose sums need more are priced with Python's, which is slower."""
_MWH_DECIMALS = KWH_DECIMALS + 3
_MOST_RATE_DECIMALS = 21
_EXACT = Context(prec=MAX_PREC, rounding=ROUND_HALF_UP)


class Priced(NamedTuple):
    lines: pl.Series
    """Each line's amount, unrounded, as decimal text."""
    totals: pl.Series
    """Each customer's sum, rounded half up (away from zero) to the minor unit."""


class Rates:
    """Rates per MWh, each taken as its shortest decimal text: 0.1 is one tenth."""

    def __init__(self, per_mwh: Sequence[float], minor_digits: int) -> None:
        rates = [as_decimal(rate).normalize(_EXACT) for rate in per_mwh]
        texts = [f"{rate:f}" for rate in rates]
        decimals = np.array([len(text.partition(".")[2]) for text in texts], dtype=np.int64)
        fits = decimals <= _MOST_RATE_DECIMALS
        scale = int(decimals[fits].max(initial=0)) + _MWH_DECIMALS
        self.texts = pl.Series(texts, dtype=pl.String)
        self._minor_digits = minor_digits
        self._per_unit = [rate.scaleb(-_MWH_DECIMALS, _EXACT) for rate in rates]
        self._narrow = pl.Series(
            [f"{rate:f}" if fit else "0" for rate, fit in zip(self._per_unit, fits, strict=True)],
            dtype=pl.String,
        ).cast(pl.Decimal(_DIGITS, scale))
        # The share of the available digits that one unit of energy takes, with one digit to spare.
        self._load = np.where(fits, np.array(per_mwh) * 10.0 ** (scale - _MWH_DECIMALS - _DIGITS + 1), 1.0)

    def price(self, energy: Ints, rate: Ints, customer: Ints, customers: int) -> Priced:
        """Prices lines of `energy` (in units of readings). `customer` never falls from line to line."""
        wide = (np.bincount(customer, np.abs(energy) * self._load[rate], customers) >= 1)[customer]
        amounts = pl.Series(np.where(wide, 0, energy)).cast(pl.Decimal(_DIGITS, 0)) * self._narrow.gather(
            rate
        )
        sums = (
            pl.DataFrame({"customer": pl.Series(customer).set_sorted(), "amount": amounts})
            .group_by("customer")
            .agg(pl.col("amount").sum())
        )
        money = pl.Decimal(_DIGITS, self._minor_digits)
        rounded = sums["amount"].round(self._minor_digits, "half_away_from_zero").cast(money)
        totals = pl.zeros(customers, pl.Int64, eager=True).cast(money).scatter(sums["customer"], rounded)
        priced = Priced(decimal_text(amounts), totals)
        return self._widened(priced, np.flatnonzero(wide), energy, rate, customer) if wide.any() else priced

    def _widened(self, priced: Priced, lines: Ints, energy: Ints, rate: Ints, customer: Ints) -> Priced:
        sums: dict[int, Decimal] = defaultdict(Decimal)
        texts = []
        for units, index, owner in zip(*(a[lines].tolist() for a in (energy, rate, customer)), strict=True):
            amount = _EXACT.multiply(units, self._per_unit[index])
            sums[owner] = _EXACT.add(sums[owner], amount)
            texts.append(f"{amount.normalize(_EXACT):f}")
        minor_unit = Decimal(1).scaleb(-self._minor_digits)
        rounded = pl.Series([_EXACT.quantize(total, minor_unit) for total in sums.values()])
        return Priced(
            priced.lines.scatter(lines, texts),
            priced.totals.scatter(list(sums), rounded.cast(priced.totals.dtype)),
        )


def as_kwh(energy: Ints) -> pl.Series:
    """Units of readings as exact decimal kWh."""
    unit = pl.Series([Decimal(1).scaleb(-KWH_DECIMALS)], dtype=pl.Decimal(_DIGITS, KWH_DECIMALS))
    return pl.Series(energy).cast(pl.Decimal(_DIGITS, 0)) * unit
