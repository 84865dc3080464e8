"""The errors that users are meant to see, and the wording that their messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """A file, parameter or option cannot be used. The message says where and why.

    Examples
    --------
    >>> try:
    ...     Study.open().decision("surveillance").with_values(u_edd=0.5)
    ... except InputError as error:
    ...     print(error)
    unknown parameter 'u_edd'; the nearest valid one is 'u_ed'
    """


class InputWarning(UserWarning):
    """An input was used, but it looks like a mistake or the model does not fit it."""


class RunError(RuntimeError):
    """A run failed or was stopped. `status` is the command's exit status."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


def unknown_name(name: object, valid: Iterable[str], kind: str = "name") -> str:
    """Say that `name` is unknown, and give the nearest valid one if any is near, or else a short list of them."""
    choices = list(valid)
    if nearest := get_close_matches(str(name).lower(), choices, n=1):
        return f"unknown {kind} '{name}'; the nearest valid one is '{nearest[0]}'"
    return f"unknown {kind} '{name}'" + (f"; choose from {listed(choices)}" if 0 < len(choices) <= 12 else "")


def listed(choices: Iterable[object], most: int = 30) -> str:
    """The choices as one phrase, with the middle of a long list left out."""
    names = [str(choice) for choice in choices]
    return ", ".join(names if len(names) <= most else [*names[: most // 2], "...", *names[-most // 2 :]])


@contextmanager
def prefix_errors(place: object) -> Iterator[None]:
    """Put `place` before the message of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
