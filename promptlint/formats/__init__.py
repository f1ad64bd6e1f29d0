"""From a file to its `Prompt`s: one reader per kind of file, and one module per format."""

from promptlint.formats.base import Hints, Reading
from promptlint.formats.registry import AGENTS, PROMPTS, READERS, SETTINGS, reader_for
from promptlint.source.file import Source, SourceError

__all__ = ["SUFFIXES", "Hints", "Reading", "looks_like_prompt", "may_be_missed", "read"]

SUFFIXES = tuple(suffix for r in READERS if r.kind == PROMPTS for suffix in r.suffixes)
"""The endings of the names of prompt files. Programs and settings may hold prompts too."""
NO_READER = "its suffix is not that of a prompt file, and `include` does not match it"
NO_SIGN = "it does not mention Claude"


def read(source: Source, hints: Hints) -> Reading:
    """Find the prompts in a file. Raises `SourceError` if it may hold some and does not parse."""
    reader = reader_for(hints)
    if reader is None:
        return Reading(None, [], NO_READER)
    if reader.kind in hints.excluded_kinds:
        return Reading(None, [], f"`exclude-kinds` has `{reader.kind}`")
    if reader.signs and not reader.may_hold_prompts(source.text.encode("ascii", "ignore")):
        return Reading(None, [], NO_SIGN)
    return reader.load().read_file(source, hints)


def looks_like_prompt(text: str, hints: Hints) -> bool:
    """Whether a file that cannot be read, decoded or parsed deserves a finding."""
    reader = reader_for(hints)
    if reader and reader.kind == PROMPTS and hints.claim:
        return True
    guess = getattr(reader.load(), "looks_like_prompt", None) if reader else None
    return bool(guess and guess(text, hints))


def may_be_missed(text: str, hints: Hints, error: SourceError) -> bool:
    """Whether a program or a settings file that cannot be read may hold something to check.

    Settings that do not parse are left out: most are templates, or data in another notation.
    """
    from promptlint.formats.model_ids import is_test_or_record

    reader = reader_for(hints)
    if reader is None or reader.kind in hints.excluded_kinds or is_test_or_record(hints.path):
        return False
    if reader.kind == AGENTS:  # Its place has shown that it is no prompt, or it is a dead link.
        return False
    if error.kind == "unreadable" and not text:
        return True
    is_program = reader.kind not in (PROMPTS, SETTINGS)
    if not (is_program or error.kind == "unreadable"):
        return False
    return error.kind == "limit" or reader.may_hold_prompts(text.encode("ascii", "ignore"))
