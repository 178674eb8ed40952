"""The form for a day: refusals, files, and what it must not lose."""

import pytest
from playwright.sync_api import expect

from offer_engine.customers.settlement_schema import BaselineAdjustment, BaselineRule
from offer_engine.formats.forecast_schema import ForecastOptions
from offer_engine.formats.readings_schema import ReadingOptions, RosterOptions
from tests.support.days import make_request, segment


def fault_beside(tab, label):
    return tab.page.locator(".field", has=tab.field(label)).locator(".fault")


def test_a_refused_input_is_explained_beside_its_field(tab, server):
    tab.open()
    tab.field("Price of tier 2").fill("5")
    tab.press("Run plan")
    expect(fault_beside(tab, "Price of tier 2")).to_contain_text("tier prices must rise with load")
    expect(tab.field("Price of tier 2")).to_be_focused()
    assert tab.take_refusals() == [422]

    tab.field("Price of tier 2").fill("72,5")
    tab.field("Movable share").fill("140")
    tab.press("Run plan")
    expect(fault_beside(tab, "Price of tier 2")).to_contain_text("“72,5” is not a number")
    expect(fault_beside(tab, "Movable share")).to_have_text("Must be from 0 to 100 %.")

    tab.field("Price of tier 2").fill("72.5")
    tab.field("Movable share").fill("7")
    tab.page.reload()
    tab.field("Flat rate").press("Enter")
    request = tab.job(server)["request"]
    assert request["supply"]["tiers"][1]["price"] == 72.5
    assert request["population"]["segments"][0]["movable_share"] == 0.07


def test_the_readers_questions_are_answered_before_anything_is_planned(tab, server, tmp_path):
    path = tmp_path / "two areas.csv"
    path.write_text(
        "time,North,South\n" + "".join(f"2024-06-03 {h:02}:00,{90 - h},{50 + h}\n" for h in range(24))
    )
    tab.open()
    tab.upload("Choose a forecast file", path)
    expect(fault_beside(tab, "Time zone")).to_be_visible()
    tab.field("Time zone").fill("Europe/Berlin")
    tab.press("Read the file")
    expect(fault_beside(tab, "Load column")).to_contain_text("South")
    tab.press("Run plan")
    expect(tab.page.get_by_text("This file has not been read")).to_be_visible()
    tab.field("Unit").select_option("MW")
    tab.press("South")
    expect(tab.page.get_by_text("No tier limit lies within this load")).to_be_visible()
    assert tab.take_refusals() == [422]

    tab.press("Run plan")
    request = tab.job(server)["request"]
    assert request["forecast"]["values"] == list(range(50, 74))
    assert "timezone" not in request["tariff"], "Toronto's clock must not follow a Berlin forecast"


TABLE = {"distribution": "table", "points": [{"discomfort": 4, "share": 0.35}]}
BY_SLOT = {
    "name": "by slot",
    "load": [30.5, 10],
    "movable_share_by_slot": [1 / 3, 0.07],
    "discomfort_by_slot": [TABLE, {"distribution": "uniform", "mean": 5}],
    "correlation": "independent",
}


@pytest.mark.parametrize(
    "supply",
    [
        {"prices": [90, -5]},
        {"tiers_by_slot": [[{"up_to_mw": 70, "price": 1}, {"price": 90}], [{"price": 5}]]},
    ],
)
def test_a_copy_of_a_past_request_keeps_every_field(tab, server, finish, supply):
    segments = [BY_SLOT, {"name": "table", "load_share": 0.1, "discomfort": TABLE}]
    request = make_request("robust", supply=supply, segments=segments, tariff={"discount_step": 0.5})
    plan = finish("plans", request)
    tab.open(f"plans/{plan['id']}")
    tab.press("Edit a copy")
    expect(tab.field("Load of each slot")).to_have_value("30.5, 10")
    chosen = tab.field("Given as").input_value()
    tab.field("Given as").select_option("tiers")
    tab.field("Given as").select_option(chosen)
    tab.field("Flat rate").fill("120")
    tab.press("Run plan")
    assert tab.job(server)["request"] == plan["request"] | {"tariff": request["tariff"] | {"flat_rate": 120}}


def test_a_file_in_another_unit_warns_of_the_segments_loads(tab, finish, tmp_path):
    path = tmp_path / "load.csv"
    path.write_text("time,kW\n" + "".join(f"2024-06-03 {h:02}:00,900\n" for h in range(24)))
    plan = finish("plans", make_request("robust", segments=[segment(load=[30, 10])]))
    tab.open(f"plans/{plan['id']}")
    tab.press("Edit a copy")
    tab.upload("Choose a forecast file", path)
    tab.field("Time zone").fill("Europe/Berlin")
    tab.press("Read the file")
    expect(tab.page.get_by_text("were in MW, and now count as kW")).to_be_visible()


def test_tiers_and_segments_are_edited_by_keyboard(tab, server):
    tab.open()
    tab.button("Remove tier 3").press("Enter")
    tab.button("Add a tier").press("Enter")
    expect(tab.button("Add a tier")).to_be_focused()
    tab.field("Limit of tier 2").fill("18000")
    tab.field("Price of tier 3").fill("200")
    tab.field("Share of the forecast").fill("60")
    tab.button("Add a segment").press("Enter")
    for text in ("cars", "10", "", "2"):
        tab.page.keyboard.type(text)
        tab.page.keyboard.press("Tab")
    tab.page.keyboard.press("Enter")
    request = tab.job(server)["request"]
    assert request["supply"]["tiers"][1:] == [{"up_to_mw": 18000, "price": 72.46}, {"price": 200}]
    expected = segment("cars", mean=2, load_share=0.1)
    del expected["discomfort"]["exponent"]
    assert request["population"]["segments"][1] == expected


def test_every_option_that_a_reader_may_ask_for_has_a_field(tab, server, finish):
    def assert_fields(schema, prefix="", but=None):
        tab.page.locator("form").wait_for()
        names = tab.page.locator("form [name]").evaluate_all("controls => controls.map((it) => it.name)")
        assert {prefix + name for name in schema.model_fields if name != but} <= set(names)

    tab.open()
    tab.press("Try the sample file")
    expect(tab.page.get_by_text("What was detected")).to_be_visible()
    assert_fields(ForecastOptions)

    plan = {"plan_id": finish("plans", make_request())["id"]}
    roster = finish("samples", plan | {"customers": 100})["result"]["roster_file_id"]
    tab.open(f"plans/{plan['plan_id']}/assign")
    expect(tab.card("Roster")).to_be_visible()
    assert_fields(RosterOptions, "roster_options.", but="date_order")

    tab.open(f"assignments/{finish('assignments', plan | {'roster_file_id': roster})['id']}/settle")
    expect(tab.card("Baselines")).to_be_visible()
    assert_fields(ReadingOptions, "meter_options.")
    assert_fields(ReadingOptions, "baseline.file_options.")
    tab.page.get_by_text("By a rule").click()
    assert_fields(BaselineRule, "baseline.rule.", but="adjustment")
    assert_fields(BaselineAdjustment, "baseline.rule.adjustment.")
