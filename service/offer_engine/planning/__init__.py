"""From a plan request to its result, with billing rules."""
