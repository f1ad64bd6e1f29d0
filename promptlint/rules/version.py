"""The version family: whether a prompt's `version` says what happened to it."""

from collections.abc import Iterator
from typing import NamedTuple

from promptlint.prompt import Prompt
from promptlint.prompt.version import Version, set_version
from promptlint.rules.base import Context, Problem, rule
from promptlint.source.edits import Fix
from promptlint.source.file import Span
from promptlint.source.tree import Scalar
from promptlint.spelling import either, quote

_MAX_NAMED = 3


class Breaks(NamedTuple):
    """What a change breaks in the code that was written for the earlier prompt."""

    newly_required: list[str]
    removed: list[str]
    """The variables that `render` no longer takes."""
    lost_fields: list[str]
    """The required fields of the output schema that are gone."""


class PromptChange(NamedTuple):
    """A prompt beside what it was in the base commit.

    Its rules run in the order below and stop at the first finding, since one bump settles all.
    """

    prompt: Prompt
    node: Scalar
    """The `version` as it is written now."""
    old: Version
    new: Version
    base: str
    changed: list[str]
    """Words for what the model gets differently."""
    breaks: Breaks


class DuplicateName(NamedTuple):
    """A prompt with the name and version of an earlier one."""

    span: Span
    name: str
    version: str
    other_path: str
    other_line: int


@rule("version/version-decreased", "error", PromptChange, fix="unsafe")
def version_decreased(change: PromptChange, context: Context) -> Iterator[Problem]:
    """A prompt's version is lower than it was in the base commit.

    Logs and evaluations already know the lower number as another prompt. To go back to an earlier
    text, give it a new version. Versions compare number by number, so 1.10 is above 1.9.

    Base:
        version: 1.2.0
        messages:
          - role: user
            content: Name three rivers.

    Bad:
        version: 1.1.0
        messages:
          - role: user
            content: Name two rivers.

    Good:
        version: 1.2.1
        messages:
          - role: user
            content: Name two rivers.
    """
    if change.new.rank < change.old.rank:
        message = f"The version went down from `{change.old}` in {change.base} to `{change.new}`"
        wanted = change.old.raised(any(change.breaks)) if change.changed else change.old
        yield _problem(change, message, wanted, safe=False)


@rule("version/breaking-change", "error", PromptChange, fix="safe or unsafe")
def breaking_change(change: PromptChange, context: Context) -> Iterator[Problem]:
    """A change breaks a prompt's callers, but its version does not warn them.

    Code that was written for the earlier version will fail if the prompt needs a new variable, if
    `render` now refuses a variable that was removed, or if a required field of the output schema
    was removed or renamed. Raise the first number. In a lone integer or a 0.x version, any bump
    will do. In a `generic` file this is a warning, and its fix is unsafe.

    Base:
        version: 1.2.0
        messages:
          - role: user
            content: Name three rivers.

    Bad:
        version: 1.2.1
        messages:
          - role: user
            content: Name three rivers in {{country}}.

    Good:
        version: 2.0.0
        messages:
          - role: user
            content: Name three rivers in {{country}}.
    """
    old, new = change.old, change.new
    # Nothing is promised before a release, so `2.0.0-rc.1` may still break.
    if old.has_major and not old.label:
        warned = new.rank[:1] > old.rank[:1]
    else:
        warned = not new.same_as(old)
    if warned or not any(change.breaks):
        return
    required, removed, fields = change.breaks
    if required:
        what = f"Callers must now pass {_some(required, 'new variables')}"
        other_way = f", or give {'each' if len(required) > 1 else 'the variable'} a default"
    elif removed:
        what = f"Callers can no longer pass {_some(removed, 'variables')}"
        other_way = ", or keep the declaration until they have stopped passing it"
    else:
        what = f"Callers no longer get {_some(fields, 'fields')} in the answer"
        other_way = ", or keep the field in the output schema"
    message = f"{what}, but `{new}` says that those written for `{old}` in {change.base} still work"
    yield _problem(change, message, old.raised(breaking=True), other_way=other_way)


def _some(names: list[str], plural: str) -> str:
    shown = either(names[:_MAX_NAMED], "and")
    return f"{len(names)} {plural}, such as {shown}" if len(names) > _MAX_NAMED else shown


@rule("version/version-not-bumped", "error", PromptChange, fix="safe or unsafe")
def version_not_bumped(change: PromptChange, context: Context) -> Iterator[Problem]:
    """What the model gets has changed since the base commit, but the version has not.

    One version then stands for two prompts, and a log or an evaluation cannot say which of them it
    saw. The text, the model, the parameters and the variables' defaults count; comments, quoting,
    key order and descriptions do not. In a `generic` file this is a warning, and its fix is unsafe.

    Base:
        version: 1.2.0
        messages:
          - role: user
            content: Name three rivers.

    Bad:
        version: 1.2.0
        messages:
          - role: user
            content: Name four rivers.

    Good:
        version: 1.2.1
        messages:
          - role: user
            content: Name four rivers.
    """
    if change.changed and change.new.same_as(change.old):
        *first, last = change.changed[:_MAX_NAMED] + ["more"] * (len(change.changed) > _MAX_NAMED)
        what = f"{', '.join(first)} and {last}" if first else last
        message = f"The version is still `{change.new}`, but {what} changed since {change.base}"
        yield _problem(change, message, change.new.raised())


@rule("version/duplicate-name", "warning", DuplicateName)
def duplicate_name(duplicate: DuplicateName, context: Context) -> Iterator[Problem]:
    """Two prompts have the same name and version.

    It is usually a copy that was never renamed, and code that looks prompts up by name gets either.
    A file that is named, as by a hook, is compared with all others. A name that repeats its file's
    name counts within its folder, and in a `generic` file within its own list or folder. Of two
    agents with one name under `.claude/agents/`, Claude Code loads only one.

    Bad:
        name: rivers
        version: 1.0.0
        messages:
          - role: user
            content: Name three rivers.
        ---
        name: rivers
        version: 1.0.0
        messages:
          - role: user
            content: Name three lakes.

    Good:
        name: rivers
        version: 1.0.0
        messages:
          - role: user
            content: Name three rivers.
        ---
        name: lakes
        version: 1.0.0
        messages:
          - role: user
            content: Name three lakes.
    """
    span, name, version, path, line = duplicate
    where = f"on line {line}" if path == span.source.path else f"in {path}"
    if not version:
        message = f"The agent {where} is also {quote(name)}, so only one of them is loaded"
        yield Problem(span, message, "Give one of them another name.")
        return
    message = f"The prompt {where} is also {quote(name)}, version {quote(version)}"
    yield Problem(span, message, "Give one of them another name or version.")


def _problem(
    change: PromptChange,
    message: str,
    wanted: Version | None,
    safe: bool = True,
    other_way: str = "",
) -> Problem:
    # Nobody knows what a team's own loader does with the number.
    known = change.prompt.runtime.known
    fix = Fix((set_version(change.node, wanted),), safe and known) if wanted else None
    help = f"Write `{wanted}`" if wanted else f"Write a version above `{change.old}`"
    problem = Problem(change.node.site, message, f"{help}{other_way}.", fix)
    return problem if known else problem._replace(severity="warning")
