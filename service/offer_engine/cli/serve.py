"""`offer-engine serve`"""

from typing import Annotated

import typer

from offer_engine.planning.request import example_request
from offer_engine.planning.result import PlanResult


def serve(
    host: Annotated[
        str, typer.Option(help="Address to listen on. Any but loopback needs an API key.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="Port to listen on; 0 takes a free one.")
    ] = 8000,
    example: Annotated[
        bool, typer.Option("--example", help="Plan the example day first, and print its savings.")
    ] = False,
) -> None:
    """Serve the API and the page, and run jobs. Settings are OFFER_ENGINE_* environment variables."""
    import asyncio

    from offer_engine.api.server import serve_api
    from offer_engine.jobs.logs import configure_logs
    from offer_engine.jobs.settings import load_settings

    settings = load_settings()
    for_a_person = example and "log_level" not in settings.model_fields_set
    configure_logs("warning" if for_a_person else settings.log_level)
    asyncio.run(serve_api(settings, host, port, _plan_example if example else None))


async def _plan_example(url: str, key: str) -> None:
    import httpx

    print(
        "Planning Ontario's load of 6 June 2011. The first start compiles the solvers, and takes longer.",
        flush=True,
    )
    headers = {"Authorization": f"Bearer {key}"}
    async with httpx.AsyncClient(base_url=url, headers=headers, timeout=None, trust_env=False) as http:
        job = (await http.post("/v1/plans", json=example_request())).json()
        while job["status"] in ("queued", "running"):
            job = (await http.get(f"/v1/plans/{job['id']}", params={"wait": 30})).json()
    if job["status"] != "succeeded":
        cause = job.get("detail") or (job["error"] or job["progress"])["message"]
        raise OSError(f"the example day was not planned: {cause}")
    print(_greeting(PlanResult.model_validate(job["result"]), url, job["id"]), flush=True)


def _greeting(plan: PlanResult, url: str, plan_id: str) -> str:
    cost, currency = plan.cost, plan.currency
    proof = ", proved optimal" if plan.optimality and plan.optimality.status == "optimal" else ""
    return f"""
  Cost without offers  {cost.baseline:>12,.0f} {currency}
  Cost with offers     {cost.total:>12,.0f} {currency}  ({len(plan.offers)} {plan.mechanism} offers{proof})
  Savings              {cost.savings:>12,.0f} {currency}  ({cost.savings / cost.baseline:.2%})

Offer Engine is serving at {url}

  The page   {url}/
  The API    {url}/docs
  This plan  {url}/v1/plans/{plan_id}

Press Ctrl+C to stop."""
