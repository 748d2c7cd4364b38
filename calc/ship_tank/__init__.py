"""Capacity of ships' liquid cargo tanks: JJG 702."""
