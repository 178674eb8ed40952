"""The model in plain loops over a request's dictionaries. It shares no code with the product."""

import math
from statistics import NormalDist

import numpy as np

MWH = {"kWh": 1e-3, "MWh": 1, "GWh": 1e3}


class Reference:
    def __init__(self, request):
        self.request, forecast = request, request["forecast"]
        self.hours = forecast.get("slot_minutes", 60) / 60
        self.scale = MWH.get(forecast["unit"]) or MWH[forecast["unit"] + "h"] * self.hours
        self.load = [value * self.scale for value in forecast["values"]]
        self.slots = range(len(self.load))
        self.segments = {segment["name"]: segment for segment in request["population"]["segments"]}

    def enrolled(self, name, slot):
        segment = self.segments[name]
        if "load" in segment:
            return segment["load"][slot] * self.scale
        return segment.get("load_share", 1) * self.load[slot]

    def movable(self, name, slot):
        segment = self.segments[name]
        shares = segment.get("movable_share_by_slot") or [segment.get("movable_share", 1)] * len(self.load)
        return shares[slot] * self.enrolled(name, slot)

    def within_reach(self, name, origin, destination):
        longest = self.segments[name].get("max_shift_hours")
        return longest is None or abs(origin - destination) * self.hours <= longest + 1e-9

    def acceptance(self, name, origin, destination, discount):
        if origin == destination or not self.within_reach(name, origin, destination):
            return 0
        law = self.segments[name].get("discomfort") or self.segments[name]["discomfort_by_slot"][origin]
        beta = discount / (abs(origin - destination) * self.hours) ** law.get("exponent", 1)
        if law["distribution"] == "exponential":
            return 1 - math.exp(-beta / law["mean"])
        if law["distribution"] == "uniform":
            return min(beta / (2 * law["mean"]), 1)
        discomforts, shares = (
            [0, *(point[key] for point in law["points"])] for key in ("discomfort", "share")
        )
        return float(np.interp(beta, discomforts, shares))

    def tiers(self, slot):
        supply = self.request["supply"]
        if "prices" in supply:
            return [{"price": supply["prices"][slot]}]
        return supply.get("tiers") or supply["tiers_by_slot"][slot]

    def supply_cost(self, slot, energy):
        tiers, error = self.tiers(slot), self.request["forecast"].get("error_share", 0) * self.load[slot]
        cost = tiers[0]["price"] * energy
        for below, tier in zip(tiers, tiers[1:], strict=False):  # noqa: RUF007
            x = energy - below["up_to_mw"] * self.hours
            above = (
                x * NormalDist().cdf(x / error) + error * NormalDist().pdf(x / error) if error else max(x, 0)
            )
            cost += (tier["price"] - below["price"]) * above
        return cost

    def base_fraction(self, origin, destination):
        closeness = [1 / (abs(origin - slot) * self.hours + 1) for slot in self.slots]
        return closeness[destination] / sum(closeness)

    def outcome(self, offers):
        """The load and the total under offers, given as a result gives them."""
        load, paid = list(self.load), 0
        for offer in offers:
            name, destination, fraction = offer["segment"], offer["to_slot"], offer["fraction"]
            if offer["from_slot"] is None:
                paid += offer["discount"] * fraction * self.enrolled(name, destination)
            for origin in self.slots if offer["from_slot"] is None else [offer["from_slot"]]:
                share = self.acceptance(name, origin, destination, offer["discount"])
                moved = fraction * share * self.movable(name, origin)
                load[origin] -= moved
                load[destination] += moved
                paid += offer["discount"] * moved
        return load, paid + sum(self.supply_cost(slot, load[slot]) for slot in self.slots)

    def total(self, offers):
        return self.outcome(offers)[1]


def offer(from_slot, to_slot, fraction, discount, segment="all"):
    names = "segment", "from_slot", "to_slot", "fraction", "discount"
    return dict(zip(names, (segment, from_slot, to_slot, fraction, discount), strict=True))


def base_offers(reference, discounts, name="all"):
    """Base's offers for one discount in each slot."""
    return [
        offer(origin, slot, reference.base_fraction(origin, slot), discount, name)
        for slot, discount in enumerate(discounts)
        for origin in reference.slots
        if discount and origin != slot and reference.within_reach(name, origin, slot)
    ]
