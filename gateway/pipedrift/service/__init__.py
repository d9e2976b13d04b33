"""The running gateway: its parts, their threads, reloading, health and metrics."""
