"""Seeded random plan requests that use every part of the model."""

import numpy as np

from tests.support.days import make_request


def random_request(seed, mechanism, *, most_slots=8, steps=True):
    rng = np.random.default_rng(seed)
    slots = int(rng.integers(2, most_slots + 1))
    values = (rng.uniform(20, 200, slots) * (rng.random(slots) > 0.1)).round(2)
    shares = rng.dirichlet(np.ones(rng.integers(1, 4))) * rng.choice([1, 0.6])
    minutes = int(rng.choice([15, 30, 60, 120]))
    request = make_request(
        mechanism,
        values.tolist(),
        _supply(rng, slots),
        [_segment(rng, f"s{index}", float(share), slots, minutes) for index, share in enumerate(shares)],
        forecast={"slot_minutes": minutes, "error_share": float(rng.choice([0, 0, 0.05]))},
        tariff={"max_discount": float(rng.choice([110, 110, 12]))},
    )
    if rng.random() < 0.3 and steps:
        request["tariff"]["discount_step"] = float(rng.choice([0.01, 0.1, 2.5]))
    return request


def _tiers(rng):
    count = rng.integers(1, 5)
    prices, limits = (
        np.sort(rng.uniform(-20, 150, count)).tolist(),
        np.sort(rng.uniform(10, 200, count)).tolist(),
    )
    return [{"up_to_mw": limits[k], "price": prices[k]} for k in range(count - 1)] + [{"price": prices[-1]}]


def _supply(rng, slots):
    forms = [
        {"tiers": _tiers(rng)},
        {"tiers_by_slot": [_tiers(rng) for _ in range(slots)]},
        {"prices": rng.uniform(-20, 150, slots).tolist()},
    ]
    return forms[rng.integers(3)]


def _discomfort(rng):
    mean, exponent = float(10 ** rng.uniform(0, 1.8)), float(rng.choice([0, 0.5, 1, 1, 2]))
    distribution = str(rng.choice(["exponential", "uniform", "table"]))
    if distribution != "table":
        return {"distribution": distribution, "mean": mean, "exponent": exponent}
    count = rng.integers(1, 5)
    pairs = zip(np.sort(rng.uniform(0.1, 3, count)) * mean, np.sort(rng.random(count).round(1)), strict=True)
    points = [{"discomfort": float(discomfort), "share": float(share)} for discomfort, share in pairs]
    return {"distribution": "table", "exponent": exponent, "points": points}


def _segment(rng, name, share, slots, minutes):
    segment = {"name": name, "load_share": share, "correlation": str(rng.choice(["shared", "independent"]))}
    if rng.random() < 0.3:
        segment["movable_share_by_slot"] = rng.random(slots).round(1).tolist()
        segment["discomfort_by_slot"] = [_discomfort(rng) for _ in range(slots)]
    else:
        segment |= {"movable_share": float(rng.choice([1, 0.3])), "discomfort": _discomfort(rng)}
    if rng.random() < 0.4:
        segment["max_shift_hours"] = int(rng.integers(1, slots)) * minutes / 60
    return segment
