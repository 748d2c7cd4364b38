"""Every way in and out: REST routes, event stream and command line."""
