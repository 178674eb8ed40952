"""Floats as the decimals that their JSON text shows."""

from decimal import Decimal


def as_decimal(value: float) -> Decimal:
    """The shortest decimal that reads back as `value`: 0.1, not 0.1000000000000000055."""
    return Decimal(repr(float(value)))


def per_kwh(per_mwh: float) -> str:
    """A price per MWh as plain text per kWh, with every digit kept."""
    return f"{as_decimal(per_mwh).scaleb(-3).normalize():f}"
