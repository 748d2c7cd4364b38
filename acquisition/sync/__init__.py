"""Logs between stations and the office. Entries travel, never state, so nothing is merged."""
