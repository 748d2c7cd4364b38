"""An instrument's settings, and what one attempt to read it gives."""
