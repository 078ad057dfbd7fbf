"""The errors that the command line reports without a traceback."""


class LabError(Exception):
    """A problem that the user can fix. The message names the cause, the place and the remedy."""
