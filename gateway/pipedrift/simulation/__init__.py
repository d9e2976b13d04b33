"""Simulated mains and boards for the demo and the tests. Nothing here is measured."""
