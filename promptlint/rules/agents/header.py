"""The agents family: files that are not found, and headers that are not read."""

import re
from collections.abc import Iterator

from promptlint.formats.agents import loaders
from promptlint.formats.agents.loaders import AgentFile
from promptlint.prompt import Prompt
from promptlint.rules.agents.repairs import (
    block_description,
    checked_repair,
    description_key,
    header_to_top,
    is_valid_yaml,
)
from promptlint.rules.base import Context, Problem, Severity, rule, safe_fix
from promptlint.source.edits import SetValue
from promptlint.source.file import Span
from promptlint.source.tree import Node, Scalar, Sequence, is_null
from promptlint.spelling import either, quote
from promptlint.syntax.markdown.document import HeaderFault

_NO_FIELD = r"(?<=[\r\n])(?![^\r\n]*?:\s)[^\s#\]}\"'-][^\r\n]*+"
# A quote or a bracket that is not closed on its line.
_OPEN_VALUE = r"""(?<=[\r\n])[^:\r\n]*+:\s++(?:(["'])(?:(?!\1)[^\r\n])*+|[\[{][^\]}\r\n]*+)[\r\n]"""


def _first_line(prompt: AgentFile) -> Span:
    source = prompt.document.source
    return Span(source, *source.line_bounds(0))


@rule("agents/unread-header", "error", Prompt, fix="safe or unsafe", language="markdown")
def unread_header(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The loader does not read the header, and says nothing.

    A project's agent is then skipped, a plugin's agent gets every tool, and a skill or a command
    loses its settings. The causes are YAML that Claude Code cannot repair, anything before the
    first `---`, a header that is never closed, and `---` inside a value. In Copilot's files this
    is a warning, for what VS Code's parser does not read. Cursor's headers are not judged.

    File: .claude/agents/planner.md

    Bad:
        ---
        name: planner
        description: Plans a walk, and checks
        the tide before it starts.
        ---
        You plan walks.

    Good:
        ---
        name: planner
        description: |-
          Plans a walk, and checks
          the tide before it starts.
        ---
        You plan walks.
    """
    if not isinstance(prompt, AgentFile) or not prompt.loader.without_header or prompt.misplaced:
        return
    document, loader, fault = prompt.document, prompt.loader, prompt.document.header_fault
    is_copilot = loader.program == loaders.COPILOT
    if fault and is_copilot and fault.kind in ("cut", "invalid"):
        fault = _line_without_key(document.header_span)
    if fault is None:
        return
    kind, span, message, help, repair = fault
    fix = None
    if kind == "displaced":
        fix = header_to_top(document, was_skipped=bool(loader.required))
    elif kind == "invalid" and (fix := block_description(document)):
        span = description_key(document)
        message = "This description of several lines is not valid YAML"
        help = "Write the description as a `|` block, with all of its lines indented."
    result = "what follows becomes the text" if kind == "cut" else loader.without_header
    fix = fix or checked_repair(document, repair)
    yield Problem(span, f"{message}, so {result}", help, fix, "warning" if is_copilot else None)


def _line_without_key(header: Span) -> HeaderFault | None:
    """VS Code's own parser takes much that YAML refuses, but it stops at such a line."""
    line = re.compile(_NO_FIELD).search(header.source.text, header.start, header.end)
    if line is None or re.compile(_OPEN_VALUE).search(
        header.source.text, header.start, line.start()
    ):
        return None
    message = "This line of the header is not `key: value`"
    help = "Indent it if it belongs to the value above, or move it below the header."
    return HeaderFault("invalid", Span(header.source, *line.span()), message, help)


@rule("agents/incomplete-header", "error", Prompt, language="markdown")
def incomplete_header(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """An agent or a skill has no header, or lacks its `name` or `description`.

    Claude Code skips an agent under `.claude/agents/` unless both are text, and the name has no
    `:` and no `-` at its start. A skill or a plugin's agent loads, but the model cannot tell when
    to use it: that is a warning, unless the skill has `when_to_use` or only the user invokes it.
    A file without a header that is named as documentation, such as `README.md`, is left alone.

    File: .claude/agents/planner.md

    Bad:
        You plan walks.

    Good:
        ---
        name: planner
        description: Plans walks along the coast.
        ---
        You plan walks.
    """
    if not isinstance(prompt, AgentFile) or not prompt.loader.needs_description:
        return
    if prompt.document.header_fault or prompt.misplaced:
        return
    header, required = prompt.node, prompt.loader.required
    result = prompt.loader.without_header if required else "the model cannot tell when to use this"
    severity: Severity | None = None if required else "warning"
    needed = required or ("description",)
    if prompt.loader is loaders.SKILL and _needs_no_description(header):
        return
    if missing := [key for key in needed if is_null(header.get(key)) or header.string(key) == ""]:
        what, help = f"The header has no {either(missing)}", f"Add {either(missing, 'and')}."
        if not prompt.document.header_span.start:
            what = "There is no header"
            help = f"Start the file with {either(missing, 'and')} between two lines of `---`."
        yield Problem(_first_line(prompt), f"{what}, so {result}", help, None, severity)
        return
    for key in needed:
        if (value := header.get(key)) and (kind := _other_kind(value, bool(required))):
            message = f"YAML reads this {key} as {kind}, so {result}"
            yield Problem(value.site, message, "Write it as text, in quotes.", None, severity)
            return
    if required and prompt.name and (name := header.get("name")):
        if ":" in prompt.name:
            message = f"The name {quote(prompt.name)} holds a colon, so {result}"
            yield Problem(name.site, message, "Write a hyphen in its place.")
        elif prompt.name.startswith("-"):
            message = f"The name {quote(prompt.name)} starts with a dash, so {result}"
            yield Problem(name.site, message, "Remove the dash.")


def _needs_no_description(header: Node) -> bool:
    hidden = header.get("disable-model-invocation")
    is_hidden = isinstance(hidden, Scalar) and hidden.value.lower() == "true"
    return is_hidden or not is_null(header.get("when_to_use"))


def _other_kind(value: Node, must_be_text: bool) -> str | None:
    """The kind of a value that is not text. `{{name}}` is a slot that a script has yet to fill."""
    if isinstance(value, Scalar):
        is_number = value.kind in ("int", "float") and re.fullmatch(r"[-+]?[\d.]++", value.value)
        return "a number" if is_number and must_be_text else None
    if isinstance(value, Sequence):
        return "a list"
    return None if value.span.text.startswith("{{") else "a mapping"


@rule("agents/nonportable-header", "warning", Prompt, fix="safe", language="markdown")
def nonportable_header(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A skill's header is not valid YAML, and loads only where the loader repairs it.

    Claude Code reads such a value as if it stood in quotes. Skills are shared between programs,
    and those that parse strictly skip the skill. Agents and commands are not reported.

    File: .claude/skills/tides/SKILL.md

    Bad:
        ---
        name: tides
        description: Reads tide tables. Use for: walks, sailing
        ---
        Look up the tide.

    Good:
        ---
        name: tides
        description: "Reads tide tables. Use for: walks, sailing"
        ---
        Look up the tide.
    """
    if not isinstance(prompt, AgentFile) or prompt.loader is not loaders.SKILL:
        return
    repaired = prompt.document.repaired
    invalid = [entry for entry in repaired if not is_valid_yaml(entry.span.text)]
    if invalid:
        # Once the header is valid, nothing is repaired: the other values need their quotes too.
        changed = [
            v for k, v in repaired if not is_valid_yaml(f"{k.value}: {v.span.text}", v.data())
        ]
        key, value = invalid[0]
        yield Problem(
            value.span,
            f"Unquoted, this {quote(key.value)} is not YAML, so strict loaders skip the skill",
            "Put the value in quotes.",
            safe_fix(*(SetValue(node, node.data()) for node in changed)),
        )


@rule("agents/misplaced-skill", "warning", Prompt, language="markdown")
def misplaced_skill(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A skill is not at `skills/NAME/SKILL.md`, so it is not loaded.

    A file directly in `skills/`, or two folders below it, is never loaded. `skill.md` in lower
    case loads only where the file system ignores case, so it works on a Mac and is missing on
    Linux and in CI. The examples are listings of a folder.

    File: .claude/skills/tides.md

    Bad:
        .claude/skills/tides.md

    Good:
        .claude/skills/tides/SKILL.md
    """
    if isinstance(prompt, AgentFile) and prompt.misplaced:
        message = "This skill is not loaded, because it is not a `SKILL.md` in a folder of its own"
        if prompt.misplaced == "SKILL.md":
            message = "This skill is not loaded on Linux, because its name is not in capitals"
        elif prompt.misplaced.startswith("../"):
            message = "This skill is not loaded, because its folder is not directly in `skills/`"
        yield Problem(_first_line(prompt), message, f"Rename the file to `{prompt.misplaced}`.")
