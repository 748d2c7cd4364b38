"""What goes wrong on a line, in a frame or in a value."""
