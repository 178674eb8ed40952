"""Comparison, backtest, simulation and calibration."""
