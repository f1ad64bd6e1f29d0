"""The changes that the editor offers: one fix, all the safe fixes, or an ignore comment."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from promptlint.fix.loop import fix_file
from promptlint.fix.safety import keeps_requests
from promptlint.lint.finding import Finding
from promptlint.lint.linter import Linted, Linter
from promptlint.lint.splices import with_splices
from promptlint.lint.suppressions import Suppressions
from promptlint.source.edits import Splice
from promptlint.source.file import Source, Span
from promptlint.source.tree import Scalar
from promptlint.source.unified import find_changes, split_lines
from promptlint.syntax import Document
from promptlint.syntax.editing import repair

# Each place that is tried for a comment costs one lint of the file.
_MAX_ENCLOSING = 3


class Action(NamedTuple):
    title: str
    splices: list[Splice]
    preferred: bool = False


def quick_fix(linter: Linter, linted: Linted, finding: Finding) -> Action | None:
    """A fix that has passed the guards of `fix`. One that changes a request is called unsafe."""
    (finding,) = with_splices(linted._replace(findings=[finding]))
    if finding.repair is None:
        return None
    splices = [edit for edit in finding.repair.edits if isinstance(edit, Splice)]
    is_safe = finding.repair.safe
    if is_safe and _document(linted, finding.path):
        after = _lint_edited(linter, linted, repair(finding.span.source, splices))
        is_safe = keeps_requests(linted.loaded.prompts, after.loaded.prompts, [finding])
    title = f"Fix {finding.rule}: {finding.help.removesuffix('.')}"
    return Action(title if is_safe else f"{title} (unsafe fix)", splices, is_safe)


def _lint_edited(linter: Linter, linted: Linted, edited: Source) -> Linted:
    sources = {**linted.sources, edited.path: edited}
    return linter.lint(linted.loaded.file, sources[linted.loaded.file.path], sources)


def fix_all(linter: Linter, linted: Linted, path: str) -> Action | None:
    """What `promptlint fix` would do to one file, as edits of only the lines that change."""
    fixed = fix_file(linter, linted, unsafe=False, references=path != linted.loaded.file.path)
    change = next((change for change in fixed.changes if change.old.path == path), None)
    if change is None:
        return None
    old, new = split_lines(change.old.text), split_lines(change.new.text)
    starts = [0, *accumulate(map(len, old))]
    splices = [
        Splice(Span(change.old, starts[a.start], starts[a.stop]), "".join(new[b.start : b.stop]))
        for a, b in find_changes(old, new)
    ]
    return Action("Make all of promptlint's safe fixes", splices)


def ignore_comment(linter: Linter, linted: Linted, finding: Finding) -> Action | None:
    """The closest comment that hides the finding and changes nothing else."""
    document = _document(linted, finding.path)
    if document is None or finding.path.lower().endswith(".json"):  # JSON has no comments.
        return None
    for line, directive in _places(document, finding.span.start):
        for form in document.syntax.comment_forms:
            splice = _insertion(
                document.source, line, form % f"promptlint: {directive}[{finding.rule}]"
            )
            if _only_hides(linter, linted, document, splice, finding):
                scope = "here" if directive == "ignore" else "in this file"
                return Action(f"Ignore {finding.rule} {scope}", [splice])
    return None


def _places(document: Document, offset: int) -> Iterator[tuple[int, str]]:
    """The starts of the lines to put a comment above, best first, each with its directive."""
    source = document.source
    own = source.line_bounds(offset)[0]
    extents = document.syntax.extents(document).below
    enclosing = sorted((s for s, end in extents.items() if s < own and offset <= end), reverse=True)
    for line in (own, *enclosing[:_MAX_ENCLOSING]):
        if not source.text.endswith(("\\\n", "\\\r\n"), 0, line):  # It would cut a statement.
            yield line, "ignore"
    # Front matter and a `#!` line must stay first.
    second = source.text.find("\n") + 1
    yield second if source.text.startswith(("---", "#!")) else 0, "ignore-file"


def _insertion(source: Source, line: int, comment: str) -> Splice:
    below = source.text[slice(*source.line_bounds(line))]
    indent = below[: len(below) - len(below.lstrip(" \t"))]
    return Splice(Span(source, line, line), indent + comment + source.newline)


def _only_hides(
    linter: Linter, linted: Linted, document: Document, splice: Splice, finding: Finding
) -> bool:
    source, at, _ = splice.span
    edited = source.with_text(source.text[:at] + splice.text + source.text[at:])
    after = _lint_edited(linter, linted, edited)
    new = _document(after, source.path)
    offset = finding.span.start + (len(splice.text) if at <= finding.span.start else 0)
    return (
        new is not None
        and finding.rule in Suppressions(edited, new).names_at(offset)
        and _values(new) == _values(document)
        and Counter(f.rule for f in after.findings) <= Counter(f.rule for f in linted.findings)
    )


def _document(linted: Linted, path: str) -> Document | None:
    return next((d for d in linted.loaded.documents if d.source.path == path), None)


def _values(document: Document) -> list[str]:
    """Every value but raw text, such as a Markdown body, which holds its own comments."""
    return [n.value for n in document.walk() if isinstance(n, Scalar) and n.style != "raw"]
