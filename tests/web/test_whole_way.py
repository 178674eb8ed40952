"""From a forecast file to a bill, as an analyst goes."""

import json
import re
from decimal import Decimal

import numpy as np
from playwright.sync_api import expect

from offer_engine.planning.request import example_request
from tests.support.days import make_request

MARKUP = "<img src=x onerror=alert(1)>"


def assert_comes_back(tab, *, card):
    """A reload shows the job again, with the segment's name still as text."""
    tab.page.reload()
    expect(tab.card(card)).to_be_visible()
    expect(tab.page.locator("main img")).to_have_count(0)


def plan_from_a_file(tab, server):
    tab.open()
    tab.drop("Choose a forecast file", "load.csv", tab.download(tab.button("Download it")).read_text())
    expect(tab.field("Time zone")).to_have_attribute("aria-invalid", "true")
    tab.field("Time zone").fill("-05:00")
    tab.field("Time zone").press("Enter")
    expect(tab.page.get_by_text("What was detected")).to_be_visible()
    tab.field("Name").fill(MARKUP)
    tab.press("Run plan")

    plan = tab.job(server)
    assert plan["request"]["forecast"]["values"] == example_request()["forecast"]["values"]
    assert plan["request"]["tariff"]["timezone"] == "America/Toronto"
    expect(tab.figure("Savings")).to_have_text(f"CAD {plan['result']['cost']['savings']:,.0f}")
    expect(tab.page.get_by_text("Proved optimal")).to_be_visible()
    expect(tab.card("Billing rules").get_by_role("cell", name=MARKUP, exact=True)).to_have_count(6)
    assert json.loads(tab.download(tab.button("Download JSON")).read_text()) == plan
    assert_comes_back(tab, card="Load before and after")
    return plan


def compare(tab, server):
    tab.follow("Compare")
    tab.field("Factors on discomfort").fill("1, 3")
    tab.field("Time limit of each plan").fill("0.2")
    tab.press("Run comparison")
    rows = tab.job(server)["result"]["rows"]
    assert len(rows) == 8
    saved = tab.download_rows(tab.button("Download CSV: Comparison"))
    assert [float(row["Savings (CAD)"]) for row in saved] == [row["cost"]["savings"] for row in rows]
    expect(tab.card("Savings over flexibility").locator("canvas")).to_be_visible()
    assert_comes_back(tab, card="Every plan")


def stress(tab, server):
    tab.follow("Stress test")
    tab.field("Customers").fill("500")
    tab.field("Simulated days").fill("10")
    tab.field("Forecast error").fill("7")
    tab.press("Run stress test")
    job = tab.job(server)
    assert job["request"]["forecast_error_share"] == 0.07
    mean = f"CAD {job['result']['savings']['mean']:,.0f}"
    expect(tab.figure("Mean savings")).to_have_text(mean.replace("-", "−"))
    assert_comes_back(tab, card="Spread of savings")


def assign(tab, server):
    tab.follow("Assign")
    tab.press("Use a sample roster")
    roster = tab.download(tab.button("Download"))
    tab.upload("Choose a roster", roster)
    expect(tab.page.locator(".file strong")).to_have_text(roster.name)
    tab.press("Assign offers")
    groups = tab.job(server)["result"]["groups"]
    rows = tab.download_rows(tab.button("Download the assignment"))
    offered = [row["customer_id"] for row in rows if row["group"] == "offer"]
    assert len(offered) == groups["offer"] > 0
    expect(tab.figure("Get an offer")).to_have_text(f"{len(offered):,}")
    assert_comes_back(tab, card="Cohorts")
    tab.field("Customer id").fill(offered[0])
    tab.press("Look up")
    expect(tab.card("One customer’s offers")).to_contain_text(f"(segment {MARKUP}) gets discounts")


def settle(tab, server):
    tab.follow("Settle from readings")
    tab.press("Use sample readings")
    expect(tab.page.locator(".file strong")).to_have_text(["sample-readings.csv", "sample-baselines.csv"])
    tab.press("Settle")
    result = tab.job(server)["result"]
    rows = tab.download_rows(tab.button("Download the settlement"))
    due = sum(Decimal(row["amount_due"]) for row in rows)
    expect(tab.figure("Amount due")).to_have_text(f"CAD {due:,}")
    planned, measured = (
        np.array([s[name] for s in result["measured"]]) for name in ("planned_kwh", "measured_kwh")
    )
    assert np.linalg.norm(measured - planned) < 0.15 * np.linalg.norm(planned)
    assert_comes_back(tab, card="Measured beside planned shift")
    expect(tab.page.get_by_text("everything is made up")).to_be_visible()


def test_file_plan_comparison_stress_assignment_settlement(tab, server):
    plan = plan_from_a_file(tab, server)
    compare(tab, server)
    tab.follow("Plan")
    expect(tab.card("Billing rules")).to_be_visible()
    tab.follow("Past jobs")
    tab.page.locator(f"a[href$='{plan['id']}']").click()
    stress(tab, server)
    assign(tab, server)
    settle(tab, server)


def test_a_sample_pilot_is_fitted_and_reaches_the_form(tab, server, finish):
    finish("plans", example_request())
    tab.open("pilot")
    tab.press("Use a sample pilot")
    expect(tab.page.locator(".file strong")).to_have_text("sample-pilot.csv")
    tab.press("Fit the pilot")
    mean = tab.job(server)["result"]["segments"][0]["discomfort"]["mean"]
    assert_comes_back(tab, card="Fitted flexibility")
    tab.press("Use in the plan form")
    assert float(tab.field("Mean discomfort").input_value()) == mean != 3

    tab.open("jobs/samples")
    tab.page.locator("tbody a").first.click()
    assert len(tab.download_rows(tab.button("Download the pilot"))) == 12


def test_an_evaluation_is_settled_from_uploads_with_a_baseline_rule(tab, server, finish, tmp_path):
    offers = [{"segment": "all", "from_slot": 0, "to_slot": 1, "fraction": 1, "discount": 100}]
    evaluation = finish("evaluations", make_request() | {"offers": offers})
    roster, history, today = (tmp_path / f"{name}.csv" for name in ("roster", "history", "today"))
    roster.write_text("account\na\nb\n")
    history.write_text("customer_id,start,kwh\n" + "".join(f"a,2024-05-31T0{h}:00Z,10\n" for h in (0, 1)))
    today.write_text("customer_id,start,kwh\na,2024-06-03T00:00Z,4\na,2024-06-03T01:00Z,16\n")

    tab.open(f"evaluations/{evaluation['id']}")
    expect(tab.page.get_by_text("your own offers")).to_be_visible()
    tab.follow("Assign")
    tab.upload("Choose a roster", roster)
    expect(tab.page.locator(".file strong")).to_have_text("roster.csv")
    tab.field("Control group").fill("0")
    tab.unfold("Other column names")
    tab.field("Customer column").fill("misspelt")
    tab.press("Assign offers")
    expect(tab.page.get_by_role("alert").first).to_contain_text("This assignment failed")
    expect(tab.field("Customer column")).to_have_attribute("aria-invalid", "true")
    tab.field("Customer column").fill("account")
    tab.press("Assign offers")

    tab.follow("Settle from readings")
    tab.upload("Choose meter readings", [history, today])
    expect(tab.page.locator(".file strong")).to_have_count(2)
    tab.page.get_by_role("radio", name=re.compile("By a rule")).check()
    tab.field("Average over").fill("1")
    tab.field("Out of the latest").fill("1")
    tab.press("Settle")
    expect(tab.figure("Credits")).to_have_text("CAD 0.60")
    expect(tab.page.get_by_text("1 customer held, and not billed")).to_be_visible()
    expect(tab.page.get_by_text("The shift was not measured")).to_be_visible()
