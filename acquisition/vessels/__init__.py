"""The station's library of tanks, and the gaugings taken on them."""
