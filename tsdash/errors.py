"""The one kind of error that is shown to a user as it is."""


class UserError(Exception):
    """Something the user can put right. The message is one line that names the cause."""
