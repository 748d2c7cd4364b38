"""The regulations' mathematics. Pure: no I/O, clock or database."""
