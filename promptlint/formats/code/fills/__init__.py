"""Fills: the calls that give a template its values, and those that load one.

This module finds the places that may be such calls, without parsing the program.
"""

import re

from promptlint.formats.code.fills.engines import FILLERS, FORMAT, LLAMA_INDEX_NAMES

METHODS = frozenset(name for filler in (FORMAT, *FILLERS) for name in filler.methods)
REFERENCE = r"\.?[A-Za-z_]\w*+(?:\.\w++)*+:[A-Za-z_]\w*+(?:\.\w++)*+"
"""A file and the keys in it, as in `agents.prompts:planner.system`. A first dot is the caller's."""
FIXED_NAMES = rf"""(?:{"|".join(LLAMA_INDEX_NAMES)})["']?\s*+[=:]"""

_NEAR = ("rompt", "PROMPT", "chain", "jinja", ".kickoff", "invoke({", "invoke(\n")
_FILLING = rf"\.({'|'.join(sorted(METHODS))})\s*+\("
# These are far more often something else, unless the file names the library.
_RARE = ("test", "train", "run", "arun", "predict")
_NO_TEMPLATE = (
    r"(?i)(?:llm|model|agent|executor|tool|graph|workflow|client|app|retriever|messages)\w*+\Z"
    r"""|\b(?:print|log\w*|debug|info|warning|error|raise)\b.*["']\Z"""
)
# What a loader is given: a text, a constant, a list, or a variable for a template or its name.
_GIVEN = (
    r"""\w*+\((?=\s*+(?:\w++\s*+=\s*+)?(?:f?["'`\[{]|[A-Z_]{4}|[\w.]*(?:rompt|emplate|name)))"""
)
_OTHERS = (
    r"""\.replace(?:All)?\((?=\s*+(?:(?:f?["'`]|/\\?)[{$\[<_]|placeholder|new RegExp))""",
    rf"""\((?=\s*+["']{REFERENCE}["']\s*+\))""",
    *(word + _GIVEN for word in ("rompt", "emplate", "render", "interpolate", "fill", "from_")),
    *(word + _GIVEN for word in ("fromMessages", "load(?!s\\b)")),
)
_READING = r"\.read(?:_text)?\(|readFile(?:Sync)?\("


def may_hold_fills(text: str, is_near: bool) -> bool:
    """`is_near` says that the program has other signs of a model or a prompt."""
    is_near = is_near or any(word in text for word in _NEAR)
    is_fixed = "llama_index" in text and re.search(FIXED_NAMES, text) is not None
    return is_fixed or (is_near and bool(call_offsets(text, 0, len(text))))


def call_offsets(text: str, start: int, end: int) -> list[int]:
    """The place of the opening bracket of each call that may fill or load a template."""
    names_library = ".kickoff" in text or "crewai" in text or "LLMChain" in text
    found = [
        match
        for match in re.compile(_FILLING).finditer(text, start, end)
        if names_library or match[1] not in _RARE
        if not re.search(_NO_TEMPLATE, text[max(0, match.start() - 100) : match.start()])
    ]
    # In a whole program, a read counts only if a path in it speaks of prompts.
    reads = start > 0 or re.search(r"""["'`][\w./{}$-]*prompt[\w./{}$-]*["'`]""", text)
    for pattern in (*_OTHERS, _READING) if reads else _OTHERS:
        found += re.compile(pattern).finditer(text, start, end)
    return sorted({match.end() - 1 for match in found})
