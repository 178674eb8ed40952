"""How long work tells its caller how far it is."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the fraction done (0 to 1) and a short message. It may be called often, so receivers throttle."""


def silent(fraction: float, message: str) -> None:
    """Progress that nobody watches."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Progress for a step that fills `start` to `end` of the whole."""
    return lambda fraction, message: progress(start + (end - start) * fraction, message)
