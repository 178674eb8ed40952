"""Days and discounts for tests of the broadcast mechanism."""

FINE_CASES = ["australia-negative-prices", "germany-100-slots", "california-288-slots"]
HOURLY_CASES = [
    f"ontario-{name}"
    for name in (
        "by-slot", "discount-step", "distance-blind", "forecast-error", "heatwave", "independent",
        "nothing-to-save", "summer-mean-1", "summer-mean-3", "summer-mean-6", "summer-mean-10", "table",
        "winter",
    )
]  # fmt: skip
CASES = HOURLY_CASES + FINE_CASES


def table_segment(points, **fields):
    points = [{"discomfort": discomfort, "share": share} for discomfort, share in points]
    return {"name": "all", "discomfort": {"distribution": "table", "points": points}} | fields


def random_discounts(rng, day):
    """Discounts on four levels, so that many tie."""
    return rng.integers(0, 4, day.slots) * rng.choice([0.5, 4.0])
