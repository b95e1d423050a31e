"""The two ways in which a run fails."""


class CowtoolsError(Exception):
    """A failure that one line can explain."""

    exit_status = 1


class DataError(CowtoolsError):
    """The input cannot give a right answer."""


class UsageError(CowtoolsError):
    """The request makes no sense, whatever the input."""

    exit_status = 2


def require(condition: object, message: str) -> None:
    """Refuse a setting."""
    if not condition:
        raise UsageError(message)
