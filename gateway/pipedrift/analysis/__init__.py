"""Arrays in, results out: no I/O, no clock and no database."""
