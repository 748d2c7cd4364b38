"""The routes and the gate that make the service an office."""
