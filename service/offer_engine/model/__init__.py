"""A day as arrays: supply cost, discomfort laws, customers' choices and exact evaluation."""
