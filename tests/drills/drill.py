"""Sends jobs to a fleet of real processes while its workers, servers and connections are killed."""

import itertools
import os
import sqlite3
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress

import httpx
import psutil

from tests.support.calls import frozen_workers
from tests.support.server import eventually, is_running

LEASE_SECONDS = 3


class Fleet:
    """Two servers. On SQLite they share a file and run the jobs; on PostgreSQL separate workers do."""

    def __init__(self, deployed, workers):
        self.deployed = deployed
        self.faults = Counter()
        self._roles, self._turns = {}, itertools.count()
        apart = deployed.setup == "postgres"
        self.apis = [self._start("serve", int(not apart and number < workers)) for number in range(2)]
        self.workers = [self._start("worker", 1) for _ in range(workers)] if apart else self.apis[:workers]
        for server in deployed.servers:
            server.wait_listening()

    def _start(self, command, workers):
        server = self.deployed.start(command, "--port", 0, workers=workers)
        self._roles[server] = command, workers
        return server

    def call(self, method, path, **parts):
        """As a careful client does it: again, at any server, until the answer is not 'try again'."""

        def attempt():
            with suppress(httpx.TransportError):
                answer = self.apis[next(self._turns) % 2].http.request(method, path, **parts)
                return answer.status_code not in (429, 503) and answer.raise_for_status()

        return eventually(attempt, seconds=300, pause=0.1)

    def submit(self, kind, request, key):
        headers = {"Idempotency-Key": key}
        return self.call("POST", f"/v1/{kind}s?wait=0", json=request, headers=headers).headers["Location"]

    def ended(self, location):
        def attempt():
            job = self.call("GET", f"{location}?wait=10").json()
            return job["finished_at"] and job

        return eventually(attempt, seconds=600)

    def listed(self, name):
        items, cursor = [], ""
        while cursor is not None:
            page = self.call("GET", f"/v1/{name}", params={"cursor": cursor}).json()
            items, cursor = items + page["items"], page["next_cursor"]
        return items

    def events(self, name, **facts):
        return [event for server in self.deployed.servers for event in server.events(name, **facts)]

    def kill_child(self, worker, started):
        """The process inside a worker that runs the job."""
        for child in worker.children():
            if child.pid == started["pid"]:
                child.kill()

    def kill_worker(self, worker, started):
        self._replace(worker)

    def kill_api(self, worker, started):
        self._replace(self.apis[1 - self.faults["kill_api"] % 2])

    def cut_database(self, worker, started):
        """SQLite has no connection to cut, so there the file is locked for longer than a lease."""
        if self.deployed.setup == "postgres":
            assert self.deployed.cut_connections() > 0
            return
        with closing(sqlite3.connect(self.deployed.data_dir / "offer-engine.db", timeout=120)) as connection:
            connection.execute("BEGIN IMMEDIATE")
            time.sleep(LEASE_SECONDS + 1)

    def _replace(self, server):
        server.kill()
        successor = self._start(*self._roles[server]).wait_listening()
        for servers in (self.apis, self.workers):
            servers[:] = [successor if each is server else each for each in servers]

    def strike(self, fault, jobs):
        """The locations of `jobs`, each a kind, a request and a key. The fault comes as one starts."""
        before = {worker: len(worker.events("job_started")) for worker in self.workers}

        def newly_started():
            return [(w, e) for w in self.workers for e in w.events("job_started")[before[w] :]]

        with ThreadPoolExecutor(2) as clients, ExitStack() as frozen:
            # The first fault is sure to strike a running job. The others fall where chance puts them.
            for worker in [] if self.faults else self.workers:
                frozen.enter_context(frozen_workers(worker))
            locations = clients.map(lambda job: self.submit(*job), jobs)
            getattr(self, fault)(*eventually(newly_started, seconds=600, pause=0.005)[-1])
            self.faults[fault] += 1
            return list(locations)

    def survivors(self):
        """The living descendants of servers that have ended. Each server leads a session of its own."""
        ended = {server.pid for server in self.deployed.servers if server.process.poll() is not None}
        found = []
        for process in psutil.process_iter():
            with suppress(ProcessLookupError):
                found += [process] if os.getsid(process.pid) in ended and is_running(process) else []
        return found
