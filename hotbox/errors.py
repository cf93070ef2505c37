"""The errors that users see as a plain message, without a traceback."""


class HotboxError(Exception):
    """Something stopped the job (exit status 1)."""


class InputError(HotboxError):
    """A file or an option is wrong (exit status 2). The message names the file, the place and the cause."""
