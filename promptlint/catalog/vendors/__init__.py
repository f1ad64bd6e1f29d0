"""One module a vendor, with its data beside it. Nothing else tests for a vendor's name in an id."""

import os
from functools import cache, lru_cache
from importlib import import_module

from promptlint.catalog.vendor import MAX_ID_LENGTH, Vendor

ANTHROPIC = "anthropic"
"""The vendor of promptlint's own format, and of whatever names no other."""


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
            if any(sign in lower for sign in vendor.id_signs) and vendor.split(written, provider):
                return vendor
    return None


@cache
def id_sign() -> str:
    """A pattern that finds every id in a text, by the part of it after any prefix."""
    return "|".join(f"(?:{vendor.id_pattern})" for vendor in vendors().values())


def vendor_called(name: str) -> Vendor | None:
    """The vendor that a word stands for, as `Claude` and `anthropic` do."""
    return next((vendor for vendor in vendors().values() if name.lower() in vendor.words), None)


def families() -> tuple[str, ...]:
    """Words that mark a text as some model's name, whether or not the catalogue has its vendor."""
    return ("claude", "gpt", "gemini", "llama", "mistral", "deepseek", "qwen", "grok", "nova")


def signs(libraries: bool = False) -> tuple[bytes, ...]:
    """Words in lower case, of which a file holds one if it has an id, or calls a library."""
    found = (
        sign
        for vendor in vendors().values()
        for sign in (*vendor.id_signs, *(vendor.library_signs if libraries else ()))
    )
    return tuple(sign.encode() for sign in dict.fromkeys(found))
