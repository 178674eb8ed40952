"""The cost of supply: convex, piecewise linear, and smoothed by the forecast's error."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from offer_engine.core.arrays import Floats


@dataclass(frozen=True)
class SupplyCost:
    """The paper's c_i: `first_price` on all energy, plus each of `jumps` on the energy above its edge.

    `first_price` and `error_mwh` have shape (slots,). `edges_mwh` and `jumps` have shape (slots, edges);
    edges never fall along a row, and a slot with fewer tiers is padded with jumps of 0.
    `error_mwh` is the standard deviation of a normal error in the slot's load.
    """

    first_price: Floats
    edges_mwh: Floats
    jumps: Floats
    error_mwh: Floats

    def cost(self, load_mwh: Floats) -> Floats:
        """Expected cost of each slot, for loads of shape (..., slots)."""
        above = np.maximum(load_mwh[..., None] - self.edges_mwh, 0)
        if self.error_mwh.any():
            excess, z = self._excess(load_mwh)
            above = excess * ndtr(z) + self.error_mwh[:, None] * _normal_density(z)
        return self.first_price * load_mwh + (self.jumps * above).sum(axis=-1)

    def marginal(self, load_mwh: Floats) -> Floats:
        """Slope of `cost` in each slot, per MWh. On a sharp edge it is the slope just below."""
        return self.first_price + (self.jumps * ndtr(self._excess(load_mwh)[1])).sum(axis=-1)

    def _excess(self, load_mwh: Floats) -> tuple[Floats, Floats]:
        """Load above each edge, in MWh and in standard deviations (clipped where the tails are 0)."""
        excess = load_mwh[..., None] - self.edges_mwh
        error = self.error_mwh[:, None]
        with np.errstate(over="ignore"):
            z = np.where(error > 0, excess / np.where(error > 0, error, 1), np.where(excess > 0, 40.0, -40.0))
        return excess, z.clip(-40, 40)


def _normal_density(z: Floats) -> Floats:
    return np.exp(-z * z / 2) / np.sqrt(2 * np.pi)
