"""Calibrating a fuel meter: JJF(津) 135."""
