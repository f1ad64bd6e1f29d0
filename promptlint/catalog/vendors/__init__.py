"""One module a vendor, with its data beside it. Nothing else tests for a vendor's name in an id."""

import os
import re
from functools import cache, lru_cache
from importlib import import_module

from promptlint.catalog.vendor import MAX_ID_LENGTH, Vendor

ANTHROPIC = "anthropic"
"""The vendor of promptlint's own format, and of whatever names no other."""
_AROUND = 60
"""How far an id may reach on each side of its sign."""


@cache
def vendors() -> dict[str, Vendor]:
    """Every vendor by its name, Anthropic first. Adding a module to this package adds a vendor."""
    files = (file for folder in __path__ for file in os.listdir(folder))
    names = sorted(file[:-3] for file in files if file.endswith(".py") and file[0] != "_")
    found = (import_module(f"{__name__}.{name}").VENDOR for name in (ANTHROPIC, *names))
    return {vendor.name: vendor for vendor in found}


@lru_cache(maxsize=4096)
def vendor_of(written: str, provider: str = "") -> Vendor | None:
    """The vendor whose grammar an id follows, in any provider's spelling. It reads no data."""
    if len(written) <= MAX_ID_LENGTH:
        lower = written.lower()
        for vendor in vendors().values():
            may_be = provider == vendor.home or any(sign in lower for sign in vendor.id_signs)
            if may_be and vendor.split(written, provider):
                return vendor
    return None


def id_sign(text: str | None = None) -> str:
    """A pattern that finds ids by the part after any prefix: all, or those that `text` may hold.

    With a text, the pattern leaves out each vendor of which the text has no sign. That makes it
    much quicker, and it is empty if there is no such vendor.
    """
    present = (
        vendor.id_pattern
        for vendor in vendors().values()
        if text is None or any(sign in text for sign in vendor.id_signs)
    )
    patterns = "|".join(present)
    return patterns and _as_whole_word(patterns)


def _as_whole_word(pattern: str) -> str:
    return rf"(?<![A-Za-z0-9])(?:{pattern})(?![A-Za-z0-9])"


def mentions_id(text: str) -> bool:
    """The pattern is slow, so it is tried only around each sign."""
    for vendor in vendors().values():
        for sign in vendor.id_signs:
            at = text.find(sign)
            while at >= 0:
                pattern = re.compile(_as_whole_word(vendor.id_pattern))
                if pattern.search(text, max(at - _AROUND, 0), at + 4 * _AROUND):
                    return True
                at = text.find(sign, at + 3 * _AROUND)
    return False


@cache
def action_defaults() -> dict[str, str]:
    """The model that each GitHub action sends if its step names none, by the step's `uses`."""
    return dict(pair for vendor in vendors().values() for pair in vendor.action_defaults)


def vendor_called(name: str) -> Vendor | None:
    """The vendor that a word stands for, as `Claude` and `anthropic` do."""
    return next((vendor for vendor in vendors().values() if name.lower() in vendor.words), None)


def families() -> tuple[str, ...]:
    """Words that mark a text as some model's name, whether or not the catalogue has its vendor."""
    known = (vendor.family for vendor in vendors().values() if vendor.family)
    return (*known, "llama", "deepseek", "qwen", "nova")


def signs(libraries: bool = False) -> tuple[bytes, ...]:
    """Words in lower case, of which a file holds one if it has an id, or calls a library."""
    found = (
        sign
        for vendor in vendors().values()
        for sign in (*vendor.id_signs, *(vendor.library_signs if libraries else ()))
    )
    return tuple(sign.encode() for sign in dict.fromkeys(found))
