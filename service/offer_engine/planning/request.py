"""The plan request, and the checks that span its parts."""

import json
from collections.abc import Iterator, Sized
from datetime import tzinfo
from importlib.resources import files
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from offer_engine.core.clock import parse_zone
from offer_engine.core.errors import Fault, InputError
from offer_engine.core.schema import Request, Seed
from offer_engine.planning.forecast import Forecast
from offer_engine.planning.population import Population
from offer_engine.planning.tariff import Supply, Tariff

MAX_MOVES = 250_000
MAX_TIME_LIMIT_SECONDS = 600
_ROUNDING = 1e-9

Mechanism = Literal["base", "optimized", "robust", "broadcast"]


def example_request() -> dict[str, Any]:
    """A plan request for Ontario on 6 June 2011. The load is the IESO's, the tiers are the paper's."""
    return json.loads(files("offer_engine").joinpath("examples", "ontario.json").read_bytes())


class SolverOptions(Request):
    """When the search stops."""

    time_limit_seconds: float = Field(default=10, gt=0, le=MAX_TIME_LIMIT_SECONDS)
    """Longest search, in seconds. The final evaluation and the dictatorial cost come on top."""
    gap: float = Field(default=1e-4, ge=0, le=1)
    """The proved gap at which a plan is `optimal`, as a share of the largest possible savings."""
    seed: Seed = 0
    """Seed of the broadcast search. The same request and seed give the same plan."""


class DayRequest(Request):
    """A day to plan, whatever the mechanism."""

    forecast: Forecast
    """The load to plan for."""
    tariff: Tariff
    """What customers pay."""
    supply: Supply
    """What supply costs."""
    population: Population
    """The enrolled customers."""
    solver: SolverOptions = Field(default_factory=SolverOptions)
    """When the search stops."""

    @property
    def customer_clock(self) -> tzinfo:
        return parse_zone(self.tariff.timezone) if self.tariff.timezone else self.forecast.clock

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        slots = len(self.forecast.values)
        if wrong := [
            Fault(field, f"{field} has {len(values)} values but the forecast has {slots} slots")
            for field, values in self._lists_by_slot()
            if values is not None and len(values) != slots
        ]:
            raise InputError.of(wrong)
        self._check_enrolled_load()
        reaches = (segment.reach(self.forecast) for segment in self.population.segments)
        moves = sum(reach * (2 * slots - reach - 1) for reach in reaches)
        if moves > MAX_MOVES:
            raise InputError(
                "population.segments",
                f"allow {moves:,} possible moves, but the limit is {MAX_MOVES:,}; "
                "set max_shift_hours, or use longer slots or fewer segments",
            )
        return self

    def _lists_by_slot(self) -> Iterator[tuple[str, Sized | None]]:
        yield "supply.prices", self.supply.prices
        yield "supply.tiers_by_slot", self.supply.tiers_by_slot
        for index, segment in enumerate(self.population.segments):
            for name in ("load", "movable_share_by_slot", "discomfort_by_slot"):
                yield f"population.segments[{index}].{name}", getattr(segment, name)

    def _check_enrolled_load(self) -> None:
        segments, unit = self.population.segments, self.forecast.unit
        shares = sum(1 if s.load_share is None else s.load_share for s in segments if s.load is None)
        if shares > 1 + _ROUNDING:
            raise InputError(
                "population.segments",
                f"have load_share values that add up to {shares:.10g}, but together they must be at most 1 "
                "(a segment without load_share or load counts as 1)",
            )
        loads = zip(*(segment.load_values(self.forecast) for segment in segments), strict=True)
        for slot, (whole, parts) in enumerate(zip(self.forecast.values, loads, strict=True)):
            if sum(parts) > whole * (1 + _ROUNDING):
                raise InputError(
                    "population.segments",
                    f"have a load of {sum(parts):.10g} {unit} in slot {slot}, "
                    f"but together they must be at most the forecast's {whole:.10g} {unit}",
                )


class PlanRequest(DayRequest):
    """A day, and the mechanism to plan it with."""

    model_config = ConfigDict(json_schema_extra={"examples": [example_request()]})

    mechanism: Mechanism
    """`base` and `optimized` pay on moved energy. `robust` and `broadcast` pay on all energy in a slot."""
