"""Makes text safe to show: no credential, control character or CI command gets through."""

from promptlint.redact.credentials import find_credentials, mask, mask_excerpt
from promptlint.redact.escapes import (
    escape_characters,
    escape_commands,
    escape_controls,
    escape_json,
    visible,
)

__all__ = [
    "escape_characters",
    "escape_commands",
    "escape_controls",
    "escape_json",
    "find_credentials",
    "mask",
    "mask_excerpt",
    "visible",
]
