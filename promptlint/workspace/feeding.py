"""Tells, without parsing, whether an edit may change what a call in another file sends.

To lint all of a module's importers, or all the programs under a lock file, can take seconds. Most
commits change only logic or some other package, and the hook is spared that work.
"""

import re

_TELLING = r"model|system|message|tool|temp|top_?[pk]|token|thinking|effort|budget|reason"
_SETTINGS_NAME = r"conf|settings|const|default|option|param|env"
_PACKAGE_NAME = r"(?:^|/)(?:__init__|index)\.\w+$"
_FUNCTION = r"\bdef |\bfunction\b|=>|\)(?::[^=]*)? \{$|^(?:async|public|private|static) \w+\($"
_NO_VALUE = r"""#|//|/?\*|@|import |from |(?:export )?(?:class|interface|type) |\W*+$"""
_VALUE_IN_FUNCTION = (
    rf"""(?:{_TELLING})\w{{0,20}}["'\]]{{0,2}}(?:: \w+)? ?[=:] ?(?:[-\d"'`\[{{]|true|false)"""
)
_RETURNED = r"(?:return|.*=>) (?:\d[\d_.]|[\w.]*[A-Z_]{3};?$)"
_REDIRECT = r"(?:OPENAI|GOOGLE)_\w*(?:BASE|VERTEXAI|ENTERPRISE)"
_REQUIREMENTS_NAME = r"(?:\.txt|\.toml|(?<!Pipfile)\.lock|package(?:-lock)?\.json|lock\.yaml)$"
_LIBRARY = r"ai\b|anthropic|claude|lang|llm|llama|boto|bedrock|groq|agent|instructor|dspy|mastra"
_MAX_WIDTH = 200
_MAX_FUNCTION_LINES = 500


def may_feed(name: str, text: str, before: str | None) -> bool:
    """Whether a module's edit may give an importer another value. `before` is None if unknown."""
    if before is None and _has_only_logic(name, text):
        return False
    is_package = re.search(_PACKAGE_NAME, name)  # It passes on what it imports.
    new, old = text.splitlines(), (before or "").splitlines()
    changed = set(new) ^ set(old)
    for lines in (new, old):
        for number, line in enumerate(lines):
            if line in changed and (code := line.strip()[:_MAX_WIDTH]):
                if re.search(_VALUE_IN_FUNCTION, code.lower()) or re.match(_RETURNED, code):
                    return True
                is_value = is_package or "import *" in code or not re.match(_NO_VALUE, code)
                if is_value and not _is_in_function(lines, number):
                    return True
    return False


def changes_a_redirect(text: str, before: str) -> bool:
    """Whether an edit touches a line with a variable such as `OPENAI_BASE_URL`."""
    if not any(maker in each for maker in ("OPENAI_", "GOOGLE_") for each in (text, before)):
        return False
    return any(re.search(_REDIRECT, line) for line in {*before.split("\n")} ^ {*text.split("\n")})


def keeps_the_libraries(name: str, text: str, before: str) -> bool:
    """Whether a project's file is one of requirements, whose lines on models' libraries stay."""
    is_list = re.search(_REQUIREMENTS_NAME, name)
    return bool(is_list) and _library_lines(text) == _library_lines(before)


def _library_lines(text: str) -> list[tuple[str, str]]:
    """Each with the next line, if that is where a lock file has the version."""
    lines = text.lower().split("\n")
    return [
        (line, after if after.lstrip(' "').startswith("version") else "")
        for line, after in zip(lines, [*lines[1:], ""], strict=True)
        if re.search(_LIBRARY, line)
    ]


def _has_only_logic(name: str, text: str) -> bool:
    has_functions = any(map(text.__contains__, ("def ", "function", "=>")))
    is_plain = has_functions and not re.search(_SETTINGS_NAME, name.lower())
    return is_plain and not re.search(rf"{_TELLING}|port \*", text.lower())


def _is_in_function(lines: list[str], number: int) -> bool:
    """Going by the indentation of the lines above."""
    depth = _MAX_WIDTH
    for line in reversed(lines[max(number - _MAX_FUNCTION_LINES, 0) : number + 1]):
        code = line.lstrip()
        if code and code[0] not in ")#" and (indent := len(line) - len(code)) < depth:
            if re.search(_FUNCTION, code[:_MAX_WIDTH]):
                return True
            if not (depth := indent):
                break
    return False
