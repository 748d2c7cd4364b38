"""Slips in what a geometric job holds beside its sections: gauge, deadwood, conditions, a file's axes."""
