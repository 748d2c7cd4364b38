"""Who may call a route: each route declares its callers, and one gate holds every request to that."""
