"""What absconv raises. Each message is one line that names the cause."""


class Error(Exception):
    """A model could not be read, changed or written."""


class UsageError(Error, ValueError):
    """The request is wrong whatever the input, as for an unknown option."""


class NotFoundError(Error, FileNotFoundError):
    """An input does not exist."""


class DeclinedError(Error):
    """Each reader that was asked has declined the file, which need not be broken."""


class ModelWarning(UserWarning):
    """Something was lost or is flawed, though the step succeeded."""
