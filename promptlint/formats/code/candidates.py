"""Finds, without parsing a program, the string literals that may be a prompt's text.

Only the functions that hold one of these are translated, and a program with none is not parsed.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from promptlint.formats.names import path_weight
from promptlint.formats.sniff import MODEL_WORDS, PERSONA_OPENINGS
from promptlint.source.file import Source

_LETTER = r"[^\W\d_]"
# Two words, or three letters of a script that is written without spaces.
_PROSE = rf"{_LETTER}[^\w\s]?+ ++[^\w\s]?+{_LETTER}|[\u0e00-\u0eff\u3040-\u9fff]{{3}}"
_PYTHON_LITERAL = (
    r"""#[^\n]*+|("{3}(?:[^"\\]++|\\.|"(?!""))*+"{3}|'{3}(?:[^'\\]++|\\.|'(?!''))*+'{3}"""
    r"""|"(?:[^"\\\n]++|\\.)*+"|'(?:[^'\\\n]++|\\.)*+')"""
)
# Templates nest, and markup has apostrophes. So a literal is known by what stands before its quote.
_SCRIPT_LITERAL = (
    r"""(?:[=(\[{,:+?>|&\n]|return|default|dedent|Indent|outdent|\.raw)[ \t]*+"""
    r"""(?=("[^"\n]++"|'[^'\n]++'|`[^`]{1,2000}+))"""
)
_IN_A_MESSAGE = (
    r"""(?:content["']?\s*+[:=]|\(\s*+["'](?:system|human|user|ai|assistant)["']\s*+,"""
    r"|Message\(|from_template\()\s*+\w*+\Z"
)
_NOT_SENT = (
    r"(?:\b(?:print|log|debug|info|warn|warning|error|exception|critical|success|echo|execute)\("
    r"|(?:Error|Exception)\(|\b(?:className|class|style|help|detail|title|label|placeholder) ?="
    r"\{?|(?:\)(?: *+->[^\n]*)?|\bclass \w++):[ \t\r]*+(?=\n\s*+r?\Z))\s*+\w*+\Z"
)
_TURN = r"""role["']?\s*+[:=]\s*+["'](?:system|developer|user["'],\s*+["']?content)"""
_NEARBY_SIGN = r"prompt|instruct|system|persona|role|backstory|preamble"
_HOLDER_WORDS = (
    *("prompt", "instruction", "system", "content", "template", "message", "human", "invoke"),
)
# After such a word: a name, alone or as a string's first value, and whether it is given a string.
_HOLDS = (
    r"""\w{0,20}+(?:["']?\s*+[:=(]|["'],)\s*+(?:await |f["']++\{|`\$\{)?"""
    r"""([a-z_][\w.]*+)(\(\s*+["'])?"""
)
_IMPORT = r"import\s++(\([^)]*+|(?:\w++,\s*+)?\{[^}]*+|[^\n]*+)"
_TEXT_FILE = r"""\.(?:txt|md|j2|jinja2?|hbs|tmpl|tpl)["'`]"""
_LOOK_BACK = 80
TOOL_DECORATOR = r"@(?:\w++\.)?(?:\w++_)?(?:tool|tool_plain|kernel_function)\b"


@lru_cache(maxsize=1)
def speaks_of_models(text: str) -> bool:
    """Whether a program names a vendor, or a library for models, or builds a chat message."""
    lower = text.lower()
    if any(word in lower for word in MODEL_WORDS):
        return True
    return "role" in lower and "content" in lower and re.search(_TURN, lower) is not None


def may_hold_texts(source: Source, path: str) -> bool:
    if path.lower().endswith(".ipynb"):  # Its code is not at hand until it is parsed.
        return speaks_of_models(source.text)
    is_tool = "@" in source.text and re.search(TOOL_DECORATOR, source.text) is not None
    return is_tool or bool(candidate_offsets(source.text, path) or holder_offsets(source.text))


@lru_cache(maxsize=1)
def candidate_offsets(text: str, path: str) -> list[int]:
    """The place of each such literal's opening quote. A few of them will turn out to be code."""
    takes_any = path_weight(path) > 0 or speaks_of_models(text)
    offsets = []
    pattern = _PYTHON_LITERAL if path.lower().endswith((".py", ".ipynb")) else _SCRIPT_LITERAL
    for match in re.finditer(pattern, text, re.DOTALL):
        start, literal = match.start(1), match[1] or ""
        is_prose = re.search(_PROSE, literal) is not None
        if not is_prose and not (takes_any and "{" in literal):
            continue
        before = text[max(0, start - _LOOK_BACK) : start]
        if not is_prose and not re.search(_IN_A_MESSAGE, before) and not _is_named(before[-40:]):
            continue
        if re.search(_NOT_SENT, before):
            continue
        if takes_any or _is_named(text[max(0, start - 400) : start]) or _has_persona(literal):
            offsets.append(start)
    return offsets


@lru_cache(maxsize=1)
def holder_offsets(text: str) -> list[int]:
    """The place of each imported name, or call that may load a file, where a prompt belongs."""
    lower = text.encode("ascii", "replace").decode().lower()  # Of the same length as the text.
    if not ("prompt" in lower or speaks_of_models(text)):
        return []
    found = [match for word in _HOLDER_WORDS if word in lower for match in _holders(word, lower)]
    if not found:
        return []
    imported = {name for line in re.findall(_IMPORT, text) for name in re.findall(r"\w++", line)}
    names_a_file = re.search(_TEXT_FILE, lower) is not None
    offsets = set()
    for match in found:
        path = text[match.start(1) : match.end(1)]
        # Its own module shows a string that is named as a prompt. A class is no string.
        is_shown = "prompt" in match[1] and not match[2]
        is_class = re.match(r"[A-Z][a-z]", path) is not None and (match[2] or ".from" in path)
        is_imported = path.partition(".")[0] in imported and not (is_shown or is_class)
        if is_imported or (names_a_file and not is_class):
            offsets.add(match.start(1))
    return sorted(offsets)


def _holders(word: str, lower: str) -> Iterator[re.Match[str]]:
    return re.finditer(word + _HOLDS, lower)


def _is_named(before: str) -> bool:
    return re.search(_NEARBY_SIGN, before.lower()) is not None


def _has_persona(literal: str) -> bool:
    opening = literal[:300].lower()
    return any(word in opening for word in PERSONA_OPENINGS)
