"""The text family: what an unfinished merge leaves in a text."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt, Text
from promptlint.rules.base import Context, Problem, Severity, rule
from promptlint.rules.fields import sent_texts
from promptlint.rules.markup import contains
from promptlint.source.file import Span
from promptlint.templates.prose import Prose

_MARKER = r"(?<![^\r\n])(?P<indent>[ \t]*+)(?P<marks><{7}|>{7}) (?P<label>\S[^\r\n]*+)"
_ABOUT_MERGES = r"(?i)(?:merge|git|rebase|resolv\w++)\W(?:\w++ ){0,2}conflict|conflict.marker"


@rule("text/conflict-marker", "error", Prompt)
def conflict_marker(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The text holds git's markers of a merge conflict, so the model gets both sides.

    The `<<<<<<< SEARCH` blocks of editing prompts are left alone. In a prompt that is about
    conflicts, so are markers in code or in indented text, and the others are only a warning.

    Bad:
        system: |
          <<<<<<< HEAD
          Be brief.
          =======
          Give every detail.
          >>>>>>> topic
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        system: Be brief.
        messages:
          - {role: user, content: Name three rivers.}
    """
    for text in sent_texts(prompt):
        if contains(text.value, "<<<<<<<") or contains(text.value, ">>>>>>>"):
            yield from _conflicts(prompt, text)


def _conflicts(prompt: Prompt, text: Text) -> Iterator[Problem]:
    """Reads the file's own lines, since YAML may have folded the markers into the text."""
    source, start, end = text.span()
    start = source.line_bounds(start)[0]
    written = Prose(source.text[start:end])
    words = " ".join(other.value for other in prompt.texts).lower()
    may_show_one = "conflict" in words or "merge" in words
    severity: Severity | None = "warning" if re.search(_ABOUT_MERGES, words) else None
    is_open = False
    for marker in re.finditer(_MARKER, written.text):
        opens, label = marker["marks"][0] == "<", marker["label"].strip()
        is_reported, is_open = is_open and not opens, opens
        is_own_notation = (label.isupper() and label != "HEAD") or label[0] in "<>[{"
        is_sample = may_show_one and (marker["indent"] or written.in_code(marker.start()))
        if not (is_reported or is_own_notation or is_sample):
            yield Problem(
                Span(source, start + marker.start("marks"), start + marker.end("marks")),
                "The text holds a merge conflict marker, which the model would get",
                "Finish the merge: keep one side and delete the markers.",
                severity=severity,
            )
