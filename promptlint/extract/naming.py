"""Names for prompts and for their variables, taken from the code around them."""

import keyword
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain, count, takewhile

from promptlint.codegen.functions import words_of
from promptlint.formats.code.journeys import name_given, route_of
from promptlint.syntax.code.expressions import Expr, positional
from promptlint.syntax.code.expressions import keyword as keyword_value

_MAX_WORDS = 5
# Words that say nothing of what a prompt is for.
_FILLER = frozenset(
    {"prompt", "prompts", "template", "templates", "text", "content", "message", "messages", "msg"}
    | {"str", "string", "self", "this", "lines", "parts", "get", "build", "make", "init", "main"}
    | {"async", "handler", "index", "route", "page", "src", "app", "lib", "api", "utils", "const"}
    | {"response", "result", "res", "completion", "payload", "body", "data", "run", "call"}
    | {"to"}
)
_ROLES = frozenset(
    {"system", "sys", "user", "human", "assistant", "instruction", "instructions", "base", "full"}
    | {"final", "default", "description", "input", "query", "context", "question", "role"}
)
# Words that say too little to be a name by themselves.
_VAGUE = frozenset(
    {"create", "generate", "format", "render", "handle", "process", "analyze", "invoke", "send"}
    | {"chat", "test", "custom", "enhanced", "extra", "first", "next", "prefix", "suffix"}
    | {"loop", "post", "openai", "anthropic", "claude", "gemini", "groq", "ollama"}
)
_EMPTY = frozenset(
    {"your", "this", "that", "these", "with", "from", "have", "will", "must", "should", "please"}
    | {"following", "given", "here", "below", "above", "only", "when", "what", "they", "their"}
)
# Fields that need their owner's name: `user.name` gives `user_name`.
_COMMON_FIELDS = frozenset(
    {"name", "id", "title", "value", "text", "content", "type", "description", "size", "count"}
    | {"label", "message", "url", "path", "status", "min", "max", "code", "data"}
)
_NO_OWNERS = frozenset(
    {"self", "this", "cls", "json", "JSON", "Math", "Object", "Array", "textwrap"}
)
_LOOKUPS = frozenset({"get", "getattr", "getenv", "pop"})
_VERBS = frozenset({"get", "build", "format", "render", "make", "load", "to", "generate", "create"})
# What these give is named for the value that they are given.
_WRAPPERS = frozenset(
    {"str", "repr", "int", "float", "round", "list", "sorted", "sum", "min", "max", "next", "dumps"}
    | {"String", "Number", "stringify", "join", "strip", "lstrip", "rstrip", "upper", "lower"}
    | {"title", "capitalize", "replace", "replaceAll", "trim", "slice", "substring", "split", "map"}
    | {"filter", "toUpperCase", "toLowerCase", "toString", "toFixed", "keys", "values", "entries"}
    | {"items", "dedent", "strftime", "isoformat", "toISOString", "toLocaleString", "model_dump"}
    | {"model_dump_json", "toLocaleDateString", "floor", "ceil", "from", "format", "charAt"}
)
_LABEL = r"([A-Za-z]++(?:[ _][A-Za-z]++){0,2})(?:\**+:\**+|>)[\s\"'`]*+\Z"


def prompt_names(
    strings: Sequence[Expr], texts: Sequence[str], is_taken: Callable[[str], bool]
) -> list[str]:
    """For each prompt, the shortest name that says what it is for and that no other has.

    Prompts with one place differ by their keys or variables, or else by their first words.
    """
    places = [(string.module.source.path, *_route(string), _role_of(string)) for string in strings]
    choices = {place: _names_of(*place) for place in places}
    keys = list(map(_key_words, strings))
    sharing, alike = Counter(places), Counter(zip(places, keys, strict=True))
    wanted = Counter(name for names in choices.values() for name in names)
    given: list[str] = []
    used: set[str] = set()
    for place, key, text in zip(places, keys, texts, strict=True):
        own = (name for name in choices[place] if wanted[name] == 1 and not is_taken(name))
        base = next(own, choices[place][0])
        if sharing[place] > 1 and alike[place, key] == 1:
            base = "_".join([base, *(word for word in key if word not in base)])
        opening = [w for w in words_of(text[:200]) if w.isascii() and w.isalpha() and len(w) > 3]
        opening = [w for w in dict.fromkeys(opening) if w not in _EMPTY and w not in base]
        described = ("_".join([base, *opening[:size]]) for size in (2, 3) if opening)
        names = chain([base], described, (f"{base}_{number}" for number in count(2)))
        given.append(next(n for n in names if compact(n) not in used and not is_taken(n)))
        used.add(compact(given[-1]))
    return given


def compact(name: str) -> str:
    """Names that are equal in this form could give one function."""
    return "".join(words_of(name))


def _route(string: Expr) -> tuple[str, str]:
    """The names that lead to a string: the outermost, and then the others."""
    names = (name_given(each) for each in string.ancestors() if each.kind == "call")
    is_wrapped = any(each.kind == "function" and not each.name for each in string.ancestors())
    # A function that is passed to a wrapper, as in `const a = wrap(() => …)`, has no name itself.
    outer = list(filter(None, names))[-1:] if is_wrapped else []
    first, *rest = dict.fromkeys([*outer, *route_of(string).split(".")])
    return first, ".".join(rest)


def _key_words(string: Expr) -> tuple[str, ...]:
    """The words of the nearest key or variable that holds a string, or what a call makes of it."""
    holders = takewhile(lambda each: each.kind != "function", [string, *string.ancestors()])
    named = (tuple(w for w in _words(name_given(each)) if w not in _FILLER) for each in holders)
    return next((words for words in named if words and not _ROLES.issuperset(words)), ())[:2]


def _words(name: str) -> list[str]:
    """Without the `for` of `itemsForPrompt`, and without the `POST` that names a web handler."""
    name = re.sub(r"(?i:_?for_?prompt)$|^POST$", "", name)
    return words_of(name.replace("OpenAI", "Openai").replace("YouTube", "Youtube"))


def _role_of(string: Expr) -> str:
    """The role that is written beside a text, as in `{"role": "user", "content": text}`."""
    outer = next((each for each in string.ancestors() if each.kind not in ("group", "pair")), None)
    role = outer and (keyword_value(outer, "role") or next(iter(positional(outer)), None))
    return role.name if role and role.kind == "string" and role.name in _ROLES else ""


def _names_of(path: str, outermost: str, inner: str, role: str) -> list[str]:
    """The names that a place suggests, from the shortest on. Each adds what is around the last."""
    folders = [name for name in re.sub(r"\.\w+$", "", path).split("/") if name[:1] not in "[(."]
    words: list[str] = []
    names: list[list[str]] = []
    for name in reversed([*folders, outermost, *inner.split("."), role]):
        new = [word for word in _words(name) if word not in _FILLER and word not in words]
        if names and len(new + words) > _MAX_WORDS:
            break
        words = new + words
        is_telling = any(word.isalpha() and word not in _ROLES for word in words)
        if new and is_telling and words[0].isidentifier():
            names.append(words)
    # One word of a local variable, as in `second_prompt`, means little outside its function.
    local = set(_words(inner)) - set(_words(outermost))
    names = [n for n in names if n[1:] or (_stands_alone(n[0]) and n[0] not in local)] or names
    fallback = [word for word in (*words, "prompt") if word.isalpha()]
    return ["_".join(each) for each in names or [fallback]]


def _stands_alone(word: str) -> bool:
    return len(word) > 3 and word not in _VAGUE


def variable_name(expr: Expr, before: str, is_taken: Callable[[str], bool]) -> str:
    """A name for a computed part. `before` is the text that leads up to it."""
    is_python = expr.module.dialect.is_python
    bare = expr.bare
    if bare.kind == "name" and re.fullmatch(r"[a-z]\w++", bare.name) and not is_taken(bare.name):
        return bare.name
    *owners, words = [w for w in map(words_of, _path(expr, 0)) if w] or [[]]
    label = re.search(_LABEL, before[-60:])
    choices = [words, *([owners[-1] + words] if owners else [])]
    if owners and len(words) == 1 and words[0] in _COMMON_FIELDS:
        choices.reverse()
    if label:
        is_poor = len("".join(words)) < 2 or bare.kind == "choice"
        choices.insert(0 if is_poor else len(choices), words_of(label[1]))
    choices = [list(dict.fromkeys(each))[-_MAX_WORDS:] for each in choices if each] or [["value"]]
    numbered = ([*choices[0], str(number)] for number in count(2))
    spelt = (_spell(each, is_python) for each in chain(choices, numbered))
    return next(name for name in spelt if not is_taken(name))


def _spell(words: list[str], is_python: bool) -> str:
    if not words[0].isidentifier() or keyword.iskeyword("_".join(words)):
        words = [*words, "value"] if words[0].isidentifier() else ["value", *words]
    return "_".join(words) if is_python else words[0] + "".join(map(str.capitalize, words[1:]))


def _path(expr: Expr, depth: int) -> list[str]:
    """The names that lead to a value, with the one that says most last."""
    expr = expr.bare
    if depth > 10:
        return []
    if expr.kind == "name":
        return [] if expr.name in _NO_OWNERS else [expr.name]
    if expr.kind == "call":
        return _call_path(expr, depth + 1)
    if expr.kind == "member":
        owner = _path(expr.parts[0], depth + 1)
        if expr.name == "length" and owner:
            return [*owner[:-1], f"{owner[-1]}_count"]
        return [*owner, expr.name] if expr.name and not expr.name.isdigit() else owner
    if expr.kind == "choice":
        one, other, condition = expr.parts
        values = (_path(part, depth + 1) for part in (one, other) if part.bare.kind != "string")
        tested = _path(condition, depth + 1)
        return next(filter(None, values), []) or (tested and [f"{tested[-1]}_text"])
    parts = expr.parts
    if expr.operator == "comprehension":  # It is named for what it goes through.
        parts = [inner for part in parts[1:] for inner in part.parts if not inner.is_target]
    paths = (_path(part, depth + 1) for part in parts if part.kind != "function")
    return next(filter(None, paths), [])


def _call_path(call: Expr, depth: int) -> list[str]:
    callee, arguments = call.parts
    given = positional(arguments) if arguments.kind == "arguments" else [arguments]
    owner = _path(callee.parts[0], depth) if callee.kind == "member" else []
    first = _path(given[0], depth) if given else []
    key = next((each.name for each in given[:2] if each.kind == "string"), "")
    if callee.name in _LOOKUPS:
        is_key = key.isidentifier() and (callee.name == "getattr" or given[0].kind == "string")
        return [*owner, key] if is_key else owner
    if callee.name == "len":
        return first and [*first[:-1], f"{first[-1]}_count"]
    if callee.name in _WRAPPERS:
        is_separator = callee.name == "join" and call.module.dialect.is_python
        return (first or owner) if is_separator else (owner or first)
    words = words_of(callee.name)
    words = words[1:] if words and words[0] in _VERBS else words
    return [*owner, "_".join(words)] if words else owner or first
