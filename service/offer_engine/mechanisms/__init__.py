"""The solvers: each finds one mechanism's discounts for a day, and a lower bound."""
