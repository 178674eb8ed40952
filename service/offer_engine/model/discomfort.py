"""Discomfort laws: how the private `beta` of a move is spread over customers."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from offer_engine.core.arrays import Floats, Ints
from offer_engine.model.compiled import kernel, lean_kernel


@dataclass(frozen=True)
class Law:
    """The paper's F: exponential if it has a `mean`, else linear through the knots and flat after them."""

    mean: float = 0.0
    discomforts: tuple[float, ...] = (0.0,)
    shares: tuple[float, ...] = (0.0,)

    @classmethod
    def table(cls, points: Sequence[tuple[float, float]]) -> "Law":
        """Linear through (0, 0) and `points` of discomfort and share."""
        discomforts, shares = zip((0.0, 0.0), *(point for point in points if point[0] > 0), strict=True)
        return cls(discomforts=discomforts, shares=shares)

    @classmethod
    def uniform(cls, mean: float) -> "Law":
        return cls.table([(2 * mean, 1.0)])

    def cdf(self, beta: Floats) -> Floats:
        """Share of customers whose discomfort is at most `beta` (not negative)."""
        if self.mean:
            return -np.expm1(-beta / self.mean)
        return np.interp(beta, self.discomforts, self.shares)

    def quantile(self, share: Floats) -> Floats:
        """The least discomfort at which `cdf` reaches `share`; infinite where it never does."""
        if self.mean:
            with np.errstate(divide="ignore"):
                return -self.mean * np.log1p(-share)
        discomforts, shares = np.array(self.discomforts), np.array(self.shares)
        upper = np.searchsorted(shares, share).clip(max=len(shares) - 1)
        lower = (upper - 1).clip(min=0)
        rise = shares[upper] - shares[lower]
        part = (share - shares[lower]) / np.where(rise > 0, rise, 1)
        beta = discomforts[lower] + part * (discomforts[upper] - discomforts[lower])
        return np.where(share > shares[-1], np.inf, beta)


class Laws(NamedTuple):
    """Several laws as arrays, for kernels. Law k has `knots[k]` knots, in row k of the two tables."""

    mean: Floats
    knots: Ints
    discomforts: Floats
    shares: Floats

    @classmethod
    def of(cls, laws: Sequence[Law]) -> "Laws":
        knots = np.array([len(law.shares) for law in laws], dtype=np.int64)
        discomforts, shares = np.zeros((2, len(laws), knots.max()))
        for row, law in enumerate(laws):
            discomforts[row, : knots[row]] = law.discomforts
            shares[row, : knots[row]] = law.shares
        return cls(np.array([law.mean for law in laws], dtype=float), knots, discomforts, shares)


@lean_kernel
def share_and_density(laws: Laws, law: int, beta: float) -> tuple[float, float]:
    """F and its slope to the right of `beta`, which may be infinite but not negative."""
    mean = laws.mean[law]
    if mean > 0:
        share = -math.expm1(-beta / mean)
        return share, (1 - share) / mean
    for knot in range(1, laws.knots[law]):
        if beta < laws.discomforts[law, knot]:
            left, share = laws.discomforts[law, knot - 1], laws.shares[law, knot - 1]
            density = (laws.shares[law, knot] - share) / (laws.discomforts[law, knot] - left)
            return share + density * (beta - left), density
    return laws.shares[law, laws.knots[law] - 1], 0.0


@kernel
def shares_below(laws: Laws, law: Ints, beta: Floats) -> Floats:
    """F of each `law` at its `beta`."""
    shares = np.empty(len(beta))
    for index in range(len(beta)):
        shares[index] = share_and_density(laws, law[index], beta[index])[0]
    return shares
