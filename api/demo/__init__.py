"""The demo: the service with simulated instruments, playing each kind of job."""
