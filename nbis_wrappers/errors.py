"""The one error of this package."""


class NbisError(Exception):
    """A file cannot be used, or NBIS is missing, hung or crashed. The message gives the remedy.

    Examples
    --------
    >>> import nbis_wrappers
    >>> try:
    ...     nbis_wrappers.read_image("missing.png")
    ... except NbisError as error:
    ...     print(error)
    missing.png cannot be opened: No such file or directory. Check the path.
    """
