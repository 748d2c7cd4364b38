"""Liquefied-gas rail tank cars, JJG 184-1993."""
