"""From a file to its `Prompt`s: one reader per kind of file, and one module per format."""

from typing import TYPE_CHECKING

from promptlint.catalog.vendors import vendor_of
from promptlint.formats.base import Hints, Reading
from promptlint.formats.registry import AGENTS, NO_READER, PROMPTS, READERS, SETTINGS, reader_for
from promptlint.source.file import Source, SourceError

if TYPE_CHECKING:
    from promptlint.prompt import Call

__all__ = ["SUFFIXES", "Hints", "Reading", "looks_like_prompt", "may_be_missed", "read"]

SUFFIXES = tuple(suffix for r in READERS if r.kind == PROMPTS for suffix in r.suffixes)
"""The endings of the names of prompt files. Programs and settings may hold prompts too."""


def read(source: Source, hints: Hints) -> Reading:
    """Find the prompts in a file. Raises `SourceError` if it may hold some and does not parse."""
    reader = reader_for(hints)
    if reader is None:
        return Reading(None, [], NO_READER)
    if reader.kind in hints.excluded_kinds:
        return Reading(None, [], f"`exclude-kinds` has `{reader.kind}`")
    if not reader.may_hold_prompts(source.text, hints.path):
        return Reading(None, [], reader.without_signs)
    reading = reader.load().read_file(source, hints)
    if any(_may_be_redirected(call) for prompt in reading.prompts for call in prompt.calls):
        from promptlint.formats.ids.environment import with_hosts

        with_hosts(reading.prompts, hints.files)
    return reading


def _may_be_redirected(call: "Call") -> bool:
    vendor = vendor_of(call.model.value.strip() if call.model else call.default_model)
    return bool(vendor and vendor.redirects)


def looks_like_prompt(text: str, hints: Hints) -> bool:
    """Whether a file that cannot be read, decoded or parsed deserves a finding."""
    reader = reader_for(hints)
    if reader is None:
        return False
    if reader.kind == PROMPTS and hints.claim:
        return True
    own_test = getattr(reader.load(), "looks_like_prompt", None)
    return own_test is not None and own_test(text, hints)


def may_be_missed(text: str, hints: Hints, error: SourceError) -> bool:
    """Whether such a file, if it gets no finding, deserves a notice that it was not checked."""
    from promptlint.formats.ids import is_test_or_record

    reader = reader_for(hints)
    # An agent's file without a finding is documentation, or a dead link.
    if not reader or reader.kind in (AGENTS, *hints.excluded_kinds):
        return False
    if is_test_or_record(hints.path):
        return False
    if error.kind == "unreadable":
        return not text or reader.may_hold_prompts(text, hints.path)
    # Data that does not parse is mostly a template, or in another notation.
    return reader.kind not in (PROMPTS, SETTINGS) and reader.may_hold_prompts(text, hints.path)
