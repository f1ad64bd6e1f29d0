"""What a rewrite of a skill, a subagent or a command must keep, since a program acts on it."""

import re

from promptlint.formats.agents.loaders import PLACEHOLDER
from promptlint.propose.errors import RejectedError, one_line
from promptlint.syntax.markdown.code import blank_fences, fenced_blocks

# The loader fills these in, runs them or reads the file that they name, so none may be added.
_ACTIVE = (
    rf"{PLACEHOLDER}|(?s:```!\n.*?```)|(?<!\S)@[\w~.-]*[./][\w./-]*\w|#(?:file|tool):[\w./-]*\w"
)
_LINK = r"(?m)\]\(<?([^\s()<>]+)|^ *\[[^\]\n]+\]: *(\S+)|(https?://[^\s<>\"'()`]*[\w/])"
# Inline code that is a command or a path. A single word may be only emphasis.
_INLINE_COMMAND = r"(?<!`)`([^`\n]+)`"


def require_references_kept(old: str, new: str, feedback: str) -> None:
    """A link or a command may go only if the feedback names it."""
    before, after = (set(re.findall(_ACTIVE, text)) for text in (old, new))
    for lost in sorted(before - after):
        raise RejectedError(f"it drops {one_line(lost, 80)}, which must stay exactly as written.")
    for added in sorted(after - before):
        raise RejectedError(f"it adds {one_line(added, 80)}, which the loader would act on.")
    for link in sorted(_links(old) - _links(new)):
        if link not in feedback:
            raise RejectedError(f"it drops the link to `{one_line(link, 80)}`, which must stay.")
    flat = " ".join(new.split())
    for command in _commands(old):
        is_kept = re.search(rf"(?<![\w/-]){re.escape(command)}(?![\w/-])", flat)
        if not is_kept and command not in feedback:
            raise RejectedError(f"it drops or changes `{one_line(command, 80)}`, which must stay.")


def _links(text: str) -> set[str]:
    return {"".join(groups) for groups in re.findall(_LINK, text)}


def _commands(text: str) -> list[str]:
    """The lines of its code blocks, and its inline commands and paths."""
    blocks = (text[start:end].splitlines()[1:-1] for start, end in fenced_blocks(text))
    inline = re.findall(_INLINE_COMMAND, blank_fences(text))
    found = [
        *(line for block in blocks for line in block),
        *(c for c in inline if re.search("[ /]", c)),
    ]
    return [" ".join(command.split()) for command in found if command.strip()]
