"""The ways in which a run fails."""


class CowtoolsError(Exception):
    """A failure that one line can explain."""

    exit_status = 1


class DataError(CowtoolsError):
    """The input cannot give a right answer."""


class UsageError(CowtoolsError):
    """The request makes no sense, whatever the input."""

    exit_status = 2


class PartialFailure(CowtoolsError):
    """Raised once the whole output is written. That stands, with its notes, but the run fails."""


def require(condition: object, message: str) -> None:
    """Refuse a setting."""
    if not condition:
        raise UsageError(message)
