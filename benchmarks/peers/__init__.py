"""General solvers, and the paper's own method, on the engine's days."""
