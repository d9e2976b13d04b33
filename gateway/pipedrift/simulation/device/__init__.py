"""MicroPython code: a simulated board for the real firmware. ``simulation.node`` runs it."""
