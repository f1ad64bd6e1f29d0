"""The prompt diff for a terminal."""

from collections.abc import Iterator

from promptlint.history.differences import Setting
from promptlint.history.prompt_diff import DiffEntry, PromptDiff
from promptlint.redact import visible
from promptlint.report import ReportOptions
from promptlint.report.diff import wording

_MARKS = {"removed": ("[-{}-]", "red"), "added": ("{{+{}+}}", "green")}


def render(diff: PromptDiff, options: ReportOptions) -> str:
    if options.quiet and not diff.changes and not diff.unread:
        return ""
    blocks = ["\n".join(_lines(change, options)) for change in diff.changes]
    if diff.unread:
        names = (f"  {visible(path, options.encoding)}" for path in diff.unread)
        blocks.append("\n".join([wording.unread(diff), *names]))
    blocks.append(visible(wording.summary(diff, diff.base), options.encoding))
    return "\n\n".join(blocks) + "\n"


def _lines(change: DiffEntry, options: ReportOptions) -> Iterator[str]:
    def mark(text: str, kind: wording.Kind) -> str:
        if kind == "kept":
            return text
        form, colour = _MARKS[kind]
        return options.style(form.format(text), colour)

    def line(text: str) -> str:
        return "  " + visible(text, options.encoding)

    name = f" ({change.name})" if change.name else ""
    status = wording.NO_COMPARISON.get(change.status, change.status)
    yield options.style(visible(f"{change.path}{name}: {status}", options.encoding), bold=True)
    if change.status in wording.NO_COMPARISON:
        return
    if change.old_path:
        yield line(f"renamed from {change.old_path}")
    if change.unbumped:
        yield line(f"version: {change.versions[1]} (not bumped)")
    elif any(change.versions):
        yield line(_setting(Setting("version", *change.versions), change))
    for detail in change.details:
        if isinstance(detail, Setting):
            yield line(_setting(detail, change))
        else:
            yield line(f"{detail.label}:")
            yield from (f"    {r}".rstrip() for r in wording.lines(detail, mark, options.encoding))
    if any(change.tokens):
        yield line(f"tokens: {wording.tokens(change)}")


def _setting(setting: Setting, change: DiffEntry) -> str:
    name, old, new = (text and wording.clipped(text) for text in setting)
    if change.status != "changed":
        return f"{name}: {new or old}"
    if old is None or new is None:
        return f"{name}: {'added' if old is None else 'removed'} ({new or old})"
    return f"{name}: {old} -> {new}"
