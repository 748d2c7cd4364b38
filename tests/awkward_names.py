"""Folder names that would break a database URI if they went into it unescaped."""

import sys

# Windows allows no ? in a name.
URI_MARKS = "#1%20" if sys.platform == "win32" else "#1%20?"
