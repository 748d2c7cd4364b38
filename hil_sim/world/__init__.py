"""The physical world behind the instruments, in closed form so that its truth is known exactly."""
