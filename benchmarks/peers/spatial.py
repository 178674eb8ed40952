"""The personalized mechanisms with one segment and an exponential law, for SCIP."""

from itertools import permutations

from pyscipopt import Model, exp, quicksum

from benchmarks.peers.paper import acceptance_rates
from offer_engine.model.base_fractions import base_fractions
from offer_engine.model.day import Day


def solve(day: Day, mechanism: str, seconds: float) -> tuple[float, float]:
    """The best total and the lower bound that SCIP has after `seconds`."""
    model, slots, unit = Model(), range(day.slots), day.load_mwh.mean()
    rate, fixed = acceptance_rates(day), base_fractions(day.slots, day.slot_hours)
    discounts, fractions, load, paid = {}, {}, list(day.load_mwh / unit), []
    for origin, slot in permutations(slots, 2):
        offer = (origin if mechanism == "optimized" else None, slot)
        if offer not in discounts:
            discounts[offer] = model.addVar(ub=day.max_discount)
            fractions[offer] = None if mechanism == "base" else model.addVar(ub=1)
            if mechanism == "robust":
                paid.append(day.enrolled_mwh[0, slot] / unit * fractions[offer] * discounts[offer])
        fraction = fixed[origin, slot] if mechanism == "base" else fractions[offer]
        share, movable = model.addVar(ub=1), day.movable_mwh[0, origin] / unit
        model.addCons(share == fraction * (1 - exp(-rate[origin, slot] * discounts[offer])))
        load[origin], load[slot] = load[origin] - movable * share, load[slot] + movable * share
        paid.append(movable * share * discounts[offer])
    for origin in () if mechanism == "base" else dict.fromkeys(origin for origin, _ in fractions):
        model.addCons(quicksum(q for (source, _), q in fractions.items() if source == origin) <= 1)
    costs = [payment := model.addVar()]
    model.addCons(payment >= quicksum(paid))
    for slot in slots:
        costs.append(day.supply.first_price[slot] * load[slot])
        for jump, edge in zip(day.supply.jumps[slot], day.supply.edges_mwh[slot] / unit, strict=True):
            costs.append(jump * (above := model.addVar()))
            model.addCons(above >= load[slot] - edge)
    model.setObjective(quicksum(costs))
    model.hideOutput()
    model.setParam("limits/time", seconds)
    model.optimize()
    return min(model.getPrimalbound() * unit, day.baseline_cost), model.getDualbound() * unit
