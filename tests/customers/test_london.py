"""Real homes from UK Power Networks' Low Carbon London trial, against a plain calculation."""

import csv
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from zoneinfo import ZoneInfo

import pytest

from tests.support.customers import assigned, offer, plan_of, prices_of
from tests.support.needs import shared

LONDON = ZoneInfo("Europe/London")
HALF_HOUR = timedelta(minutes=30)


def files():
    return sorted(shared("data", "meters").glob("*.csv"))


@cache
def homes():
    found = defaultdict(dict)
    for path in files():
        for row in list(csv.reader(path.read_text().splitlines()))[1:]:
            if len(row) == 3:
                found[row[0]][datetime.fromisoformat(f"{row[1]}Z")] = Decimal(row[2])
            elif row[3] != "Null":
                found[row[0]][datetime.strptime(f"{row[2]}Z", "%d/%m/%Y %H:%M:%S%z")] = Decimal(row[3])
    return found


def hourly(home, midnight):
    """The day's hours on London's clock, or None if it has a gap."""
    start, end = midnight.astimezone(UTC), (midnight + timedelta(days=1)).astimezone(UTC)
    halves = [homes()[home].get(start + step * HALF_HOUR) for step in range((end - start) // HALF_HOUR)]
    return None if None in halves else [a + b for a, b in zip(halves[::2], halves[1::2], strict=True)]


def cents(per_mwh_times_kwh):
    return str((Decimal(per_mwh_times_kwh) / 1000).quantize(Decimal("0.01"), ROUND_HALF_UP))


def parts(midnight):
    return {
        "forecast": {"start": midnight.isoformat(), "timezone": "Europe/London"},
        "tariff": {"currency": "GBP"},
    }


@pytest.mark.parametrize(
    ("day", "hours", "settled"),
    [
        ("2012-12-18", 24, 1),
        ("2013-02-19", 24, 5),
        ("2013-03-31", 23, 7),
        ("2013-06-25", 24, 7),
        ("2013-10-27", 25, 6),
    ],
)
def test_broadcast(tmp_path, day, hours, settled):
    midnight = datetime.fromisoformat(day).replace(tzinfo=LONDON)
    discounts = [3.7 * (hour % 8) for hour in range(hours)]
    done = assigned(tmp_path, prices_of(*discounts, **parts(midnight)), homes())
    result = done.settle(*files(), meter_options={"timezone": "UTC"})
    assert result.result.totals.settled == settled
    for home, row in result.rows.items():
        if used := hourly(home, midnight):
            credit = sum(kwh * Decimal(repr(discount)) for kwh, discount in zip(used, discounts, strict=True))
            assert Decimal(row["energy_kwh"]) == sum(used)
            assert (row["charge"], row["credit"]) == (cents(110 * sum(used)), cents(credit))
        else:
            assert (row["status"], row["charge"]) == ("held", None)


@pytest.mark.parametrize("day", ["2013-02-21", "2013-04-03"])
def test_highest_5_of_10(tmp_path, day):
    midnight, moves = datetime.fromisoformat(day).replace(tzinfo=LONDON), [(h + 12, h) for h in range(12)]
    plan = plan_of(*(offer(*move, 90) for move in moves), slots=24, **parts(midnight))
    options = {"baseline": {"rule": {"holiday_country": "GB-ENG"}}, "meter_options": {"timezone": "UTC"}}
    result = assigned(tmp_path, plan, homes()).settle(*files(), **options)
    earlier = [midnight - timedelta(days=back) for back in range(1, 46)]
    working = [d for d in earlier if d.weekday() < 5 and f"{d:%m-%d}" not in ("03-29", "04-01")]
    assert result.result.totals.settled == 7
    assert result.result.totals.credited_kwh > 0
    for home, row in result.rows.items():
        days = sorted(list(filter(None, (hourly(home, d) for d in working)))[:10], key=sum)[5:]
        usual, used = [sum(hour) / 5 for hour in zip(*days, strict=True)], hourly(home, midnight)
        moved = sum(max(0, min(usual[j] - used[j], used[i] - usual[i])) for j, i in moves)
        assert (Decimal(row["credited_kwh"]), row["credit"]) == (moved, cents(90 * moved))
