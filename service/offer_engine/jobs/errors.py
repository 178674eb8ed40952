"""Why the job machinery refuses a call. Every message is written for the caller."""


class NotFoundError(LookupError):
    """No job or file has this id."""


class ConflictError(Exception):
    """The call contradicts what is stored."""


class BusyError(Exception):
    """There is no room for more work now."""


class UnavailableError(OSError):
    """The database or the file storage fails, for reasons that may pass."""
