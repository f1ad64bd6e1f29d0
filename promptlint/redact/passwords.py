"""Finds the values that only their names show to be secret, such as `DB_PASSWORD=hunter2`.

That is too unsure for a finding, but a report has no need to quote such a value. The search knows
two kinds of text. In code, a value is a string or a number. In settings, and in the strings and
comments of code, it may also be bare.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import lru_cache

from promptlint.redact.credentials import mask

_Range = tuple[int, int]
_Token = re.Match[str]

# In a file that is all prompt, a password is part of an example, and may be what a fix is about.
_PROMPT_SUFFIXES = (".prompt.yaml", ".prompt.yml", ".prompt", ".prompty", ".md", ".txt", ".j2")
_CODE_SUFFIX = r"(?i)\.(?:pyi?|ipynb|[cm]?[jt]sx?)$"

_WORD = r"(?<![\w-])[\w-]++"
# The end of a credential's name, in snake case. `max_tokens` and `password_file` do not match.
_NAME = r"""(?x)
    (?: pass_?(?:word|wd|phrase|code)s? | secret | credentials? | (?:require|db)pass
      | (?:^|_) (?: pass | pwd? | psw | creds | auth | authorization | bearer | salt )
      | (?: api | secret | private | access | auth | account | encryption | signing | master
          | license | service | subscription | admin | app | client ) _?keys?
      | (?<!max_)(?<!eos_)(?<!bos_)(?<!pad_)(?<!end_)(?<!per_)(?<!stop_)(?<!tik) token
    ) (?: _? (?: \d+ | value | base | hash | default | prod | dev | test | staging | part_?\w ) )? $
"""
# A name that may hold a credential has one of these words anywhere, as `API_KEY_OPENAI` has.
_DOUBTFUL_NAME = r"""(?x)
    password | passwd | secret | api_?key | (?:api|access|auth|bot)_?tokens | ^token_
  | (?:^|_) (?: cookie | login | dsn ) $
"""
# With one of these at its end, it only says something about a credential.
_ABOUT_CREDENTIAL = r"""(?x)
    _ (?: file|path|dir|ur[li]|name|env|var|ref|length|limit|budget|count(?:er)?|usage|type
        | encoding|model|prompt ) s?$
"""
# Any other `key` names too much, as in `output_key: answer`, so its value has to look random.
_RANDOM = r"(?<![^\W_])(?=[A-Za-z]*+\d)(?=\d*+[A-Za-z])[^\W_]{10}"
_VALUE_KEY = r"(?i:(?:default_?|string_?)?value|val|default|fallback|data|content)"

# Stars show that `mask` has dealt with a value, and has kept its issuer's prefix.
_PLACEHOLDER = r"""(?ix)
    \.\.\. | \*\*\* | ^<.*>$ | x{5}
  | (?<![^\W_]) (?: xxx++ | example | placeholder | change.?me | (?<=[-_])here
                  | your (?:api|key|pass|secret|token|word|here)*+ ) (?![^\W_])
"""
_REFERENCE = r"""(?x)
    (?:Bearer|Basic)? \s*+
    (?: \$?\{\{.*\}\} | \$\{[\w.:]++(?:-|\?[^}]*+)?\} | \$\(.*\) | \$[A-Z_][A-Z\d_]*+
      | \{[\w.\[\]'"()]++\} | %s | ![a-z]++\s.* | (?:os\.environ/|env[:(]|process\.env\.).*
      | (?i:true|false|null|none|str|string|required|optional) | \W*+
    )"""
_SENTENCE = r"\S++(?: \S++){2,}(?<=[.?!])"
_IN_URL = r"""://[^\s:/@]{0,100}+:([^\s/]{1,200}|(?![\d${])[^\s"']{1,200})@"""
# A token in the place of a URL's user, curl's `-u user:password`, and MySQL's `-ppassword`.
_UNNAMED = (
    r"""://[\w-]{8,}+@|\s(?:-u|--user)[ =]["']?\w++:[^\s$\d]|mysql\w*+\W.{0,200}(?<=\W)-p\w"""
)
# What follows a name that is given a value, or is compared with one.
_GIVEN = r"""["']?\]?\s*+(?:[=!]=++|[:=])\s*+(?:(["'`])(.*?)(?:\1|$)|(?!#\s)(\S.*?)(?:\s#|$))"""
_ANY_VALUE = rf"""(?x)
    ["'`] ([^\s"'`]++) ["'`] (?![ \t]*+:)
  | \b{_VALUE_KEY} ["' ]*+ [:=] ["' ]*+ (\w++) (?![.(\[])
  | (?<!\S) ( (?=[^\s\d]*+\d) [^\s=.(_"']{{6,200}}+ ) (?!\S)
"""

_STRING = "|".join(
    rf"{quote}(?:\\[\s\S]|(?!{quote}){character})*+{quote}"
    for quotes, character in ((('"""', "'''", "`"), r"[\s\S]"), ("\"'", "."))
    for quote in quotes
)
_CODE_TOKEN = (
    rf"(?P<string>{_STRING})|(?P<comment>(?:#|//).*+|/\*[\s\S]*?(?:\*/|\Z))|(?P<number>\d[\w.]*+)"
    r"|(?P<prefix>[rbfRBF]{1,2}(?=[\"']))|\w++|\?[?:.]|[|&]{2}|=>|[=!]==?|[^ \t\r\\]"
)
_JOINS = ("+", "||", "??", "or")
_ENDS = (";", "?", "&&", "and", "if", "else", "=>", "in", "from", "==", "===", "!=", "!==")
_PASSED_ON = r"\w++(?:[=:] ?[A-Za-z_][\w.]*+[,)]|[,)])"
_IMPORT = r"""(?:import [\w\s,{}*]*|\} )from ["'][\w@~./-]++["'];?\r?"""
_BLOCK = r"\s*+(?:async )?(?:def|class|(?:el)?if|for|while|with)\b|.*(?:\)|=>) ?\{$"
_LOOKUP = r"(?i)get|env|config|read|load|require|input|pop|describe|decode|includes"
_MAX_PARTS = 60
"""A value has at most this many tokens in code, or lines in settings."""

# What stands between a name and its value in settings.
_SEPARATOR = rf"""(?mx) (?:[ ]?["'](?=[ \]]*+[:=,\r\n]))?+ \]? (?:
      [ \t]*+ (?: :[-=] | => | [:=] | >(?=[^<\n]{{1,200}}+</) )
    | ,? \s*+ ["']? {_VALUE_KEY} ["']? [ \t]*+ [:=]  # The name is itself a value, in a pair.
    | (?<=["']) , \s*+ (?=["'][^"'\n]*+["'](?![ \t]*+:))
    | (?P<blank> [ \t] )
    ) [ \t]*+ (?: [|>][-+]? [ \t]*+ (?=\r?$) )?"""
_KEYED = r"""(?m)[ \t-]*+["']?([\w.-]++)["']?[ \t]*+(?::(?:\s|$)|=(?!=*+\s*+$))"""


def mask_file(text: str, path: str) -> str:
    """A file's text, as a diff or an excerpt may quote it. Lines and columns do not move."""
    masked = mask(text)
    is_prompt = path.lower().endswith(_PROMPT_SUFFIXES)
    return masked if is_prompt else _starred(masked, _passwords(masked, path))


def mask_setting(name: str, value: str) -> str:
    """A parameter's value, which may be a password by its name or hold one."""
    return mask_file(f"{name}: {value}", "")[len(name) + 2 :]


def mask_prose(text: str) -> str:
    """A prompt's words. A name proves nothing there, so only a URL shows a password."""
    return _starred(mask(text), _in_urls(text)) if "://" in text else mask(text)


def _starred(text: str, ranges: Iterable[_Range]) -> str:
    characters = list(text)
    for start, end in ranges:
        characters[start:end] = re.sub(r"[^\r\n]", "*", text[start:end])
    return "".join(characters)


def may_have_password(text: str) -> bool:
    """A quick test, which is false for most short texts."""
    return "://" in text or any(map(_may_be_name, re.findall(_WORD, text)))


def lines_to_leave_out(text: str, path: str) -> set[int]:
    """The lines, from 0, that a diff must not use as context. A doubt is enough for that."""
    lines = text.split("\n")
    ends = [match.start() for match in re.finditer("\n", text)]
    found = {
        number
        for start, end in _passwords(text, path)
        for number in range(bisect_left(ends, start), bisect_left(ends, end - 1) + 1)
    }
    is_code = re.search(_CODE_SUFFIX, path) is not None
    # In code, an argument such as `api_key=key` has no literal, whatever stands beside it.
    passed_on = re.compile(_PASSED_ON if is_code else "(?!)")
    for number, line in enumerate(lines):
        if re.search(_UNNAMED, line):
            found.add(number)
        names = (word for word in re.finditer(_WORD, line) if _is_doubtful_name(word[0]))
        named = (word for word in names if not passed_on.match(line, word.start()))
        if (name := next(named, None)) is None or re.fullmatch(_IMPORT, line):
            continue
        if not _is_name(name[0]) and re.fullmatch(r"\W*+[\d_.]++\W*+", line[name.end() :]):
            continue
        if _may_hold_value(line) or _is_literal_value(line[name.end() :], is_code):
            found.add(number)
        awaits_value = re.search(r"\w|[)\]]", line[name.end() :]) is None
        if awaits_value and any(map(_may_hold_value, lines[number + 1 : number + 2])):
            found.add(number + 1)
        for below in _lines_under(lines, number, is_code):
            value = re.sub(r"^[\s-]*+(?:[\w.-]++(?=\s*+[:=]))?", "", lines[below])
            if _may_hold_value(lines[below]) or (not is_code and _is_bare_value(value)):
                found.add(below)
        if number and re.match(rf"[\s{{-]*+\W?{_VALUE_KEY}\W?:", lines[number - 1]):
            found.add(number - 1)  # A pair may have its value first.
    return found


def _lines_under(lines: list[str], number: int, is_code: bool) -> Iterator[int]:
    """The lines that continue a name's line: those indented further, its items or its section."""
    head = lines[number].rstrip()
    if is_code and re.match(_BLOCK, head):
        return
    is_section = not is_code and re.fullmatch(r"\[.*\]", head)
    is_in_quotes = not is_code and head.count('"') % 2 == 1
    for below, line in enumerate(lines[number + 1 : number + _MAX_PARTS], number + 1):
        is_item = head.endswith(":") or re.fullmatch(r"\s*+- --\S++", head)
        is_inside = _margin(line) > _margin(head) or (is_item and line.lstrip().startswith("- "))
        if not (is_inside or is_in_quotes or (is_section and not line.startswith("["))):
            return
        is_in_quotes = is_in_quotes and '"' not in line
        yield below


def _margin(line: str) -> int:
    return len(line) - len(line.lstrip())


def _is_literal_value(rest: str, is_code: bool) -> bool:
    """Whether what follows a name on its line gives it a value that is written out."""
    given = re.match(_GIVEN, rest.rstrip())
    value = (given[2] or ("" if is_code else given[3] or "")) if given else ""
    return _is_bare_value(value)


def _is_bare_value(value: str) -> bool:
    value = value.strip().lstrip(":= ")
    return not (_is_harmless(value) or _is_variable(value))


def _may_hold_value(line: str) -> bool:
    """Whether a line has a word in quotes, a word with a digit in it, or a `value`."""
    values = ("".join(groups).rstrip("\\") for groups in re.findall(_ANY_VALUE, line))
    return any(not (_is_harmless(v) or _is_name(v) or _is_variable(v)) for v in values)


def _passwords(text: str, path: str) -> Iterator[_Range]:
    if path.lower().endswith(".ipynb"):  # Its code is in JSON strings.
        blanks = {'\\"': ' "', "\\\\": "\\\\"}
        text = re.sub(r'\\.|",?', lambda found: blanks.get(found[0], " " * len(found[0])), text)
    yield from _in_urls(text)
    yield from _in_code(text) if re.search(_CODE_SUFFIX, path) else _in_settings(text)


def _in_urls(text: str) -> Iterator[_Range]:
    return (url.span(1) for url in re.finditer(_IN_URL, text) if not _is_harmless(url[1]))


def _in_code(text: str) -> Iterator[_Range]:
    tokens = [token for token in re.finditer(_CODE_TOKEN, text) if token.lastgroup != "prefix"]
    for token in tokens:
        if token.lastgroup in ("string", "comment"):
            start, end = _inside(token)
            inner = text[start:end].replace('\\"', ' "').replace("\\n", " \n")
            yield from ((start + first, start + last) for first, last in _in_settings(inner))
    code = [token for token in tokens if token.lastgroup != "comment"]
    for index, token in enumerate(code):
        name = text[slice(*_inside(token))].strip()
        if _may_be_name(name) and re.fullmatch(r"[\w.-]++", name):
            literals = map(_inside, _literals_after(token, code[index + 1 : index + _MAX_PARTS]))
            yield from (each for each in literals if _is_value_of(name, text[slice(*each)]))


def _literals_after(name: _Token, tokens: list[_Token]) -> Iterator[_Token]:
    """The literals in the expression that gives a name its value, or in the argument after it."""
    words = [token[0] for token in tokens] + ["", ""]
    is_set = words[0] == "(" and re.match(r"(?i)set|with|password$", name[0])
    if not is_set and words[0] not in ("=", ":", ",", ")", "]", "\n", *_JOINS):
        return
    depth, has_other_key = 0, False
    for index, token in enumerate(tokens):
        before, word, after = words[index - 1], token[0], words[index + 1]
        depth += (word in ("(", "[", "{")) - (word in (")", "]", "}"))
        is_over = word == "\n" and depth <= 0 and not _goes_on(before, after, words[index + 2])
        if word == "," and (depth > 0 or (index == 0 and name.lastgroup == "string")):
            has_other_key = False
        elif is_over or word in (",", *_ENDS) or (before == ")" and word in "({"):
            return
        elif after in ("=", ":") and before in ("(", "{", ",", "\n"):
            has_other_key = not re.fullmatch(_VALUE_KEY, word.strip("\"'"))
        elif token.lastgroup and not has_other_key and _is_literal(token, words[:index]):
            yield token


def _goes_on(last: str, first: str, second: str) -> bool:
    """Whether a value continues past a line's `last` token, by the next line's first two."""
    if second in (":", "="):
        return last == "," and re.fullmatch(_VALUE_KEY, first.strip("\"'")) is not None
    return first[:1] in ("'", '"', "`") or first in _JOINS or last in (*_JOINS, "=")


def _is_literal(token: _Token, words_before: list[str]) -> bool:
    """A string that says where to find a value, as in `config["llm"]` or `getenv("A")`, is none."""
    *_, owner, last = "", "", *(word for word in words_before[-4:] if word != "\n")
    if token.lastgroup == "number":
        return len(token[0]) > 3 and last in ("=", ":")
    if last == "[":
        return not re.fullmatch(r"\w++|[])]", owner)
    return not (last == "(" and re.match(_LOOKUP, owner))


def _inside(token: _Token) -> _Range:
    """The range of a token without its quotes."""
    width = (3 if token[0][:3] in ('"""', "'''") else 1) if token.lastgroup == "string" else 0
    return token.start() + width, token.end() - width


def _in_settings(text: str) -> Iterator[_Range]:
    separator, done = re.compile(_SEPARATOR), 0
    for word in re.finditer(_WORD, text):
        name, start = word[0], word.start()
        gap = start >= done and _may_be_name(name) and separator.match(text, word.end())
        if not gap:
            continue
        before = text[max(0, start - 200) : start].rpartition("\n")[2]
        is_option = name.startswith("--") or name == "Bearer"
        if gap["blank"] and not (is_option or before.rstrip().endswith(("ENV", "ARG", "setenv"))):
            continue
        for value in _setting_values(text, gap.end(), before, is_option):
            if _is_value_of(name, text[slice(*value)]):
                done = value[1]
                yield value


def _setting_values(text: str, start: int, before: str, is_one_word: bool) -> Iterator[_Range]:
    """The value at an offset, and the lines that continue it. `before` starts the name's line."""
    # A bare value takes the rest of the line, unless something shows that more may follow.
    stop = r"[ \t]++#|[ \t]*+(?:</|;\s*+\w+=|\r?$)"
    if is_one_word or re.search(r"[\[{(][^\]})]*+$", before):
        stop = r"\s" if is_one_word else r"[,;}\])]\s|[ }\])]*+\r?$"
    bare = rf"(?!#)(?P<bare>(?:(?!{stop}).){{0,200}}+(?:(?!{stop})[\w.+/-])*+)"
    value = re.compile(rf"(?m)\[?[ \t]*+(?:(?P<string>{_STRING})|{bare})")
    margin = len(before) - len(before.lstrip(" \t-"))
    for _ in range(_MAX_PARTS):
        if found := value.match(text, start):
            yield _inside(found) if found["string"] else found.span("bare")
        start = found.end() if found else start
        end = text.find("\n", start, start + 200)
        indent = re.compile(r"\n[ \t]*+").match(text, end) if end >= 0 else None
        if not indent or not (len(indent[0]) > margin + 1 or text.endswith(("\\", "\\\r"), 0, end)):
            return
        keyed = re.compile(_KEYED).match(text, indent.end())
        if keyed and not re.fullmatch(_VALUE_KEY, keyed[1]):
            return
        start = (keyed or indent).end()


@lru_cache(maxsize=4096)
def _is_name(word: str) -> bool:
    return bool(re.search(_NAME, _snake(word))) or (word.isupper() and word.endswith("_KEY"))


@lru_cache(maxsize=4096)
def _is_doubtful_name(word: str) -> bool:
    snake = _snake(word)
    is_about_one = re.search(_ABOUT_CREDENTIAL, snake)
    is_key = re.fullmatch(r"KEY|(?i:(?:openai|anthropic|gemini|claude)_?key)", word)
    return _is_name(word) or bool(is_key or (re.search(_DOUBTFUL_NAME, snake) and not is_about_one))


def _snake(word: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[-.]", "_", word[-100:]).lower().strip("_")


def _may_be_name(word: str) -> bool:
    word = word[-100:]
    return _is_doubtful_name(word) or word[-3:].lower() == "key"


def _is_value_of(name: str, value: str) -> bool:
    value = value.strip()
    may_be_phrase = "pass" in name.lower() and name != "Pass"  # In prose, that one is a verdict.
    is_description = value.count(" ") > 2 and not may_be_phrase and "\n" not in value
    if is_description or _is_harmless(value) or (_is_variable(value) and _is_name(value)):
        return False
    return _is_name(name) or re.search(_RANDOM, value) is not None


def _is_variable(value: str) -> bool:
    """Whether a value is written like the name of an environment variable."""
    return re.fullmatch(r"[A-Z][A-Z0-9]*+(?:_++[A-Z0-9]++)++", value) is not None


def _is_harmless(value: str) -> bool:
    value = value.strip().rstrip("\\, ")
    is_reference_or_prose = re.fullmatch(_REFERENCE, value) or re.fullmatch(_SENTENCE, value)
    return bool(is_reference_or_prose or re.search(_PLACEHOLDER, value))
