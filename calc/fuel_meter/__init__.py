"""Calibration of marine fuel meters: JJF(津) 135-2024."""
