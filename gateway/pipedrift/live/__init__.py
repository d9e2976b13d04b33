"""Assessments kept current as readings arrive."""
