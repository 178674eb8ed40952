"""Jobs wait in two lanes, and neither may fill every worker, so long work never holds up tomorrow's plan."""

PLANS, BATCH = "plans", "batch"
LANES = (PLANS, BATCH)
"""In the order in which a free worker serves them."""
