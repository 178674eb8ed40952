"""Stored jobs and files, and the workers that run them."""
