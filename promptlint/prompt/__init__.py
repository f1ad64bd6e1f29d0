"""The one model of a prompt that every reader yields and every rule reads."""

from promptlint.prompt.model import (
    Block,
    Call,
    FieldFault,
    KnownKeys,
    Message,
    MissingFile,
    Prompt,
    Runtime,
    Variable,
)
from promptlint.prompt.text import Text

__all__ = [
    "Block",
    "Call",
    "FieldFault",
    "KnownKeys",
    "Message",
    "MissingFile",
    "Prompt",
    "Runtime",
    "Text",
    "Variable",
]
