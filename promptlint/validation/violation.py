"""One way in which data breaks a schema."""

from typing import NamedTuple


class Violation(NamedTuple):
    route: tuple[str | int, ...]
    """The keys and indexes that lead to the value at fault."""
    keyword: str
    """The schema keyword that it breaks."""
    message: str
    help: str
    key: str | None = None
    """The key that is missing from, or not allowed in, the mapping at `route`."""
    guess: str | None = None
    """The key or choice that was probably meant."""
    expected: tuple[str, ...] = ()
    """The JSON types that would do, when the value has another."""
