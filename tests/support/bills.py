"""A small day that goes from plan to bill over HTTP: two hours, twenty customers, 100 kWh in each hour."""

from tests.support.calls import succeed, upload
from tests.support.days import make_request

CUSTOMERS = [f"{number:05}" for number in range(20)]
PLAN = make_request("robust")
ROSTER = "".join(f"{line}\n" for line in ["customer_id", *CUSTOMERS]).encode()
READINGS = b"customer_id,start,kwh\n" + b"".join(
    f"{customer},2024-06-03T0{hour}:00:00Z,100\n".encode() for customer in CUSTOMERS for hour in (0, 1)
)
CHARGE = "440.00"


def assign(server, request=PLAN):
    """A new plan's assignment."""
    plan = succeed(server, "plans", request)
    return succeed(server, "assignments", {"plan_id": plan["id"], "roster_file_id": upload(server, ROSTER)})


def settle(server, assignment, **options):
    request = {"assignment_id": assignment["id"], "meter_file_ids": [upload(server, READINGS)]}
    settlement = succeed(server, "settlements", request | options)
    totals = settlement["result"]["totals"]
    assert (totals["settled"], totals["charge"]) == (len(CUSTOMERS), CHARGE)
    return settlement
