from types import SimpleNamespace

import pytest

from offer_engine.jobs import attempts, store
from offer_engine.jobs.lanes import PLANS
from offer_engine.jobs.migrate import open_database
from offer_engine.jobs.schema import JobSummary
from offer_engine.jobs.settings import Settings
from tests.support.server import SETUPS, deployment

SUCCESS = attempts.Success('{"answer":1}', {}, [], {})


@pytest.fixture(params=SETUPS)
def settings(request, tmp_path):
    """An empty database of either kind, with files in a folder."""
    with deployment(tmp_path, request.param) as deployed:
        yield Settings(data_dir=deployed.data_dir, database_url=deployed.database_url, files_url=None)


@pytest.fixture
def database(settings):
    with open_database(settings) as database:
        yield database


@pytest.fixture
def jobs(database):
    """The store's calls, each in a transaction of its own."""

    def call(function, *arguments):
        with database.writing() as connection:
            return function(connection, *arguments)

    def add(kind="plan", references=(), lane=PLANS):
        job = store.Submission(kind, lane, "{}", references, JobSummary(), "local", None)
        return call(store.submit, job, 1000)[0].info.id

    def claim(job_id, lease_seconds=600):
        order = call(attempts.claim, job_id, lease_seconds)
        return order and order.attempt

    def finished(kind="plan", references=(), outcome=SUCCESS):
        call(attempts.record, claim(job_id := add(kind, references)), outcome)
        return job_id

    def get(job_id):
        return call(store.get, [job_id.partition("_")[0]], job_id)

    return SimpleNamespace(call=call, add=add, claim=claim, finished=finished, get=get)
