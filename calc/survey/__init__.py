"""From total-station shots to hull coordinates: JJG 702 7.4.3.2 and 7.5.2.1."""
