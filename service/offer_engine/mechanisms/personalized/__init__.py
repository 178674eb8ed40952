"""The solver that base, optimized and robust share: column generation, with a proved lower bound."""
