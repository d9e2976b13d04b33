"""The site file: its sections, in SI units, and errors that name the key and the fix."""
