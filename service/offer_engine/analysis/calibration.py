"""Fits each segment's flexibility to a pilot's counts."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import get_args

import numpy as np
from scipy.special import chdtrc

from offer_engine.analysis.calibration_schema import (
    CalibrationRequest,
    CalibrationResult,
    FittedDistribution,
    FittedParameter,
    ParameterName,
    PilotObservation,
    SegmentFit,
)
from offer_engine.analysis.identification import NOBODY_ACCEPTED, count_needs, design_needs, open_ends
from offer_engine.analysis.likelihood import EXPONENT, Pilot, profile
from offer_engine.analysis.observations import read_observations
from offer_engine.core.arrays import Floats
from offer_engine.core.errors import InputError
from offer_engine.core.progress import Progress, silent
from offer_engine.planning.population import MAX_SEGMENTS, Discomfort, Segment
from offer_engine.planning.result import Notice

_NAMES: tuple[ParameterName, ...] = get_args(ParameterName)
_POOR_FIT = 0.01
_FEWEST_TO_TEST = 10
"""With fewer offers than this in the typical group, the deviance is not chi-squared."""


def calibrate(
    request: CalibrationRequest, observations_file: Path | None = None, progress: Progress = silent
) -> CalibrationResult:
    """The maximum-likelihood parameters of each segment, where the pilot tells them.

    `observations_file` is the table that the request's `observations_file_id` names.
    """
    observations = request.observations or []
    notes: list[str] = []
    if observations_file is not None:
        observations, notes = read_observations(observations_file, request.file_options)
    groups = _by_segment(observations, "observations_file_id" if observations_file else "observations")
    fits = []
    for index, (name, rows) in enumerate(groups.items()):
        progress(index / len(groups), f"Fitting segment {index + 1} of {len(groups)}")
        fits.append(_fit(name, _pooled(rows, request.distribution)))
    offered = sum(fit.offered for fit in fits)
    segments = [
        _segment(fit, request.distribution, load_share=fit.offered / offered)
        for fit in fits
        if fit.identified
    ]
    return CalibrationResult(
        segments=segments, fits=fits, notes=notes, warnings=list(_warnings(fits, observations))
    )


def _by_segment(observations: Sequence[PilotObservation], field: str) -> dict[str, list[PilotObservation]]:
    groups: dict[str, list[PilotObservation]] = {}
    for row in observations:
        groups.setdefault(row.segment, []).append(row)
    if not 1 <= len(groups) <= MAX_SEGMENTS:
        raise InputError(field, f"has {len(groups):,} segments, but must have from 1 to {MAX_SEGMENTS}")
    return groups


def _pooled(rows: Sequence[PilotObservation], distribution: FittedDistribution) -> Pilot:
    table = np.array([(row.shift_hours, row.discount, row.offered, row.accepted) for row in rows])
    # In the model nobody moves for nothing, whatever the parameters, so such rows say nothing about them.
    table = table[table[:, 1] > 0]
    pairs, pair = np.unique(table[:, :2], axis=0, return_inverse=True)
    offered, accepted = (np.bincount(pair.ravel(), table[:, column]).astype(float) for column in (2, 3))
    return Pilot(distribution, np.log(pairs[:, 0]), np.log(pairs[:, 1]), offered, accepted)


def _fit(name: str, pilot: Pilot) -> SegmentFit:
    values, deviance = np.full((3, 3), np.nan), 0.0
    if pilot.accepted.any():
        fit = profile(pilot)
        deviance, needs = fit.deviance, design_needs(pilot)
        if not any(len(need.parameters) == len(_NAMES) for need in needs):
            needs += count_needs(pilot, fit)
            values[:, 0] = fit.best
            values[:, 1:] = np.where(open_ends(pilot, fit), np.nan, fit.ends[np.arange(3), :, np.arange(3)])
    else:
        needs = [NOBODY_ACCEPTED, *(design_needs(pilot) if len(pilot.offered) else [])]
    values[[parameter for need in needs for parameter in need.parameters], 0] = np.nan
    values = np.where(np.arange(3)[:, None] == EXPONENT, values, np.exp(values))
    freedom = max(len(pilot.offered) - len(_NAMES), 0)
    testable = freedom and pilot.accepted.any() and np.median(pilot.offered) >= _FEWEST_TO_TEST
    return SegmentFit(
        segment=name,
        identified=not needs,
        needs=[need.message for need in needs],
        parameters=[_parameter(*pair) for pair in zip(_NAMES, values, strict=True)],
        offered=int(pilot.offered.sum()),
        accepted=int(pilot.accepted.sum()),
        deviance=deviance,
        degrees_of_freedom=freedom,
        p_value=float(chdtrc(freedom, deviance)) if testable else None,
    )


def _parameter(name: ParameterName, values: Floats) -> FittedParameter:
    estimate, low, high = (None if np.isnan(value) else value for value in values)
    return FittedParameter(name=name, estimate=estimate, low=low, high=high)


def _segment(fit: SegmentFit, distribution: FittedDistribution, load_share: float) -> Segment:
    mean, exponent, movable_share = (parameter.estimate or 0.0 for parameter in fit.parameters)
    return Segment(
        name=fit.segment,
        load_share=load_share,
        movable_share=movable_share,
        discomfort=Discomfort(distribution=distribution, mean=mean, exponent=exponent),
    )


def _warnings(fits: Sequence[SegmentFit], observations: Sequence[PilotObservation]) -> Iterator[Notice]:
    for fit in fits:
        if not fit.identified:
            yield Notice(
                code="not_identified", message=f"Segment {fit.segment!r} is left out. {' '.join(fit.needs)}"
            )
        elif fit.p_value is not None and fit.p_value < _POOR_FIT:
            yield Notice(
                code="poor_fit",
                message=f"Segment {fit.segment!r} fits poorly (deviance {fit.deviance:.1f} on "
                f"{fit.degrees_of_freedom} degrees of freedom), so its intervals are too narrow. "
                "Try the other distribution, or split the segment.",
            )
    if unpaid := sum(row.accepted for row in observations if row.discount == 0):
        yield Notice(
            code="moved_without_discount",
            message=f"{unpaid:,} customers accepted a discount of 0, which the model rules out. Those rows "
            "are left out. If the other counts hold such chance moves too, flexibility is overstated.",
        )
    if len(fits) > 1 and any(fit.identified for fit in fits):
        yield Notice(
            code="load_share_assumed",
            message="Each segment's load_share is its share of the pilot's offers. "
            "Replace it with the segment's share of the forecast before planning.",
        )
