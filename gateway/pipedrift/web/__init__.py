"""The dashboard, the JSON routes and the printable report."""
