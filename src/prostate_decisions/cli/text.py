"""Text from and for the terminal."""

from collections.abc import Iterable, Sequence

from ..errors import InputError


def named_values(given: Iterable[str], form: str = "NAME=VALUE") -> dict[str, str]:
    """What a repeated option such as --set gives, by name."""
    values = {}
    for text in given:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or name in values:
            raise InputError(f"{name} is set twice" if equals else f"'{text}' is not of the form {form}")
        values[name] = value
    return values


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """The first column to the left, the others to the right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join("  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows)
