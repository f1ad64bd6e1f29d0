"""Finds, without parsing a program, the string literals that may be a prompt's text.

Only the functions that hold one of these are translated, and a program with none is not parsed.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from promptlint.formats.names import PLAINLY_NAMED, path_weight
from promptlint.formats.sniff import MODEL_WORDS, PERSONA_OPENINGS
from promptlint.source.file import Source

_LETTER = r"[^\W\d_]"
# Two words, or three letters of a script that is written without spaces.
_PROSE = rf"{_LETTER}[^\w\s]?+ ++[^\w\s]?+{_LETTER}|[\u0e00-\u0eff\u3040-\u9fff]{{3}}"
_PYTHON_LITERAL = (
    r"""#[^\n]*+|("{3}(?:[^"\\]++|\\.|"(?!""))*+"{3}|'{3}(?:[^'\\]++|\\.|'(?!''))*+'{3}"""
    r"""|"(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]++|\\.)*+'?)"""
)
# Templates nest, and markup has apostrophes. So a literal is known by what stands before its quote.
_SCRIPT_LITERAL = (
    r"""(?:[=(\[{,:+?>|&\n]|return|default|dedent|Indent|outdent|\.raw)[ \t]*+"""
    r"""(?=("[^"\n]++"|'[^'\n]++'|`[^`]{1,2000}+))"""
)
SQL_OR_HTML = (
    r"\s*+(?:(?:SELECT|INSERT|UPDATE|DELETE|CREATE|ALTER|DROP|MATCH|WITH|MERGE)\s"
    r"|<(?:!DOCTYPE|!doctype|html|div|style|script|[aip]|h\d|span|table|svg|button)\b)"
)
# The patterns from here on are for the code before a literal, in lower case.
_NOT_SENT = (
    r"(?:print|log|debug|info|warn|warning|error|exception|success|echo|execute)\(\Z"
    r"|(?:classname|style|help|detail|title|placeholder|innerhtml) ?=\{?\Z"
)
_DOCSTRING = r"(?:\)(?: *+->[^\n]*)?|\bclass \w++):[ \t\r]*+\n\s*+r?\Z"
_KEPT = r"(?:=|=>|return|append\(|push\(|dedent\(?|\bor|else|\?|\|\||\)\s*+:)[\s(]*+[fr]*+\Z"
_TAKEN = (
    r"prompt|instruct|system|persona|backstory|preamble|\brole|message\(|template|human|invoke"
    r"|llm|gpt|agent\(|agent\.run|task\(|tool\(|\bask|chat\w*+[.(]|complet|generate|goal|expected_"
)
# These keys count only with one of their words nearby.
_KEYS = {
    "content": ("role", "message("),
    "text": ("role",),
    "descri": ("tool", "task(", "parameters", "input_schema", "inputschema"),
}
_HOLDS_A_PLACEHOLDER = r"prompt|content|human|user|system|message\(|template|invoke"
_TURN = r"""role["']?\s*+[:=]\s*+["'](?:system|developer|user["'],\s*+["']?content)"""
_TOOL = r"""parameters["']?\s*+[:=]\s*+\{\s*+["']?type["']?: *+["']object"""
_ASSISTANT = r"you are [^.\n]{0,60}assistant\b(?! \w+(?:er|or)\b)"
_SCHEMA_KEYWORDS = (
    *("schema", "parameters", "tools", "response_?(?:format|model)", "text_format"),
    *("pydantic(?:_object)?", "output_?type", "result_?type"),
)
# For the text in lower case. Each opens with a literal, for speed, and ends in the schema's code.
_TAKES_A_SCHEMA = (
    *(word + r"""["']?[ \t]*+[:=][ \t]*+(?=[\w\[{])""" for word in _SCHEMA_KEYWORDS),
    *(
        word + r"\(\s*+"
        for word in ("structured_?output", "bind_?tools", r"zod\w+(?:format|schema)")
    ),
    *(r"schem(?<=[ {]schem)(?=a[,\s]\s*+[\w}])", "model_json_(?=schema)"),
)
_IN_A_BUILDER = (
    *("prompt", '"role"', "'role'", "role:", "llm", "invoke(", "message(", "instruction"),
    *("generate_content(", "generatecontent("),
)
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
_SENTENCE = 7  # In words.
_LOOK_BACK, _AROUND, _LONG = 100, 1500, 100  # In characters.
# What stands before a docstring that a library sends: a tool's, or that of a DSPy signature.
_SENT_DOCSTRINGS = (
    r"@(?:\w++\.)?(?:\w++_)?(?:tool|tool_plain|kernel_function)\b"
    r"(?=((?s:(?>.{0,600}?\bdef ).{0,1500}?):[ \t\r]*+\n\s*+))",
    r"class \w++\((?:dspy\.)?Signature\)(:[ \t\r]*+\n\s*+)",
)


@lru_cache(maxsize=1)
def speaks_of_models(text: str) -> bool:
    """Whether a program names a vendor or a library, or has a message, a tool or a persona."""
    lower = _lower(text)
    if any(word in lower for word in MODEL_WORDS):
        return True
    if "input_schema" in lower or re.search(_TOOL, lower) or re.search(_ASSISTANT, lower):
        return True
    if not text.isascii() and re.search("[你您]是一[个名位].{0,20}(?:助手|专家)", text):
        return True
    return "role" in lower and "content" in lower and re.search(_TURN, lower) is not None


def may_hold_texts(source: Source, path: str) -> bool:
    if path.lower().endswith(".ipynb"):  # Its code is not at hand until it is parsed.
        return speaks_of_models(source.text)
    text = source.text
    return bool(
        candidate_offsets(text, path)
        or holder_offsets(text)
        or schema_offsets(text)
        or docstring_offsets(text)
    )


def docstring_offsets(text: str) -> list[int]:
    """The place of each docstring that a library gives to a model."""
    patterns = _SENT_DOCSTRINGS if speaks_of_models(text) else ()
    return [
        match.end(1)
        for pattern in patterns
        for match in re.finditer(pattern, text)
        if not text[text.rfind("\n", 0, match.start()) + 1 : match.start()].strip()
    ]


@lru_cache(maxsize=1)
def schema_offsets(text: str) -> list[int]:
    """The place of each value that may be the schema of a tool, or of a model's answer."""
    patterns = _TAKES_A_SCHEMA if speaks_of_models(text) else ()
    return [match.end() for pattern in patterns for match in re.finditer(pattern, _lower(text))]


@lru_cache(maxsize=1)
def candidate_offsets(text: str, path: str) -> list[int]:
    """The place of each such literal's opening quote. A few of them will turn out to be code."""
    lower, offsets = _lower(text), []
    near_models, weight = speaks_of_models(text), path_weight(path)
    is_python = path.lower().endswith((".py", ".ipynb"))
    for start, end in _literals(text, is_python):
        literal, before = text[start:end], lower[max(0, start - _LOOK_BACK) : start]
        if not re.search(_PROSE, literal):
            is_wanted = "{" in literal and re.search(_HOLDS_A_PLACEHOLDER, before[-30:]) is not None
        elif _is_plainly_other(literal, before):
            is_wanted = False
        elif weight == PLAINLY_NAMED or _has_persona(literal):
            is_wanted = True
        elif near_models or weight:
            is_wanted = len(literal) > _LONG or _may_go_on(lower, start, end, is_python)
        else:
            is_sentence = literal.count(" ") > 1 or not literal.isascii()
            names = ("system", "prompt", "instruct") if is_sentence else ("system",)
            is_wanted = _is_among(names, lower, start - 400, start)
        offsets += [start] * is_wanted
    return offsets


def _is_plainly_other(literal: str, before: str) -> bool:
    if re.search(_NOT_SENT, before.rstrip("fr \t\r\n")[-14:]):
        return True
    if literal.startswith(('"""', "'''")) and re.search(_DOCSTRING, before):
        return True
    return re.match(SQL_OR_HTML, literal.lstrip("\"'`")) is not None and "prompt" not in before


def _is_among(words: tuple[str, ...], lower: str, start: int, end: int) -> bool:
    return any(lower.find(word, max(start, 0), end) >= 0 for word in words)


def _literals(text: str, is_python: bool) -> list[tuple[int, int]]:
    """Where each literal starts and ends. Those that are joined count as one."""
    found: list[tuple[int, int]] = []
    for match in re.finditer(_PYTHON_LITERAL if is_python else _SCRIPT_LITERAL, text, re.DOTALL):
        start, end = match.span(1)
        gap = text[found[-1][1] : start] if found and start - found[-1][1] < 80 else ""
        if gap and is_python and not gap.strip(" \t\r\nf+") and text[start - 1] != "\n":
            found[-1] = found[-1][0], end
        elif end - start > 4:
            found.append((start, end))
    return found


def _may_go_on(lower: str, start: int, end: int, is_python: bool) -> bool:
    """Whether a short literal is given to what may be a model's, or is kept near a prompt."""
    before = lower[max(0, start - _LOOK_BACK) : start]
    line = re.sub(r'"\w[^"\n ]*+ \w[^"\n]*+"', "", before.rstrip("fr \t\r\n").rpartition("\n")[2])
    if re.search(_TAKEN, line):
        return True
    if key := next((key for key in _KEYS if key in line[-20:]), None):
        reach = _AROUND if key == "descri" else _LOOK_BACK * 2
        if "field(" not in before and _is_among(_KEYS[key], lower, start - reach, end + reach):
            return True
    if lower.count(" ", start, end) < _SENTENCE and not re.search(_KEPT, before):
        return False
    first, last = max(0, start - _AROUND), end + _AROUND
    if is_python:  # Only its own function counts, with a decorator such as `@system_prompt`.
        opening = lower.rfind("def ", first, start)
        decorator = lower.rfind("@", max(opening - _LOOK_BACK, 0), max(opening, 0))
        first = max(first, opening if decorator < 0 else decorator)
        last = following if (following := lower.find("def ", end, last)) >= 0 else last
    is_constant = re.search(r"\n(?:(?:export )?const )?\w++ = \(?\s*+\Z", before) is not None
    return is_constant or _is_among(_IN_A_BUILDER, lower, first, last)


@lru_cache(maxsize=1)
def _lower(text: str) -> str:
    """The text in lower case, with the same length."""
    return text.encode("ascii", "replace").lower().decode()


@lru_cache(maxsize=1)
def holder_offsets(text: str) -> list[int]:
    """The place of each import, attribute or call that may load a file, where a prompt belongs."""
    lower = _lower(text)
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
        is_attribute = path.startswith(("self.", "this.")) and speaks_of_models(text)
        if is_imported or is_attribute or (names_a_file and not is_class):
            offsets.add(match.start(1))
    return sorted(offsets)


def _holders(word: str, lower: str) -> Iterator[re.Match[str]]:
    return re.finditer(word + _HOLDS, lower)


def _has_persona(literal: str) -> bool:
    opening = literal[:300].lower()
    return any(word in opening for word in PERSONA_OPENINGS)
