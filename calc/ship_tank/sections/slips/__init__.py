"""The one value in a survey that its other sections, points and spacings speak against."""
