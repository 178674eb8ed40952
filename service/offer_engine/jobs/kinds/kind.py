"""What the machinery needs to know about a kind of job."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from offer_engine.core.schema import Request, Result
from offer_engine.jobs.lanes import BATCH
from offer_engine.jobs.schema import JobSummary
from offer_engine.jobs.sources import Reference, Sources
from offer_engine.jobs.workbench import Workbench

Asked = TypeVar("Asked", bound=Request)
Answer = TypeVar("Answer", bound=Result)


@dataclass(frozen=True)
class Kind(Generic[Asked, Answer]):
    name: str
    """In the singular. The routes are under /v1/{name}s."""
    purpose: str
    """What creating one does, for the OpenAPI document."""
    request: type[Asked]
    result: type[Answer]
    run: Callable[[Asked, Workbench], Answer]
    """Runs in a worker process. It imports heavy modules itself, since the web process loads this one."""
    lane: str = BATCH
    customer_data: bool = False
    """Whether it produces files about customers, and so needs the `customers` scope."""
    references: Callable[[Asked], Iterable[Reference]] = lambda request: ()
    """The jobs and files that a request names."""
    check: Callable[[Asked, Sources], None] | None = None
    """Refuses at once a request that does not suit the job in its first reference."""
    describe: Callable[[Asked], JobSummary] = lambda request: JobSummary()
    """What a list shows from the start. The job that it rests on supplies the rest."""
    summarize: Callable[[Answer], JobSummary] = lambda result: JobSummary()
    """What a list adds once the job has succeeded."""
    measure: Callable[[Answer], dict[str, float]] = lambda result: {}
    """Values for the histograms in `metrics.MEASURES`."""
