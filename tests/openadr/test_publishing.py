import copy
import socket

import pytest

from offer_engine.core.errors import InputError
from offer_engine.core.progress import silent
from offer_engine.openadr.day import Day
from offer_engine.openadr.publishing import publish_day
from offer_engine.openadr.settings import read_vtn_settings
from offer_engine.openadr.vtn import TRIES, VtnError
from tests.support.vtn import SECRET, mock_vtn

DAY = "offer-engine 2024-06-03T04:00:00Z"
POST, LIST = "POST /events", "GET /events"


def event(cohort="a", prices=(0.11, 0.1071), day=DAY, start="2024-06-03T00:00:00-04:00"):
    return {
        "programID": "p1",
        "eventName": f"{day} {cohort}",
        "targets": [cohort],
        "payloadDescriptors": [{"payloadType": "PRICE", "units": "KWH", "currency": "CAD"}],
        "intervalPeriod": {"start": start, "duration": "PT1H"},
        "intervals": [
            {"id": i, "payloads": [{"type": "PRICE", "values": [p]}]} for i, p in enumerate(prices)
        ],
    }


@pytest.fixture
def vtn(monkeypatch):
    with mock_vtn() as vtn:
        for name, value in vtn.environment.items():
            monkeypatch.setenv(name, value)
        yield vtn


def publish(*events, **options):
    return publish_day(Day("p1", DAY, events), read_vtn_settings(), silent, **options)


def actions(publication):
    assert publication.warnings == []
    return [event.action for event in publication.events]


def answering(status, **headers):
    return lambda serve: (status, {"title": "Not now"}, headers)


def storing_then(answer):
    return lambda serve: serve() and answer


def test_publishing_again_posts_nothing(vtn):
    first = publish(event("a"), event("b"))
    second = publish(event("a"), event("b"))
    assert (actions(first), actions(second)) == (["created"] * 2, ["unchanged"] * 2)
    assert [e.id for e in first.events] == [e.id for e in second.events] == list(vtn.events)


@pytest.mark.parametrize("page_size", [50, 7])
def test_an_event_is_found_behind_many_pages(vtn, page_size):
    vtn.page_size = page_size
    for number in range(120):
        vtn.store({"programID": "p1", "eventName": f"theirs {number}" if number else None})
    vtn.store(event())
    assert actions(publish(event())) == ["unchanged"]


def test_a_vtn_that_ignores_skip_is_not_posted_to(vtn):
    vtn.mishaps[LIST] = [lambda serve: (200, [{"id": "same", "programID": "p1"}])] * 2
    with pytest.raises(VtnError, match="ignores `skip`"):
        publish(event())
    assert POST not in vtn.calls


def test_an_event_that_the_vtn_writes_its_own_way_is_the_same(vtn):
    period = {"start": "2024-06-03T04:00:00.000Z", "duration": "P0Y0M0DT1H0M0S", "randomizeStart": None}
    vtn.as_stored = lambda event: event | {"intervalPeriod": period, "priority": None}
    publish(event())
    assert actions(publish(event())) == ["unchanged"]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (event(prices=(0.11, 0.10710001)), "has the price 0.10710001 in slot 1, not 0.1071"),
        (event(prices=(0.11, 0.1071, 0.11)), "has other intervals"),
        ({"targets": None}, "has other targets"),
        ({"payloadDescriptors": [{"units": "KWH", "currency": "USD"}]}, "has another currency"),
        ({"intervals": None}, "is not a series of prices"),
        ({"eventName": DAY}, "is not among the new events"),
    ],
)
def test_another_event_for_the_day_stops_everything(vtn, change, said):
    vtn.store(event("a") | change)
    before = copy.deepcopy(vtn.events)
    with pytest.raises(InputError, match=f"(?s){said}.*nothing was changed.*--replace"):
        publish(event("new"), event("a"))
    assert vtn.events == before


def test_replace_leaves_exactly_the_new_events_and_spares_all_others(vtn):
    yesterday = event(day="offer-engine 2024-06-02T04:00:00Z", start="2024-06-02T00:00:00-04:00")
    others = [yesterday, event(day="Their day"), event() | {"programID": "p2"}]
    spared = [vtn.store(each)["id"] for each in others]
    for stored in (event("a", prices=(0.1, 0.1)), event("b"), event("b"), event("gone")):
        vtn.store(stored)
    wanted = event("a"), event("b"), event("c")
    done = publish(*wanted, replace=True)
    assert actions(done) == ["replaced", "unchanged", "created", "deleted", "deleted"]
    assert list(vtn.events) == spared + [each.id for each in done.events[:3]]
    assert actions(publish(*wanted)) == ["unchanged"] * 3


@pytest.mark.parametrize(
    ("mishap", "posts"),
    [
        (answering(503), 2),
        (answering(429), 2),
        (lambda serve: None, 2),
        (storing_then(None), 1),
        (storing_then((500, {})), 1),
        (storing_then((504, {})), 1),
        (storing_then((201, "<html>")), 1),
    ],
)
def test_a_failed_post_is_repeated_only_if_it_was_not_stored(vtn, mishap, posts):
    vtn.mishaps[POST] = [mishap]
    [published] = publish(event()).events
    assert (list(vtn.events), vtn.calls.count(POST)) == ([published.id], posts)


def test_a_post_that_the_vtn_may_still_be_working_on_is_never_repeated(vtn, monkeypatch):
    monkeypatch.setenv("OFFER_ENGINE_VTN_TIMEOUT_SECONDS", "1")
    vtn.mishaps[POST] = [lambda serve: vtn.closing.wait() and None]
    with pytest.raises(VtnError, match=r"timed out.*0 of 1 events are done"):
        publish(event())
    assert vtn.calls.count(POST) == 1


def test_pauses_double_and_heed_retry_after(vtn, monkeypatch):
    pauses = []
    monkeypatch.setattr("tenacity.nap.time.sleep", pauses.append)
    monkeypatch.setenv("OFFER_ENGINE_VTN_BACKOFF_SECONDS", "1")
    vtn.mishaps[LIST] = [answering(500)] * 3 + [answering(429, **{"Retry-After": "40"})]
    assert actions(publish(event())) == ["created"]
    assert [int(pause) for pause in pauses] == [1, 2, 4, 40]


def test_a_run_that_gives_up_is_finished_by_the_next(vtn):
    vtn.mishaps[POST] = [lambda serve: serve()] + [answering(503)] * TRIES
    with pytest.raises(VtnError, match=r"503 'Not now'; gave up after 5 tries. 1 of 2 events are done"):
        publish(event("a"), event("b"))
    assert actions(publish(event("a"), event("b"))) == ["unchanged", "created"]


@pytest.mark.parametrize("status", [307, 400, 409])
def test_a_refusal_is_not_retried_nor_a_redirect_followed(vtn, status):
    vtn.mishaps[POST] = [answering(status, Location=f"{vtn.url}/events")]
    with pytest.raises(VtnError, match=f"answered {status}"):
        publish(event())
    assert vtn.calls.count(POST) == 1


def test_an_expired_token_is_renewed(vtn):
    vtn.mishaps[POST] = [lambda serve: vtn.tokens.clear() or serve()]
    assert actions(publish(event())) == ["created"]
    assert (len(vtn.events), vtn.calls.count("POST /auth/token")) == (1, 2)


def test_a_wrong_secret_is_reported_but_not_shown(vtn, monkeypatch):
    monkeypatch.setenv("OFFER_ENGINE_VTN_CLIENT_SECRET", "mistyped")
    with pytest.raises(VtnError, match=r"401 'invalid_client: Not \*\*\*'"):
        publish(event())
    assert vtn.calls == ["POST /auth/token"]


def test_tokens_may_come_from_another_server(vtn, monkeypatch):
    with mock_vtn() as issuer:
        issuer.tokens = vtn.tokens
        monkeypatch.setenv("OFFER_ENGINE_VTN_TOKEN_URL", f"{issuer.url}/auth/token")
        assert actions(publish(event())) == ["created"]
    assert issuer.calls == ["POST /auth/token"]
    assert "POST /auth/token" not in vtn.calls


def test_a_vtn_that_is_down_is_named(vtn, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("OFFER_ENGINE_VTN_URL", url := f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(VtnError, match=f"{url}/auth/token failed.*gave up after 5 tries$"):
            publish(event())


def test_reading_back_shows_what_the_vtn_changed_or_hides(vtn):
    vtn.as_stored = lambda stored: event(prices=(0.11, 0.11))
    assert [warning.code for warning in publish(event()).warnings] == ["event_differs"]
    vtn.page_size = 0
    assert [warning.code for warning in publish(event()).warnings] == ["event_not_listed"]


@pytest.mark.parametrize(("hour", "codes"), [("05", ["events_overlap"]), ("06", [])])
def test_a_plan_with_another_start_that_prices_the_same_hours_is_pointed_out(vtn, hour, codes):
    start = f"2024-06-03T{hour}:00:00Z"
    vtn.store(event(day=f"offer-engine {start}", start=start))
    assert [warning.code for warning in publish(event()).warnings] == codes


@pytest.mark.parametrize(
    ("name", "value", "said"),
    [
        ("URL", "", "is required"),
        ("CLIENT_SECRET", "", "is required"),
        ("URL", "http://vtn.example", "must start with https://"),
        ("TOKEN_URL", "http://vtn.example/token", "must start with https://"),
        ("URL", "https://me:word@vtn.example", "must hold no user"),
        ("URL", "vtn.example", "valid URL"),
    ],
)
def test_bad_settings_name_their_variable(vtn, monkeypatch, name, value, said):
    monkeypatch.setenv(f"OFFER_ENGINE_VTN_{name}", value)
    with pytest.raises(InputError, match=f"OFFER_ENGINE_VTN_{name}: .*{said}") as caught:
        read_vtn_settings()
    assert SECRET not in str(caught.value)
