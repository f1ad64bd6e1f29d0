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
    newly_required: list[str]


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
        wanted = change.old.raised(bool(change.newly_required)) if change.changed else change.old
        yield _problem(change, message, wanted, safe=False)


@rule("version/breaking-change", "error", PromptChange, fix="safe or unsafe")
def breaking_change(change: PromptChange, context: Context) -> Iterator[Problem]:
    """A prompt needs a new variable, but its version does not warn its callers.

    Code that was written for the earlier version does not pass the variable, and will fail. Raise
    the first number, or give the variable a default. In a lone integer or a 0.x version, any bump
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
    old, new, names = change.old, change.new, change.newly_required
    # Nothing is promised before a release, so `2.0.0-rc.1` may still break.
    if old.has_major and not old.label:
        warned = new.rank[:1] > old.rank[:1]
    else:
        warned = not new.same_as(old)
    if names and not warned:
        shown = either(names[:_MAX_NAMED], "and")
        if len(names) > _MAX_NAMED:
            shown = f"{len(names)} new variables, such as {shown}"
        message = (
            f"Callers must now pass {shown}, but `{new}` says that those written for `{old}` "
            f"in {change.base} still work"
        )
        other_way = f", or give {'each' if len(names) > 1 else 'the variable'} a default"
        yield _problem(change, message, old.raised(breaking=True), other_way=other_way)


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
    Only the files of one run are compared. A name that repeats its file's name counts within its
    folder, and in a `generic` file a name counts within its own list or folder.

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
