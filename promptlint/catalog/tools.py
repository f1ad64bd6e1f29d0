"""The tools that Anthropic defines. A test compares this table with the SDK's types."""

_TYPES_BY_NAME = {
    "advisor": "advisor_20260301",
    "bash": "bash_20241022 bash_20250124",
    "code_execution": "code_execution_20250522 code_execution_20250825 code_execution_20260120 "
    "code_execution_20260521",
    "computer": "computer_20241022 computer_20250124 computer_20251124",
    "memory": "memory_20250818",
    "str_replace_editor": "text_editor_20241022 text_editor_20250124",
    "str_replace_based_edit_tool": "text_editor_20250429 text_editor_20250728",
    "tool_search_tool_bm25": "tool_search_tool_bm25 tool_search_tool_bm25_20251119",
    "tool_search_tool_regex": "tool_search_tool_regex tool_search_tool_regex_20251119",
    "wait": "wait_20261101",
    "web_fetch": "web_fetch_20250910 web_fetch_20260209 web_fetch_20260309 web_fetch_20260318",
    "web_search": "web_search_20250305 web_search_20260209 web_search_20260318",
    None: "browser_toolset_20260801 computer_toolset_20260801 mcp_toolset",
}

TOOL_NAMES = {kind: name for name, kinds in _TYPES_BY_NAME.items() for kind in kinds.split()}
"""The `name` that each `type` of tool must have, oldest version first. A toolset has none."""

ENDED_TOOLS = ("bash_20241022", "computer_20241022", "text_editor_20241022")
"""The types that only retired models took."""
