"""The error that a user can mend."""


class UserError(Exception):
    """Bad input or set-up. The message names the cause and the fix, and needs no traceback."""
