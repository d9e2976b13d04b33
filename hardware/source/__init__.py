"""Generates the drawings and sums from parts.csv and the firmware's pin table."""
