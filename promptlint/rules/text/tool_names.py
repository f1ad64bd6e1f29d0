"""The text family: tools that the text names, and that the request does not offer."""

import re
from collections.abc import Iterator

from promptlint.prompt import Prompt
from promptlint.rules.base import Context, Problem, rule
from promptlint.source.tree import Scalar, is_open, items_of
from promptlint.spelling import closest, either, near_miss, quote

_NAME = r"[A-Za-z][\w-]{1,63}+"
_MENTION = (
    rf"""(?<![\w`"'./-])(?:[`"'](?P<quoted>{_NAME})[`"']|(?P<bare>{_NAME})) (?=tool\b)"""
    rf"|\btool (?:named |called )?`(?P<after>{_NAME})`"
)
_NOT_AN_ORDER = r"(?i)\b(?:no|not|never|without|unavailable|removed|if|unless|example|e\.g)\b|n't"


@rule("text/undefined-tool", "warning", Prompt)
def undefined_tool(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The text tells the model to use a tool that is not among the prompt's `tools`.

    This is what a renamed or removed tool leaves behind. The model cannot call it, and may make
    up its result. The rule is silent for a prompt without `tools`, which may get them elsewhere.

    Bad:
        system: Call the `lookup_tides` tool before you answer.
        tools:
          - {name: tides, input_schema: {type: object}}
        messages:
          - {role: user, content: Name a walk for today.}

    Good:
        system: Call the `tides` tool before you answer.
        tools:
          - {name: tides, input_schema: {type: object}}
        messages:
          - {role: user, content: Name a walk for today.}
    """
    names = _tool_names(prompt) if prompt.runtime.verbatim else None
    if not names:
        return
    seen = set(names)
    for text in prompt.texts:
        if text.role == "assistant" or "tool" not in text.value:
            continue
        for match in re.finditer(_MENTION, text.value):
            group = match.lastgroup or 0
            name = match[group]
            # A plain word, as in "the search tool", describes a tool and need not be its name.
            is_name = re.search(r"_|^[a-z]+[A-Z]", name) or (
                group != "bare" and near_miss(name, names)
            )
            if name in seen or not is_name or re.search(_NOT_AN_ORDER, _sentence(match)):
                continue
            seen.add(name)
            if _is_described(prompt, name):
                continue
            meant = closest(name, names)
            yield Problem(
                text.span(*match.span(group)),
                f"The prompt has no tool {quote(name)}, so the model cannot call it",
                f"Write {either([meant] if meant else names[:5])}, or add the tool.",
            )


def _tool_names(prompt: Prompt) -> list[str] | None:
    """None if more tools may come at run time, or from an MCP server."""
    tools = prompt.node.get("tools")
    if tools is None or is_open(tools) or is_open(prompt.node) or prompt.node.get("mcp_servers"):
        return None
    names = [tool.string("name") for tool in items_of(tools)]
    return None if None in names else list(filter(None, names))


def _sentence(match: re.Match[str]) -> str:
    before = re.split(r"[.!?] |\n", match.string[max(0, match.start() - 200) : match.start()])[-1]
    return before + re.split(r"[.!?\n]", match.string[match.end() : match.end() + 200])[0]


def _is_described(prompt: Prompt, name: str) -> bool:
    """Whether a tool has the name in its schema, as one with several actions does."""
    nodes = (node for tool in items_of(prompt.node.get("tools")) for node in tool.walk())
    return any(isinstance(node, Scalar) and node.value == name for node in nodes)
