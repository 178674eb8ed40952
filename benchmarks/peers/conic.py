"""Optimized with one segment and an exponential law, as a conic program for Clarabel."""

import cvxpy as cp
import numpy as np
from scipy.sparse import coo_array

from benchmarks.peers.paper import acceptance_rates
from offer_engine.model.day import Day

TOLERANCE = 1e-4
"""On the savings, like the engine's gap. Clarabel's default of 1e-8 would take it longer."""


def solve(day: Day) -> tuple[float, float]:
    """The total, and Clarabel's own solve time in seconds, which leaves out building the model."""
    rate, unit = acceptance_rates(day), day.load_mwh.mean()
    origin, destination = np.nonzero(rate)
    movable = day.movable_mwh[0, origin] / unit
    leaving, arriving = (
        coo_array((np.ones(len(slots)), (slots, np.arange(len(slots))))) for slots in (origin, destination)
    )
    fraction, moved = cp.Variable(len(origin)), cp.Variable(len(origin), nonneg=True)
    staying = fraction - moved
    payment = (movable / rate[origin, destination]) @ (
        cp.rel_entr(staying, fraction) + cp.rel_entr(fraction, staying)
    )
    change = (arriving - leaving) @ cp.multiply(movable, moved)
    load, supply = day.load_mwh / unit + change, day.supply
    production = supply.first_price @ change
    for jump, edge in zip(supply.jumps.T, supply.edges_mwh.T / unit, strict=True):
        production += jump @ cp.pos(load - edge)
    constant = supply.first_price @ day.load_mwh
    problem = cp.Problem(cp.Minimize(payment + production), [leaving @ fraction <= 1])
    problem.solve(solver=cp.CLARABEL, tol_gap_rel=TOLERANCE)
    return problem.value * unit + constant, problem.solver_stats.solve_time
