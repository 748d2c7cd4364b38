"""Who may call a route: this PC, paired tablets, office users and stations."""
