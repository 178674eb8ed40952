import pytest

from offer_engine.core.validation import validate
from offer_engine.customers.assignment import assign
from offer_engine.customers.assignment_schema import AssignmentOptions
from offer_engine.customers.saved import SavedAssignment
from tests.openadr.plans import broadcast_plan, robust_plan


@pytest.fixture(scope="session")
def assignments(tmp_path_factory):
    """By mechanism: 200 customers in two segments, of whom a fifth are controls."""
    folder = tmp_path_factory.mktemp("assignments")
    rows = (f"c{number},{'homes' if number % 2 else 'shops'}\n" for number in range(200))
    (roster := folder / "roster.csv").write_text("customer_id,segment\n" + "".join(rows))
    options = validate(AssignmentOptions, {"control_share": 0.2})
    return {
        name: SavedAssignment(plan=plan, result=assign(plan, options, roster, folder / f"{name}.csv"))
        for name, plan in {"broadcast": broadcast_plan(), "robust": robust_plan()}.items()
    }
