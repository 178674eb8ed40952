"""What an API key may do."""

from enum import StrEnum


class Scope(StrEnum):
    READ = "read"
    """Read plans, evaluations, comparisons, simulations and calibrations."""
    RUN = "run"
    """Create, cancel and delete jobs, and parse forecasts."""
    CUSTOMERS = "customers"
    """Reach customers' data: files, assignments and settlements."""
