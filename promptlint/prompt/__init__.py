"""The one model of a prompt that every reader yields and every rule reads."""

from promptlint.prompt.model import (
    Block,
    Call,
    InvalidField,
    KnownKeys,
    Message,
    MissingFile,
    Misuse,
    NewVariable,
    Prompt,
    RenderCall,
    Runtime,
    SdkVersion,
    Slot,
    ToolSchema,
    Variable,
    VariableWriter,
)
from promptlint.prompt.text import Text

__all__ = [
    "Block",
    "Call",
    "InvalidField",
    "KnownKeys",
    "Message",
    "MissingFile",
    "Misuse",
    "NewVariable",
    "Prompt",
    "RenderCall",
    "Runtime",
    "SdkVersion",
    "Slot",
    "Text",
    "ToolSchema",
    "Variable",
    "VariableWriter",
]
