"""REST routes under /api/v1, one module for each resource."""
