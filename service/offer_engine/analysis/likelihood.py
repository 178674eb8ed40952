"""The binomial likelihood of a pilot: its maximum, and profile intervals.

A point is (log mean, exponent, log movable share). Each function takes a stack of points, since a fit
descends from many starts and walks to all six ends of the intervals at once.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, rel_entr

from offer_engine.analysis.calibration_schema import FittedDistribution
from offer_engine.core.arrays import Bools, Floats
from offer_engine.planning.population import MAX_EXPONENT
from offer_engine.planning.tariff import MAX_MONEY, MIN_MONEY

MEAN, EXPONENT, MOVABLE = range(3)
LOWEST = np.array([np.log(MIN_MONEY), 0, np.log(1e-15)])
HIGHEST = np.array([np.log(MAX_MONEY), MAX_EXPONENT, 0])
THRESHOLD = float(chdtri(1, 0.05))
"""The rise in deviance at the ends of a 95 % interval."""

_SHARPNESS = {"exponential": (0.0,), "uniform": (1e3, 1e5)}
"""Descent stalls on the uniform law's corner, so it is rounded; more rounding would hide local optima."""
_MOST_STEPS, _MOST_PROBES = 200, 80
_TINY = 1e-15


@dataclass(frozen=True)
class Pilot:
    """One segment's counts, for each distinct pair of shift and discount (above 0)."""

    distribution: FittedDistribution
    log_hours: Floats
    log_discount: Floats
    offered: Floats
    accepted: Floats

    def acceptance(self, points: Floats, sharpness: float = 1e15) -> tuple[Floats, Floats]:
        """`movable_share * P` for each point and pair, and its slope in the logarithm of the discount."""
        log_ratio = self.log_discount - points[:, [MEAN]] - points[:, [EXPONENT]] * self.log_hours
        if self.distribution == "exponential":
            ratio = np.exp(log_ratio)
            share, slope = -np.expm1(-ratio), ratio * np.exp(-ratio)
        else:
            beyond = sharpness * (log_ratio - np.log(2))
            share = np.exp(-np.logaddexp(0, -beyond) / sharpness)
            slope = share * np.exp(-np.logaddexp(0, beyond))
        movable = np.exp(points[:, [MOVABLE]])
        return (movable * share).clip(1e-100, 1 - _TINY), movable * slope

    def deviance(self, chance: Floats) -> Floats:
        taken = rel_entr(self.accepted, self.offered * chance)
        declined = rel_entr(self.offered - self.accepted, self.offered * (1 - chance))
        return 2 * (taken + declined).sum(axis=-1)


@dataclass(frozen=True)
class Profile:
    """The best point, and for each parameter the points at the two ends of its interval."""

    best: Floats
    deviance: float
    ends: Floats
    """(parameter, low or high, point)"""


def profile(pilot: Pilot) -> Profile:
    """Steps outward with doubling strides until the deviance has risen by `THRESHOLD`, then bisects."""
    optima, deviances = local_optima(pilot)
    best, least = optima[deviances.argmin()], deviances.min()
    plausible = optima[deviances <= least + THRESHOLD]
    fixed = np.repeat(np.eye(3, dtype=bool), 2, axis=0)
    sign = np.tile([-1.0, 1.0], 3)
    limit = np.column_stack([LOWEST, HIGHEST]).ravel()
    inside = plausible[(plausible @ (fixed * sign[:, None]).T).argmax(axis=0)]
    estimate, outside, stride = np.repeat(best, 2), np.full(6, np.nan), 0.05
    for _ in range(_MOST_PROBES):
        value = inside[fixed]
        narrow = np.abs(outside - value) <= 1e-3 * np.abs(value - estimate) + 1e-9
        if not len(open_ends := np.flatnonzero(~narrow & (value != limit))):
            break
        probes = inside.copy()
        probes[fixed] = np.where(np.isnan(outside), value + sign * stride, (value + outside) / 2)
        probes, found = _descend(pilot, probes[open_ends].clip(LOWEST, HIGHEST), fixed[open_ends])
        within = found <= least + THRESHOLD
        inside[open_ends[within]] = probes[within]
        outside[open_ends[~within]] = probes[fixed[open_ends]][~within]
        stride = min(2 * stride, 1.0)
    return Profile(best, max(float(least), 0.0), inside.reshape(3, 2, 3))


def local_optima(pilot: Pilot, *, all_movable: bool = False) -> tuple[Floats, Floats]:
    """Points and deviances from starts that put the law's bend below, among and above the discounts."""
    highest_rate = ((pilot.accepted + 0.5) / (pilot.offered + 1)).max()
    starts = []
    for exponent in (0.0, 0.5, 1.0, 2.0, 4.0):
        per_hour = pilot.log_discount - exponent * pilot.log_hours
        for log_mean in np.linspace(per_hour.min() - 0.5, per_hour.max() + 1, 5):
            starts.append([log_mean, exponent, 0 if all_movable else np.log(highest_rate)])
    fixed = np.tile([False, False, all_movable], (len(starts), 1))
    return _descend(pilot, np.clip(starts, LOWEST, HIGHEST), fixed)


def _descend(pilot: Pilot, points: Floats, fixed: Bools) -> tuple[Floats, Floats]:
    """The nearest least deviance from each point, with its `fixed` parameters held."""
    for sharpness in _SHARPNESS[pilot.distribution]:
        points = _score(pilot, points, fixed, sharpness)
    return points, pilot.deviance(pilot.acceptance(points)[0])


def _score(pilot: Pilot, points: Floats, fixed: Bools, sharpness: float) -> Floats:
    """Fisher scoring within the bounds, damped as by Levenberg and Marquardt."""
    points, damping = points.copy(), np.full(len(points), 1e-4)
    chance, slope = pilot.acceptance(points, sharpness)
    deviance, live = pilot.deviance(chance), np.arange(len(points))
    for _ in range(_MOST_STEPS):
        step = _step(pilot, points[live], fixed[live], chance[live], slope[live], damping[live])
        trial = (points[live] + step).clip(LOWEST, HIGHEST)
        trial_chance, trial_slope = pilot.acceptance(trial, sharpness)
        gain = deviance[live] - pilot.deviance(trial_chance)
        better = gain > 0
        moved = live[better]
        points[moved], chance[moved], slope[moved] = trial[better], trial_chance[better], trial_slope[better]
        deviance[moved] -= gain[better]
        settled = (np.abs(gain) < 1e-6) | (damping[live] > 1e12)
        damping[live] = np.maximum(damping[live] * np.where(better, 0.2, 10), 1e-12)
        if not len(live := live[~settled]):
            break
    return points


def _step(
    pilot: Pilot, points: Floats, fixed: Bools, chance: Floats, slope: Floats, damping: Floats
) -> Floats:
    change = np.stack([-slope, -slope * pilot.log_hours, chance], axis=1)
    weighted = change / (chance * (1 - chance))[:, None]
    score = (weighted * (pilot.accepted - pilot.offered * chance)[:, None]).sum(axis=-1)
    information = (weighted * pilot.offered) @ change.transpose(0, 2, 1)
    free = ~(fixed | ((points <= LOWEST) & (score < 0)) | ((points >= HIGHEST) & (score > 0)))
    information *= free[:, :, None] & free[:, None, :]
    ridge = damping[:, None] * (information.diagonal(axis1=1, axis2=2) + 1)
    step = np.linalg.solve(information + ridge[:, :, None] * np.eye(3), (score * free)[:, :, None])[:, :, 0]
    # A long step can land where every offer is taken, or none, and no slope leads back.
    return step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True))
