"""The prompt diff for a step summary or a comment."""

from promptlint.history.differences import Passage, Setting
from promptlint.history.prompt_diff import DiffEntry, PromptDiff
from promptlint.report import ReportOptions
from promptlint.report.diff import wording
from promptlint.report.markdown import MAX_BYTES, code, html, truncated
from promptlint.workspace.git import path_from_root

_TAGS = {"removed": "del", "added": "ins"}
_MAX_UNREAD = 30
_HEADER = "| | Before | After |\n|---|---|---|"


def render(diff: PromptDiff, options: ReportOptions) -> str:
    if options.quiet and not diff.changes and not diff.unread:
        return ""
    summary = wording.summary(diff, code(diff.base, options.encoding))
    if diff.unread:
        names = [code(path_from_root(p), options.encoding) for p in diff.unread[:_MAX_UNREAD]]
        names += [f"and {rest} more"] if (rest := len(diff.unread) - len(names)) else []
        summary += f"\n\n{wording.unread(diff)} {', '.join(names)}."
    sections = (_section(change, options.encoding) for change in diff.changes)
    body = truncated(sections, len(diff.changes), "prompt", "promptlint diff")
    return f"## What changed for the model\n\n{summary}\n{body}"


def _section(change: DiffEntry, encoding: str) -> str:
    name = f" ({code(change.name, encoding)})" if change.name else ""
    status = wording.NO_COMPARISON.get(change.status, change.status)
    title = f"\n### {code(path_from_root(change.path), encoding)}{name}: {status}\n"
    if change.status in wording.NO_COMPARISON:
        return title
    facts = [f"Tokens: {wording.tokens(change).replace('->', 'to')}."] if any(change.tokens) else []
    if change.unbumped:
        facts.append("**The version was not bumped.**")
    if change.old_path:
        facts.append(f"Renamed from {code(path_from_root(change.old_path), encoding)}.")
    settings = [Setting("version", *change.versions)] if any(change.versions) else []
    settings += [detail for detail in change.details if isinstance(detail, Setting)]
    blocks = ["\n".join([_HEADER, *(_row(s, encoding) for s in settings)])] if settings else []
    blocks += [_passage(d, encoding) for d in change.details if isinstance(d, Passage)]
    body = "".join(f"\n{block}\n" for block in blocks)
    if len(body.encode()) > MAX_BYTES // 4:  # One prompt must not crowd out the others.
        body = "\nThe change is too long for this page. `promptlint diff` shows it.\n"
    return title + (f"\n{' '.join(facts)}\n" if facts else "") + body


def _row(setting: Setting, encoding: str) -> str:
    cells = ("none" if text is None else code(wording.clipped(text), encoding) for text in setting)
    return f"| {' | '.join(cells)} |"


def _passage(passage: Passage, encoding: str) -> str:
    text = "\n".join(wording.lines(passage, _mark, encoding)).replace("<U+003A>", "&#58;")
    return f"In {code(passage.label, encoding)}:\n\n<pre>\n{text}\n</pre>"


def _mark(text: str, kind: wording.Kind) -> str:
    return html(text) if kind == "kept" else f"<{_TAGS[kind]}>{html(text)}</{_TAGS[kind]}>"
