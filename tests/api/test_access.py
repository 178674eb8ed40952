"""Keys and scopes."""

import json
import re

import pytest
from fastapi.routing import iter_route_contexts

from offer_engine.api.app import api_app
from offer_engine.jobs import keys
from offer_engine.jobs.scopes import Scope
from tests.support.calls import problem, submit, upload
from tests.support.days import make_request
from tests.support.server import deployment

ENVIRONMENT_KEYS = "first-environment-secret", "second-environment-secret"
PUBLIC = {
    "/",
    "/page/{name}",
    "/healthz",
    "/readyz",
    "/metrics",
    "/openapi.json",
    "/docs",
    "/docs/static/{path}",
    "/docs/oauth2-redirect",
}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    with deployment(tmp_path_factory.mktemp("keys"), workers=0, log_level="debug") as deployed:
        yield deployed, deployed.serve(api_keys=", ".join(ENVIRONMENT_KEYS))


def bearer(secret):
    return {"Authorization": f"Bearer {secret}"}


def key_with(deployed, scopes):
    with deployed.connect() as connection:
        return bearer(keys.create(connection, "test", scopes)[1])


def scopes_for(method, path):
    """The manual's table, written apart from the routes."""
    resource = path.split("/")[2]
    if resource == "files":
        return {"customers"}
    about_customers = resource in ("assignments", "settlements", "samples")
    if method == "GET":
        return {"customers"} if about_customers else {"read"}
    return {"run", "customers"} if about_customers else {"run"}


def test_every_route_needs_its_scopes_except_the_public_few(guarded):
    deployed, server = guarded
    routes = list(iter_route_contexts(api_app(None, None).routes))
    calls = [(method, r.path_format) for r in routes if r.path_format not in PUBLIC for method in r.methods]
    assert len(calls) >= 49
    for method, template in calls:
        path, needed = re.sub(r"{\w+}", "x", template), scopes_for(method, template)
        anonymous = server.http.request(method, path, headers={"Authorization": ""})
        assert (anonymous.status_code, anonymous.headers["WWW-Authenticate"]) == (401, "Bearer"), template
        for scope in needed:
            refused = server.http.request(method, path, headers=key_with(deployed, set(Scope) - {scope}))
            assert scope in problem(refused, 403)["detail"], template
        allowed = server.http.request(method, path, headers=key_with(deployed, needed))
        assert allowed.status_code in (200, 404, 422), template
    for path in PUBLIC - {"/page/{name}", "/docs/static/{path}"}:
        assert server.http.get(path, headers={"Authorization": "", "Host": "10.0.0.7"}).status_code == 200


def test_a_key_must_match_whole(guarded):
    deployed, server = guarded
    secret = key_with(deployed, Scope)["Authorization"].split()[1]
    for near in (secret[:-1], secret + "0", secret.rpartition("_")[0] + "_", ENVIRONMENT_KEYS[0][:-1], ","):
        problem(server.http.get("/v1/plans", headers=bearer(near)), 401)
    problem(server.http.get("/v1/plans", headers={"Authorization": b"Bearer \xff_\xfe"}), 401)
    for right in (secret, *ENVIRONMENT_KEYS):
        assert server.http.get("/v1/plans", headers=bearer(right)).status_code == 200
        assert right not in server.log()
    assert all(
        secret.encode() not in path.read_bytes() for path in deployed.data_dir.glob("offer-engine.db*")
    )


def test_each_job_records_its_key_and_idempotency_keys_are_the_callers_own(guarded):
    _, server = guarded
    headers = [bearer(key) | {"Idempotency-Key": "monday"} for key in ENVIRONMENT_KEYS]
    first, second = (
        server.http.get(submit(server, "plans", make_request(), headers=h)).json() for h in headers
    )
    assert first["id"] != second["id"]
    assert first["created_by"] != second["created_by"]
    assert "secret" not in first["created_by"]


def test_a_key_that_only_runs_jobs_reaches_no_file_and_no_other_keys_job(guarded):
    deployed, server = guarded
    runner = key_with(deployed, [Scope.RUN])
    from_file = {"observations_file_id": upload(server, "customer_id\n1\n")}
    problem(server.http.post("/v1/calibrations", json=from_file, headers=runner), 403)
    others, own = (
        submit(server, "plans", make_request()),
        submit(server, "plans", make_request(), headers=runner),
    )
    problem(server.http.post(f"{others}/cancel", headers=runner), 403)
    assert server.http.get(others).json()["status"] == "queued"
    assert server.http.post(f"{own}/cancel", headers=runner).json()["status"] == "cancelled"


def test_the_first_key_locks_a_running_service_and_revoking_it_does_not_open_it(tmp_path):
    with deployment(tmp_path, workers=0) as deployed:
        server = deployed.serve()
        assert server.http.get("/v1/plans").status_code == 200
        secret = deployed.command("keys", "create", "billing", "--scope", "run").stdout.strip()
        problem(server.http.get("/v1/plans"), 401)
        job = server.http.post("/v1/plans?wait=0", json=make_request(), headers=bearer(secret)).json()

        deployed.command("keys", "revoke", job["created_by"])
        listing = deployed.command("keys", "list", "--json").stdout
        (key,) = json.loads(listing)
        assert (key["id"], key["name"], key["scopes"]) == (job["created_by"], "billing", ["run"])
        assert key["revoked_at"] >= key["created_at"]
        assert secret not in listing
        for headers in (bearer(secret), {}):
            problem(server.http.post("/v1/plans", json=make_request(), headers=headers), 401)
        refusal = deployed.command("serve", "--host", "0.0.0.0", "--port", 0, expect=2)
        assert "offer-engine keys create" in refusal.stderr
