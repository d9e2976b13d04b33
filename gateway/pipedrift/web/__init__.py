"""The dashboard, the JSON routes and the report."""
