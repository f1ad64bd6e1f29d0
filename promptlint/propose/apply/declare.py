"""Updates what a prompt declares: its new variables with their defaults, and its version."""

import contextlib
import re

from promptlint.formats.variable_edits import extend_declaration
from promptlint.prompt import NewVariable, Prompt
from promptlint.prompt.version import bump
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.errors import RejectedError
from promptlint.source.edits import Edit
from promptlint.source.tree import Node


def why_no_defaults(prompt: Prompt) -> str | None:
    """Why this prompt's callers would have to pass new variables; None if its file can."""
    writer = prompt.runtime.variable_writer
    if not prompt.runtime.known or (prompt.guessed and prompt.variables is None):
        return "the program that loads it is not known to fill in defaults"
    if writer is None:
        return f"the {prompt.format} format has no place for defaults"
    if writer.why_no_defaults and (reason := writer.why_no_defaults(prompt)):
        return reason
    if writer.declare(prompt, [NewVariable("name", "value", "")]) is None:
        return "its variables are declared in a place that cannot be edited"
    return None


def is_passed_on(prompt: Prompt, value: str) -> bool:
    """Whether a default reaches the model exactly as it is written."""
    writer = prompt.runtime.variable_writer
    return not (writer and writer.altered and re.search(writer.altered, value))


def scope_of(prompt: Prompt) -> int:
    """Equal for the prompts whose variables are declared in the same place."""
    return id(next(reversed(prompt.variables.values())).node if prompt.variables else prompt.node)


def declare(prompt: Prompt, roots: list[Node], variables: list[NewVariable]) -> list[Edit]:
    writer = prompt.runtime.variable_writer
    edits = writer.declare(prompt, variables) if writer else None
    return edits or extend_declaration(prompt, [prompt.node, *roots], variables)


def prepare(prompt: Prompt) -> list[Edit]:
    """The edits to apply before `declare`, so that the declarations can hold defaults."""
    writer = prompt.runtime.variable_writer
    return writer.prepare(prompt) if writer and writer.prepare else []


def raise_versions(before: EditedFile, after: EditedFile, changed: list[int]) -> EditedFile:
    """A version stays where it is not clear what comes next, or where an alias repeats it."""
    edits: dict[int, Edit] = {}
    for index in changed:
        old, new = before.prompts[index], after.prompts[index]
        if new.version is None or new.version.shared:
            continue
        added = set(new.variable_names()) - set(old.variable_names())
        breaking = bool(added and why_no_defaults(old))
        # Several prompts may have one version.
        if (breaking or new.version.start not in edits) and (edit := bump(new.version, breaking)):
            edits[new.version.start] = edit
    with contextlib.suppress(RejectedError):
        return after.edited(edits.values()) if edits else after
    return after
