"""Failures that the user can act on."""


class UserError(Exception):
    """A refusal or failure that is shown as its message alone, with exit status 1."""
