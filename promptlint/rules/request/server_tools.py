"""The request family: Anthropic's own tools, MCP servers and deferred loading."""

from collections.abc import Iterator

from promptlint.catalog.hosts import MESSAGES
from promptlint.catalog.tools import ENDED_TOOLS, TOOL_NAMES
from promptlint.rules.base import Context, Problem, Request, rule, unsafe_fix
from promptlint.rules.fields import (
    head,
    is_refused,
    is_true,
    known_items,
    lacks,
    may_continue_a_thread,
    may_have_beta,
    model_name,
    value_of,
)
from promptlint.source.edits import RemoveKey, SetValue
from promptlint.source.tree import Node, Scalar, is_null, is_open, items_of
from promptlint.spelling import either, near_miss, quote


def _tools(request: Request) -> list[Node]:
    """The tools that are written as the Messages API takes them."""
    return items_of(value_of(request, "tools")) if request.is_messages_request else []


@rule("request/server-tool", "error", Request, fix="unsafe", apis=(MESSAGES,))
def server_tool(request: Request, context: Context) -> Iterator[Problem]:
    """One of Anthropic's own tools has a wrong name, version or pair of settings.

    Each `type` ends in a date and has a fixed `name`, and some models refuse the older computer
    tools. `allowed_domains` and `blocked_domains` exclude each other. A type that promptlint does
    not know is left alone, unless it is a near miss of one that it knows.

    Bad:
        tools:
          - {type: text_editor_20250728, name: str_replace_editor}
        messages:
          - {role: user, content: Correct the list of rivers.}

    Good:
        tools:
          - {type: text_editor_20250728, name: str_replace_based_edit_tool}
        messages:
          - {role: user, content: Correct the list of rivers.}
    """
    for tool in _tools(request):
        kind = tool.get("type")
        if not isinstance(kind, Scalar) or not kind.is_text:
            continue
        if kind.value not in TOOL_NAMES:
            # A library or a team's loader may have tool types of its own.
            if request.direct or not (request.resolved or request.prompt.guessed):
                yield from _unknown_type(kind)
        elif _refuses_type(request, kind.value):
            message = f"{model_name(request)} refuses the tool type `{kind.value}`"
            yield Problem(kind.site, message, _newer_version(request, kind.value))
        else:
            yield from _wrong_name(tool, kind.value)
            yield from _both_domain_lists(tool)


def _refuses_type(request: Request, kind: str) -> bool:
    is_served = request.model is not None and request.host == "anthropic"
    return (is_served and kind in ENDED_TOOLS) or is_refused(request, kind)


def _newer_version(request: Request, kind: str) -> str:
    """Advice only, since the code that runs the tool has to change with it."""
    family = _without_date(kind)
    versions = [each for each in TOOL_NAMES if _without_date(each) in (family, f"{family}_toolset")]
    later = (each for each in versions[versions.index(kind) :] if not _refuses_type(request, each))
    newer = next(later, None)
    return f"Move to `{newer}`, with the code that runs it." if newer else "Remove the tool."


def _without_date(kind: str) -> str:
    return kind.rstrip("0123456789").rstrip("_-")


def _unknown_type(kind: Scalar) -> Iterator[Problem]:
    written = _without_date(kind.value)
    family = near_miss(written, map(_without_date, TOOL_NAMES))
    versions = [known for known in TOOL_NAMES if _without_date(known) == family]
    date = kind.value[-8:]
    may_be_new = date.isdigit() and kind.value == f"{family}_{date}"
    if versions and not may_be_new:
        meant = next((known for known in versions if known.endswith(date)), versions[-1])
        message = f"The API has no tool type {quote(kind.value)}"
        yield Problem(kind.site, message, f"Write `{meant}`.", unsafe_fix(SetValue(kind, meant)))


def _wrong_name(tool: Node, kind: str) -> Iterator[Problem]:
    wanted, name = TOOL_NAMES[kind], tool.get("name")
    message = f"A tool of type `{kind}` must be named `{wanted}`"
    if wanted and lacks(tool, "name"):
        yield Problem(head(tool), message, "Add that `name`.")
    elif wanted and isinstance(name, Scalar) and name.is_text and name.value != wanted:
        help = "Write that name, here and in any code that handles its calls."
        yield Problem(name.site, message, help, unsafe_fix(SetValue(name, wanted)))


def _both_domain_lists(tool: Node) -> Iterator[Problem]:
    blocked = tool.entry("blocked_domains")
    if blocked and items_of(blocked.value) and items_of(tool.get("allowed_domains")):
        message = "The API refuses `blocked_domains` together with `allowed_domains`"
        yield Problem(blocked.key.site, message, "Keep one of the two lists.")


@rule("request/deferred-tool", "error", Request, fix="unsafe", apis=(MESSAGES,))
def deferred_tool(request: Request, context: Context) -> Iterator[Problem]:
    """Every tool has `defer_loading`, or a deferred tool has a `cache_control` mark.

    Bad:
        tools:
          - {name: rivers, input_schema: {type: object}, defer_loading: true}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        tools:
          - {type: tool_search_tool_bm25_20251119, name: tool_search_tool_bm25}
          - {name: rivers, input_schema: {type: object}, defer_loading: true}
        messages:
          - {role: user, content: Name three rivers.}
    """
    deferred = [tool for tool in _tools(request) if is_true(tool.get("defer_loading"))]
    if deferred and deferred == known_items(request, "tools"):
        help = "Add a tool search tool that is not deferred, or load one of these at once."
        yield Problem(head(deferred[0]), "The API refuses a list of only deferred tools", help)
    for tool in deferred:
        mark = tool.entry("cache_control")
        if mark and not is_null(mark.value) and not mark.value.dynamic:
            message = "The API refuses `cache_control` on a tool with `defer_loading`"
            help = "Move the mark to a tool that is not deferred."
            yield Problem(mark.key.site, message, help, unsafe_fix(RemoveKey(mark.key)))


@rule("request/mcp-pairing", "error", Request, apis=(MESSAGES,))
def mcp_pairing(request: Request, context: Context) -> Iterator[Problem]:
    """An MCP server is incomplete, or it and the `mcp_toolset` tools do not pair up one to one.

    A server needs `type`, `url` and `name`. The older beta `mcp-client-2025-04-04` has no toolsets.

    Bad:
        betas: [mcp-client-2025-11-20]
        mcp_servers:
          - {type: url, url: "https://example.com/mcp", name: maps}
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        betas: [mcp-client-2025-11-20]
        mcp_servers:
          - {type: url, url: "https://example.com/mcp", name: maps}
        tools:
          - {type: mcp_toolset, mcp_server_name: maps}
        messages:
          - {role: user, content: Name three rivers.}
    """
    toolsets = [tool for tool in _tools(request) if tool.string("type") == "mcp_toolset"]
    if not toolsets and "mcp_servers" not in request.call.parameters:
        return
    if not request.is_messages_request or may_continue_a_thread(request):
        return
    servers = known_items(request, "mcp_servers")
    if servers == [] and toolsets:  # Malformed entries are left out of the parameters.
        servers = items_of(request.prompt.node.get("mcp_servers"))
    required = [(server, key) for server in servers or () for key in ("type", "url", "name")]
    for node, key in [*required, *((toolset, "mcp_server_name") for toolset in toolsets)]:
        if node.get(key) is None and not is_open(node):
            yield Problem(head(node), f"This MCP entry has no `{key}`", f"Add `{key}`.")
            return
    names = [server.string("name") for server in servers or ()]
    used = [toolset.string("mcp_server_name") for toolset in toolsets]
    if servers is None or None in names or None in used:
        return
    problems = list(_toolset_problems(toolsets, [name for name in names if name]))
    yield from problems
    if not problems and _needs_toolsets(request):
        for server, name in zip(servers, names, strict=True):
            if name and name not in used:
                help = "Add a tool of type `mcp_toolset` with this `mcp_server_name`."
                yield Problem(head(server), f"No toolset uses the MCP server {quote(name)}", help)


def _toolset_problems(toolsets: list[Node], servers: list[str]) -> Iterator[Problem]:
    seen = set()
    for toolset in toolsets:
        node, name = toolset.get("mcp_server_name"), toolset.string("mcp_server_name") or ""
        if node and name not in servers:
            help = f"Use {either(servers[:8])}." if servers else "Add it to `mcp_servers`."
            yield Problem(node.site, f"No MCP server is named {quote(name)}", help)
        elif node and name in seen:
            message = f"Another toolset already uses the MCP server {quote(name)}"
            yield Problem(node.site, message, "Merge the two.")
        seen.add(name)


def _needs_toolsets(request: Request) -> bool:
    """Whether every toolset is in sight, and the request names the beta that demands them."""
    tools, betas = known_items(request, "tools"), known_items(request, "betas")
    if tools is None or not betas or any(is_open(tool.get("type") or tool) for tool in tools):
        return False
    blocks = (block for message in request.prompt.messages for block in message.blocks)
    if any(block.type == "tool_addition" for block in blocks):
        return False
    return may_have_beta(request, "mcp-client") and not may_have_beta(request, "mcp-client-2025-04")
