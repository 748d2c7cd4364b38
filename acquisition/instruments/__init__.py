"""The instruments of a station: their wiring, their polling and their register."""
