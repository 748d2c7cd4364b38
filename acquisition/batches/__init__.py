"""A depot day: rail cars that are opened, signed and issued together, and each stay a job of their own."""
