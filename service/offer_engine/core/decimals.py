"""Floats as the decimals that their JSON text shows."""

from collections.abc import Iterable
from decimal import Decimal


def as_decimal(value: float) -> Decimal:
    """The shortest decimal that reads back as `value`: 0.1, not 0.1000000000000000055."""
    return Decimal(repr(float(value)))


def to_digits(values: Iterable[float], digits: int, most: float) -> list[float]:
    """Each value with that many significant digits, but not above `most`."""
    return [min(float(f"{value:.{digits}g}"), most) for value in values]


def per_kwh(per_mwh: float) -> str:
    """A price per MWh as plain text per kWh, with every digit kept."""
    return f"{as_decimal(per_mwh).scaleb(-3).normalize():f}"
