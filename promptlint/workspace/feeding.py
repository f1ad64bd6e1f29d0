"""Tells, without parsing, whether an edit may change what another file's call is given.

Linting every importer of a module can take seconds, and most commits only change the logic inside
functions. The hook is spared that search unless a changed line may hold a value.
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


def drops_a_redirect(text: str, before: str) -> bool:
    """Whether an edit removes or changes a line with a variable such as `OPENAI_BASE_URL`."""
    if "OPENAI_" not in before and "GOOGLE_" not in before:
        return False
    return any(re.search(_REDIRECT, line) for line in {*before.split("\n")} - {*text.split("\n")})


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
