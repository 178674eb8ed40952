"""The request and result of comparing mechanisms on one day."""

from collections.abc import Iterator
from typing import Annotated, Any, Self, get_args

from pydantic import ConfigDict, Field, field_validator, model_validator

from offer_engine.core.errors import InputError
from offer_engine.core.schema import Result
from offer_engine.planning.request import DayRequest, Mechanism, example_request
from offer_engine.planning.result import Cost, LoadCurves, Notice, Optimality
from offer_engine.planning.tariff import MAX_MONEY, MIN_MONEY

MECHANISMS: tuple[Mechanism, ...] = get_args(Mechanism)
MAX_SCALES, MAX_SEARCH_SECONDS = 25, 3600

DiscomfortScale = Annotated[float, Field(ge=1e-6, le=1e6)]

_EXAMPLE: dict[str, Any] = {
    name: value for name, value in example_request().items() if name != "mechanism"
} | {
    "mechanisms": ["optimized", "robust"],
    "discomfort_scales": [1, 2],
}


class ComparisonRequest(DayRequest):
    """A day to plan with each mechanism at each level of discomfort. `solver` applies to each plan."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    mechanisms: list[Mechanism] = Field(default=list(MECHANISMS), min_length=1, max_length=len(MECHANISMS))
    """The mechanisms to compare. By default, all four."""
    discomfort_scales: list[DiscomfortScale] = Field(default=[1.0], min_length=1, max_length=MAX_SCALES)
    """Factors on every discomfort: at 2, customers need twice the discount to move."""

    @property
    def row_count(self) -> int:
        return len(self.mechanisms) * len(self.discomfort_scales)

    @property
    def search_seconds(self) -> float:
        """The longest that all the searches take together."""
        return self.row_count * self.solver.time_limit_seconds

    @field_validator("mechanisms", "discomfort_scales")
    @classmethod
    def _no_repeats(cls, values: list[object]) -> list[object]:
        for index, value in enumerate(values):
            if value in values[:index]:
                raise ValueError(f"has {value} twice; give each once")
        return values

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        if self.search_seconds > MAX_SEARCH_SECONDS:
            raise InputError(
                "solver.time_limit_seconds",
                f"allows {self.search_seconds:g} s of search over {self.row_count} rows, but the limit is "
                f"{MAX_SEARCH_SECONDS} s; lower it, or compare fewer mechanisms or discomfort_scales",
            )
        amounts = [amount for amount in self._discomforts() if amount]
        for extreme in (min(amounts), max(amounts)) if amounts else ():
            for index, scale in enumerate(self.discomfort_scales):
                if not MIN_MONEY <= extreme * scale <= MAX_MONEY:
                    raise InputError(
                        f"discomfort_scales[{index}]",
                        f"turns a discomfort of {extreme:g} into {extreme * scale:g}, "
                        f"but discomforts must be from {MIN_MONEY:g} to {MAX_MONEY:g}",
                    )
        return self

    def _discomforts(self) -> Iterator[float | None]:
        for segment in self.population.segments:
            for law in [segment.discomfort] if segment.discomfort else segment.discomfort_by_slot or []:
                yield law.mean
                yield from (point.discomfort for point in law.points or [])


class ComparisonRow(Result):
    """One mechanism's plan at one level of discomfort."""

    mechanism: Mechanism
    """The mechanism."""
    discomfort_scale: float
    """The factor on every discomfort."""
    cost: Cost
    """The plan's cost, with the dictatorial bound."""
    optimality: Optimality
    """What is proved about the plan."""
    load: LoadCurves
    """The load before and after."""
    warnings: list[Notice]
    """The plan's warnings."""


class ComparisonResult(Result):
    """The mechanisms side by side."""

    currency: str
    """ISO 4217 code of every amount of money."""
    rows: list[ComparisonRow]
    """For each of `discomfort_scales` in turn, a row for each of `mechanisms`."""
