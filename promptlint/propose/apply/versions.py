"""Raises the versions of the prompts that a proposal changed."""

import contextlib

from promptlint.prompt.version import bump
from promptlint.propose.apply.declare import why_no_defaults
from promptlint.propose.apply.edited_file import EditedFile
from promptlint.propose.errors import RejectedError
from promptlint.source.edits import Edit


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
