"""ISO 4217 currencies."""

from iso4217 import Currency


def minor_digits(code: str) -> int:
    """Decimals of the currency's minor unit: 2 for CAD, 0 for JPY. Raises `ValueError` for other codes."""
    try:
        digits = Currency(code).exponent
    except ValueError:
        digits = None
    if digits is None:
        raise ValueError(f"{code[:20]!r} is not an ISO 4217 currency; give a code such as CAD, EUR or USD")
    return digits
