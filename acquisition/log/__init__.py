"""The append-only, hash-chained record of everything a station reads and does."""
