"""A job's page: its states, its words, and what it hands out."""

import json
import os
import subprocess

import pytest
from playwright.sync_api import expect

from offer_engine.planning.request import example_request
from tests.support.browser import TABLET, Tab
from tests.support.days import make_request, segment
from tests.support.needs import program
from tests.support.server import running_server

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_running_job_shows_progress_outlasts_a_lost_connection_and_is_cancelled(tab, server):
    request = example_request() | {"discomfort_scales": list(range(1, 26))}
    request["forecast"] |= {"values": request["forecast"]["values"] * 12, "slot_minutes": 5}
    del request["mechanism"]
    job = server.http.post("/v1/comparisons?wait=0", json=request).json()
    tab.open(f"comparisons/{job['id']}")
    expect(tab.page.get_by_role("progressbar")).to_be_visible()
    tab.context.set_offline(True)
    expect(tab.page.get_by_text("The service is out of reach")).to_be_visible()
    tab.context.set_offline(False)
    expect(tab.page.get_by_text("The service is out of reach")).to_have_count(0)
    tab.problems[:] = [text for text in tab.problems if "ERR_INTERNET_DISCONNECTED" not in text]
    tab.press("Cancel")
    expect(tab.page.get_by_text("This comparison was cancelled")).to_be_visible()
    assert tab.job(server)["status"] == "cancelled"


def test_past_jobs_are_paged(tab, server):
    request = make_request("broadcast") | {"discounts": [0, 1]}
    ids = [server.http.post("/v1/evaluations", json=request).json()["id"] for _ in range(21)]
    tab.open("jobs/evaluations")
    first = tab.page.locator("tbody a").first
    expect(first).to_have_attribute("href", f"#/evaluations/{ids[-1]}")
    tab.press("Older")
    expect(first).to_have_attribute("href", f"#/evaluations/{ids[0]}")
    tab.press("Newer")
    expect(tab.page.locator("tbody a")).to_have_count(20)


def test_an_unknown_job_or_address_says_so(tab):
    tab.open("plans/plan_none")
    expect(tab.page.get_by_role("alert")).to_contain_text("plan_none")
    assert tab.take_refusals() == [404]
    tab.open("constructor/x")
    expect(tab.page.get_by_role("alert")).to_contain_text("no page at this address")


def test_names_stay_text_in_tooltips_downloads_and_the_curl_command(tab, server, finish, tmp_path):
    names = [MARKUP, "=1+1", 'it\'s "$(touch ran)" `touch ran` \\ é']
    request = make_request("robust", segments=[segment(name, load_share=0.1) for name in names])
    plan = finish("plans", request)
    tab.open(f"plans/{plan['id']}")
    canvas = tab.card("Offers by slot").locator("canvas").first
    canvas.hover(position={"x": 0.75 * canvas.bounding_box()["width"], "y": 150})
    expect(tab.page.locator(".tip")).to_contain_text(MARKUP)
    expect(tab.page.locator("main img")).to_have_count(0)

    rows = tab.download_rows(tab.button("Download CSV: Offers"))
    assert {row["Segment"] for row in rows} == {MARKUP, "'=1+1", names[2]}

    program("curl")
    tab.press("Copy as curl")
    command = tab.field("Command").input_value()
    answer = subprocess.run(["sh", "-c", command], cwd=tmp_path, capture_output=True, check=True).stdout
    assert json.loads(answer)["request"] == plan["request"]
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("start", "hours", "third_and_fourth"),
    [
        ("2024-10-27T00:00:00+02:00", 25, ["02:00 UTC+02:00", "02:00 UTC+01:00"]),
        ("2024-03-31T00:00:00+01:00", 23, ["03:00", "04:00"]),
    ],
)
def test_times_are_on_the_plans_clock_when_it_changes(tab, finish, start, hours, third_and_fourth):
    forecast = {"start": start, "timezone": "Europe/Berlin"}
    plan = finish("plans", make_request(values=[60 + hour for hour in range(hours)], forecast=forecast))
    tab.page.set_viewport_size(TABLET)
    tab.open(f"plans/{plan['id']}")
    tab.unfold("Show as a table")
    starts = tab.card("Load before and after").locator("td:first-child")
    expect(starts).to_have_count(10)
    assert starts.all_inner_texts()[2:4] == third_and_fourth
    assert tab.page.evaluate("document.documentElement.scrollWidth") <= TABLET["width"]
    for _ in range(2):
        tab.card("Load before and after").get_by_role("button", name="Next").click()
    expect(starts.last).to_have_text("23:00")

    tab.press("Edit a copy")
    expect(tab.card("Forecast")).to_contain_text(f"({hours} hours: the clock changes) · Europe/Berlin time")
    expect(tab.card("Forecast")).to_contain_text("at 23:00")


def test_certainty_claims_no_more_than_is_proved(tab, finish):
    tab.open(f"plans/{finish('plans', make_request('broadcast'))['id']}")
    expect(tab.page.get_by_text("Best found, not proved")).to_be_visible()
    expect(tab.card("Discounts by slot")).to_be_visible()

    # A wide requested gap may end as `optimal` far from the best. When it does is the solver's affair.
    loose = finish("plans", make_request())
    loose["result"]["optimality"] |= {"status": "optimal", "stopped_by": "gap", "gap": 0.25}
    tab.page.route(f"**/v1/plans/{loose['id']}*", lambda route: route.fulfill(json=loose))
    tab.open(f"plans/{loose['id']}")
    expect(tab.page.get_by_text("At least 75 % of best")).to_be_visible()
    expect(tab.page.get_by_text("stopped at the gap that you asked for")).to_be_visible()
    expect(tab.page.get_by_text("Proved optimal")).to_have_count(0)

    tab.open(f"plans/{finish('plans', make_request(supply={'prices': [5, 5]}))['id']}")
    expect(tab.page.get_by_text("the best plan is to offer nothing")).to_be_visible()
    expect(tab.page.get_by_text("Check before you act on this")).to_be_visible()


def test_a_key_is_asked_for_and_stays_out_of_the_curl_command(browser, tmp_path):
    key = "a-long-key-for-the-page-0123456789abcdef"
    with running_server(tmp_path, workers=0, api_keys=key) as server, Tab(browser, server.url) as tab:
        tab.open("jobs")
        tab.field("API key").fill("not-the-key")
        tab.press("Use key")
        expect(tab.page.get_by_text("That key was refused")).to_be_visible()
        tab.field("API key").fill(key)
        tab.page.keyboard.press("Enter")
        expect(tab.page.get_by_text("No plans yet")).to_be_visible()
        assert tab.take_refusals() == [401, 401]

        tab.follow("Start with a plan")
        tab.press("Run plan")
        expect(tab.page.get_by_text("Waiting for a free worker")).to_be_visible()
        tab.press("Copy as curl")
        command = tab.field("Command").input_value()
        assert key not in command + tab.page.content() + tab.page.url
        program("curl")
        command = command.replace("/v1/plans", "/v1/plans?wait=0")
        answer = subprocess.check_output(["sh", "-c", command], env=os.environ | {"OFFER_ENGINE_KEY": key})
        assert json.loads(answer)["status"] == "queued"

        tab.press("Close")
        tab.press("Forget key")
        tab.press("Close")
        expect(tab.page.get_by_role("alert")).to_contain_text("needs an API key")
        assert set(tab.take_refusals()) == {401}
