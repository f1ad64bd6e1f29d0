"""Former homes of names that `catalog.vendors` now holds."""

from promptlint.catalog.vendor import IdParts
from promptlint.catalog.vendors import vendor_of
from promptlint.catalog.vendors.anthropic import VENDOR, family_and_version

__all__ = ["family_and_version", "split_id"]


def split_id(written: str, provider: str) -> IdParts | None:
    return VENDOR.split(written, provider) if vendor_of(written) is VENDOR else None
