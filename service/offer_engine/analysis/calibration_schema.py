"""The request and result of fitting flexibility to a pilot's counts."""

from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from offer_engine.core.errors import InputError
from offer_engine.core.schema import Name, Request, Result
from offer_engine.formats.table_schema import TableOptions
from offer_engine.planning.population import Segment
from offer_engine.planning.result import Notice
from offer_engine.planning.tariff import Amount

MAX_OBSERVATIONS, MAX_OFFERED = 100_000, 1_000_000_000

FittedDistribution = Literal["exponential", "uniform"]
ParameterName = Literal["mean", "exponent", "movable_share"]


class PilotObservation(Request):
    """How many customers were offered one discount for one move, and how many took it."""

    segment: Name
    """Name of the customers' segment."""
    shift_hours: float = Field(ge=0.01, le=1000)
    """Length of the move, in hours, whether earlier or later."""
    discount: Amount
    """The discount, in currency per MWh."""
    offered: int = Field(ge=1, le=MAX_OFFERED)
    """Number of customers who got the offer."""
    accepted: int = Field(ge=0, le=MAX_OFFERED)
    """Number of them who moved their load."""

    @model_validator(mode="after")
    def _accepted_were_offered(self) -> Self:
        if self.accepted > self.offered:
            raise InputError(
                "accepted", f"is {self.accepted}, but must be at most the {self.offered} offered"
            )
        return self


_EXAMPLE: dict[str, Any] = {
    "distribution": "exponential",
    "observations": [
        {
            "segment": "homes",
            "shift_hours": hours,
            "discount": discount,
            "offered": 1000,
            "accepted": accepted,
        }
        for hours, counts in ((1, (131, 322, 589)), (3, (44, 139, 380)))
        for discount, accepted in zip((2, 6, 25), counts, strict=True)
    ],
}


class CalibrationRequest(Request):
    """A pilot's counts, as exactly one of `observations` and `observations_file_id`."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    observations: list[PilotObservation] | None = Field(
        default=None, min_length=1, max_length=MAX_OBSERVATIONS
    )
    """The counts. Rows with the same segment, shift and discount are added up."""
    observations_file_id: str | None = Field(default=None, min_length=1, max_length=100)
    """An uploaded table with the columns `segment`, `shift_hours`, `discount`, `offered` and `accepted`."""
    file_options: TableOptions | None = None
    """How to read that table. Needed only where a refusal asks for one of these."""
    distribution: FittedDistribution = "exponential"
    """How discomfort is taken to be spread over customers."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.observations is None and self.observations_file_id is None:
            raise InputError("observations", "is required, unless observations_file_id is given")
        if self.observations is not None and self.observations_file_id is not None:
            raise InputError("observations_file_id", "cannot be given together with observations; keep one")
        return self


class FittedParameter(Result):
    """One parameter, with its 95 % profile-likelihood interval."""

    name: ParameterName
    """`mean` is in currency per MWh, `exponent` has no unit, and `movable_share` is from 0 to 1."""
    estimate: float | None
    """The most likely value, in the parameter's unit. Null where the pilot cannot tell it."""
    low: float | None
    """Lower end of the interval, in the parameter's unit. Null where the pilot sets none."""
    high: float | None
    """Upper end of the interval, in the parameter's unit. Null where the pilot sets none."""


class SegmentFit(Result):
    """What the pilot says about one segment."""

    segment: str
    """Name of the segment."""
    identified: bool
    """Whether the pilot tells all three parameters. Only then is the segment in `segments`."""
    needs: list[str]
    """What the pilot cannot tell, and what it needs. Empty if `identified`."""
    parameters: list[FittedParameter]
    """`mean`, `exponent` and `movable_share`."""
    offered: int
    """Number of offers behind the fit."""
    accepted: int
    """Number of them that were accepted."""
    deviance: float
    """Twice the log-likelihood by which the fit falls short of matching every shift and discount exactly.
    A good fit has about `degrees_of_freedom`."""
    degrees_of_freedom: int
    """Number of distinct pairs of shift and discount, less the three parameters (at least 0)."""
    p_value: float | None
    """Chance of so poor a fit if the distribution were right (0 to 1). Null where it cannot be tested."""


class CalibrationResult(Result):
    """Segments fitted to a pilot."""

    segments: list[Segment]
    """The identified segments, ready for `population.segments` of a plan request."""
    fits: list[SegmentFit]
    """The fit of every segment, in the order of the observations."""
    notes: list[str]
    """What was detected, assumed and skipped in the file. Empty without one."""
    warnings: list[Notice]
    """Things to check before planning with the segments."""
