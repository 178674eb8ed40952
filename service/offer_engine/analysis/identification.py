"""Which parameters a pilot cannot tell, and what it needs so that it can."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from offer_engine.analysis.likelihood import (
    EXPONENT,
    HIGHEST,
    LOWEST,
    MEAN,
    MOVABLE,
    THRESHOLD,
    Pilot,
    Profile,
    local_optima,
)
from offer_engine.core.arrays import Bools

EVERY_PARAMETER = (MEAN, EXPONENT, MOVABLE)

_WIDEST = np.array([np.log(10), 2.0, np.log(3)])
"""The widest intervals that still tell a value: factors of 10 for the mean and 3 for the movable share."""
_NEARLY_ALL = 0.8
"""Where this share accepts, the movable share is known to be near 1 even if acceptance is still rising."""


class Need(NamedTuple):
    parameters: tuple[int, ...]
    message: str


NOBODY_ACCEPTED = Need(
    EVERY_PARAMETER,
    "Nobody accepted a discount, so load that cannot move and discounts that were too small look alike. "
    "The pilot needs larger discounts, shorter shifts or more customers.",
)


def design_needs(pilot: Pilot) -> list[Need]:
    """What no number of customers could tell, given the shifts and discounts that were offered."""
    needs = []
    if np.ptp(pilot.log_discount) == 0:
        needs.append(
            Need(
                EVERY_PARAMETER,
                f"Every offer had one discount level ({np.exp(pilot.log_discount[0]):g}), so mean and "
                "movable_share cannot be told apart. The pilot needs at least two discounts, better three, "
                "the largest so large that acceptance levels off.",
            )
        )
    if np.ptp(pilot.log_hours) == 0:
        one_hour = pilot.log_hours[0] == 0
        needs.append(
            Need(
                (EXPONENT,) if one_hour else (MEAN, EXPONENT),
                f"Every offer was for one distance ({np.exp(pilot.log_hours[0]):g} h), so exponent cannot be "
                f"told{'' if one_hour else ' apart from mean'}. The pilot needs at least two values of "
                "shift_hours, such as 1 and 4.",
            )
        )
    if not needs and abs(np.corrcoef(pilot.log_hours, pilot.log_discount)[0, 1]) > 1 - 1e-9:
        needs.append(
            Need(
                EVERY_PARAMETER,
                "Discount and distance changed in step, so their effects cannot be told apart. "
                "The pilot needs at least two discounts for the same shift_hours.",
            )
        )
    return needs


def count_needs(pilot: Pilot, fit: Profile) -> list[Need]:
    """What these counts leave open. A movable share of 1 and an exponent of 0 are answers like any other."""
    low, high = fit.ends[:, 0].diagonal(), fit.ends[:, 1].diagonal()
    several_shifts = np.ptp(pilot.log_hours) > 0
    if _flat(pilot, fit):
        return [
            Need(
                (MEAN, EXPONENT),
                "Acceptance does not measurably rise with the discount, so mean and exponent cannot be told. "
                "The pilot needs smaller discounts or longer shifts, which some customers decline, "
                "or more customers.",
            )
        ]
    needs = []
    if _never_levels_off(pilot, fit):
        needs.append(
            Need(
                (MEAN, MOVABLE),
                "Acceptance does not measurably level off as the discount grows, so mean and movable_share "
                "cannot be told apart. The pilot needs a larger discount for its shortest shift, "
                "or more customers.",
            )
        )
    if several_shifts and high[EXPONENT] == HIGHEST[EXPONENT]:
        needs.append(
            Need(
                (MEAN, EXPONENT) if open_ends(pilot, fit)[MEAN].any() else (EXPONENT,),
                "The counts set no upper limit on exponent. The pilot needs two well separated values of "
                "shift_hours at which some customers accept and some decline.",
            )
        )
    explained = {parameter for need in needs + design_needs(pilot) for parameter in need.parameters}
    vague = tuple(p for p in EVERY_PARAMETER if p not in explained and high[p] - low[p] > _WIDEST[p])
    if vague:
        names = " and ".join(("mean", "exponent", "movable_share")[parameter] for parameter in vague)
        needs.append(
            Need(
                vague,
                f"The counts leave too wide a range for {names} to plan with. The pilot needs more customers "
                "(four times as many halve an interval), or discounts and shifts that lie further apart.",
            )
        )
    return needs


def open_ends(pilot: Pilot, fit: Profile) -> Bools:
    """(parameter, low or high) Whether only the limits of the search, and not the counts, end an interval."""
    at_limit = (fit.ends <= LOWEST) & [True, False, True] | (fit.ends >= HIGHEST) & [True, True, False]
    unbounded = at_limit[np.arange(3), :, np.arange(3)]
    if 0 not in pilot.log_hours:  # The mean is that of a one-hour move, so it then rests on the exponent.
        unbounded[MEAN] |= at_limit[MEAN, :, EXPONENT]
    return unbounded


def _flat(pilot: Pilot, fit: Profile) -> bool:
    """Whether one rate for all offers explains the counts about as well as the fit."""
    rate = np.array(pilot.accepted.sum() / pilot.offered.sum())
    return bool(pilot.deviance(rate) <= fit.deviance + THRESHOLD)


def _never_levels_off(pilot: Pilot, fit: Profile) -> bool:
    """Whether acceptance in proportion to the discount explains the counts about as well as the fit."""
    proportional = replace(pilot, distribution="uniform")
    points, deviances = local_optima(proportional, all_movable=True)
    highest = proportional.acceptance(points)[0].max(axis=1)
    return bool(((deviances <= fit.deviance + THRESHOLD) & (highest < _NEARLY_ALL)).any())
