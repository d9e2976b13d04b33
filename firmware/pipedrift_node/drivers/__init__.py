"""Sensors and counters. Each is handed its bus or pin, so none touches hardware on import."""
