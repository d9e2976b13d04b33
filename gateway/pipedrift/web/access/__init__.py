"""Who may see and change what: accounts, sessions and the checks on every request."""
