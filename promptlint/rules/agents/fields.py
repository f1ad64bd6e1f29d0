"""The agents family: fields of a header that do not have the effect that was meant."""

import re
from collections.abc import Iterator
from itertools import dropwhile, takewhile

from promptlint.formats.agents import loaders
from promptlint.formats.agents.loaders import AgentFile
from promptlint.prompt import Prompt
from promptlint.rules.agents.repairs import block_description
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.source.edits import ReplaceText
from promptlint.source.tree import Mapping, Scalar, entries_of, items_of
from promptlint.spelling import quote

_EXAMPLE_KEY = r"(?i:user|assistant)|<.*"
_EFFECTS = {
    "tools": "the agent gets every tool",
    "disallowedTools": "the agent may use these tools",
    "applyTo": "these instructions are not applied to those files",
}


@rule("agents/ignored-key", "error", Prompt, fix="unsafe", language="markdown")
def ignored_key(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A limit is set under a key that this kind of file does not have.

    `allowed-tools` and `disallowed-tools` belong to skills and commands. An agent ignores them,
    and gets every tool. Copilot ignores `applies_to` for `applyTo`, which is a warning.

    File: .claude/agents/reader.md

    Bad:
        ---
        name: reader
        description: Reads notes and changes nothing.
        allowed-tools: Read, Grep
        ---
        Sum up the notes.

    Good:
        ---
        name: reader
        description: Reads notes and changes nothing.
        tools: Read, Grep
        ---
        Sum up the notes.
    """
    if not isinstance(prompt, AgentFile):
        return
    entries = entries_of(prompt.node)
    for name, (key, _) in entries.items():
        meant = prompt.loader.meant_by(name)
        if meant and meant not in entries:
            yield Problem(
                key.site,
                f"{prompt.loader.program} ignores {quote(name)} here, so {_EFFECTS[meant]}",
                f"Write `{meant}`.",
                unsafe_fix(ReplaceText(key, 0, len(name), meant)),
                None if prompt.in_claude_code else "warning",
            )


@rule("agents/no-known-tool", "error", Prompt, language="markdown")
def no_known_tool(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """None of an agent's `tools` exists, so Claude Code refuses to launch it.

    Claude Code's tools start with a capital or with `mcp__`. Names in lower case usually come
    from Copilot, and `All tools` names two tools that do not exist. One unknown tool among known
    ones is only dropped, and is not reported.

    File: .claude/agents/reader.md

    Bad:
        ---
        name: reader
        description: Reads notes and changes nothing.
        tools: read, grep
        ---
        Sum up the notes.

    Good:
        ---
        name: reader
        description: Reads notes and changes nothing.
        tools: Read, Grep
        ---
        Sum up the notes.
    """
    tools = prompt.node.get("tools")
    if not isinstance(prompt, AgentFile) or prompt.format != "subagent" or tools is None:
        return
    nodes = items_of(tools) or [tools]
    texts = [node.value for node in nodes if isinstance(node, Scalar) and node.is_text]
    names = re.findall(r"[\w*{$][^\s,]*+", " ".join(texts))
    may_exist = any(re.match(loaders.TOOL_NAME + r"|[{$]", name) for name in names)
    if names and len(texts) == len(nodes) and not may_exist:
        message = "Claude Code has none of these tools, so it refuses to launch the agent"
        help = "Use its own names, such as `Read` and `Grep`, or remove `tools` to allow all."
        yield Problem(entries_of(prompt.node)["tools"].key.site, message, help)


@rule("agents/split-description", "error", Prompt, fix="unsafe", language="markdown")
def split_description(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A line of the description is not indented, so it becomes a key and its text is lost.

    File: .claude/agents/planner.md

    Bad:
        ---
        name: planner
        description: Plans walks. For example,
        user: plan a walk to the lighthouse
        ---
        You plan walks.

    Good:
        ---
        name: planner
        description: |-
          Plans walks. For example,
          user: plan a walk to the lighthouse
        ---
        You plan walks.
    """
    if not isinstance(prompt, AgentFile) or not isinstance(prompt.node, Mapping):
        return
    if prompt.loader.program != loaders.CLAUDE_CODE:
        return
    keys = [key for key, _ in prompt.node.pairs if isinstance(key, Scalar)]
    following = list(dropwhile(lambda key: key.value != "description", keys))[1:]
    strays = list(takewhile(_is_prose, following))
    if any(re.fullmatch(_EXAMPLE_KEY, key.value) for key in strays):
        yield Problem(
            strays[0].site,
            f"{quote(strays[0].value)} is read as a key, so the description ends above it",
            "Write the description as a `|` block, with all of its lines indented.",
            block_description(prompt.document),
        )


def _is_prose(key: Scalar) -> bool:
    return bool(re.fullmatch(_EXAMPLE_KEY, key.value)) or not re.fullmatch(
        r"[a-z][\w-]*+", key.value
    )


@rule("agents/description-too-long", "warning", Prompt, language="markdown")
def description_too_long(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A skill's description is over the 1,024 characters that the specification allows.

    The Skills API and some loaders refuse the skill. Claude Code takes it, and cuts the
    description at 1,536 characters. In the example, `<word x 300>` stands for 300 words.

    File: .claude/skills/tides/SKILL.md

    Bad:
        ---
        name: tides
        description: <word x 300>
        ---
        Look up the tide.

    Good:
        ---
        name: tides
        description: Reads tide tables.
        ---
        Look up the tide.
    """
    if not isinstance(prompt, AgentFile) or prompt.loader is not loaders.SKILL:
        return
    length = len((prompt.node.string("description") or "").strip())
    if length > loaders.MAX_DESCRIPTION:
        message = f"The description has {length:,} characters"
        message += f", over the limit of {loaders.MAX_DESCRIPTION:,}"
        if length > loaders.CUT_DESCRIPTION:
            message += f", and Claude Code cuts it at {loaders.CUT_DESCRIPTION:,}"
        key = entries_of(prompt.node)["description"].key
        yield Problem(key.site, message, "Shorten it, and move the details into the body.")


@rule("agents/nonportable-name", "warning", Prompt, language="markdown")
def nonportable_name(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """A skill's `name` is not one that the Agent Skills specification allows.

    It has at most 64 lower-case letters, digits and single hyphens, and is the name of the
    skill's folder. Claude Code takes any name, so its own skills are left alone. Few loaders
    compare the name with the folder, so that is a note.

    File: skills/tides/SKILL.md

    Bad:
        ---
        name: Tide Tables
        description: Reads tide tables.
        ---
        Look up the tide.

    Good:
        ---
        name: tides
        description: Reads tide tables.
        ---
        Look up the tide.
    """
    if not isinstance(prompt, AgentFile) or prompt.loader is not loaders.SKILL:
        return
    name, node = prompt.name, prompt.node.get("name")
    if prompt.in_claude_code or not name or not node or re.search(r"[{<$\[]", name):
        return
    *above, folder, _ = ["", *node.source.path.split("/")]
    if name != name.lower() or not re.fullmatch(loaders.SKILL_NAME, name):
        message = f"Strict loaders refuse a skill that is named {quote(name)}"
        yield Problem(node.site, message, "Use up to 64 lower-case letters, digits and hyphens.")
    elif above[-1:] == ["skills"] and name != folder:
        message = f"The specification wants this name to be the folder's, {quote(folder)}"
        yield Problem(node.site, message, "Rename the skill or the folder.", severity="note")
