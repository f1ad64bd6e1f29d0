"""`format`: Python's `str.format`, where a brace that is text must be doubled."""

import re
from collections.abc import Mapping, Sequence
from string import Formatter

from promptlint.spelling import quote
from promptlint.templates.base import (
    IDENTIFIER,
    MAX_FAULTS,
    Language,
    MissingValueError,
    Placeholder,
    RenderError,
    Scan,
    TemplateFault,
)
from promptlint.templates.braces import JSON_OPENING, closing_braces

# Python's parser gives no offsets and stops at the first fault, so it is asked field by field.
_FIELD = r"\{[^{}]*+(?:\{\w*+\}[^{}]*+){0,2}\}"
_TOKEN = re.compile(rf"\{{\{{|\}}\}}|{_FIELD}|[{{}}]")
_FIELD_NAME = re.compile(r"(\w[\w -]*+|)(?:\.\w++|\[[^\]]++\])*")
# The standard mini-language, a date's `%Y`, or a width that is itself a field.
_SPEC = r"(?s)(?:.?[<>=^])?[-+ ]?z?#?\d*+[_,]?(?:\.\d++)?[a-zA-Z%]?|.*%[-A-Za-z].*|\S*\{\w*\}\S*"


class Format(Language):
    spelling = "{%s}"

    def scan(self, text: str) -> Scan:
        placeholders: list[Placeholder] = []
        faults: list[TemplateFault] = []
        positional = []
        pairs: dict[int, int] | None = None
        offset = 0
        while len(faults) < MAX_FAULTS and (match := _TOKEN.search(text, offset)):
            start, offset = match.span()
            if match[0] in ("{{", "}}"):
                continue
            name = _root(match[0])
            if name is None:
                pairs = closing_braces(text) if pairs is None else pairs
                offset = pairs.get(start, start) + 1
                faults.append(_bare_braces(text, start, offset))
                placeholders += _inner_fields(text, start, offset)
            elif name and not name.isdigit():
                placeholders.append(Placeholder(name, start, offset, start + 1))
                placeholders += _inner_fields(text, start + 1, offset)
            else:
                positional.append(match)
        if placeholders:  # Values are passed by name, so `{}` and `\d{3}` were meant as text.
            faults += [_bare_braces(text, *match.span()) for match in positional[:MAX_FAULTS]]
        return Scan(
            tuple(placeholders),
            tuple(sorted(faults, key=lambda fault: fault.start)),
            not faults and not positional,
        )

    def render(self, text: str, found: Scan, values: Mapping[str, object]) -> str:
        try:
            return _PublicFormatter().vformat(text, (), values)
        except MemoryError:
            raise RenderError("A field is too wide to format. Lower its width.") from None
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            raise RenderError(f"Python cannot format this text: {error}.") from error

    def escape(self, text: str) -> str:
        return text.replace("{", "{{").replace("}", "}}")

    def unescape(self, text: str) -> str:
        return text.replace("{{", "{").replace("}}", "}")


class _PublicFormatter(Formatter):
    """`str.format` by name only, and with no access to private attributes."""

    def get_field(
        self, field_name: str, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> tuple[object, str]:
        if "._" in field_name:
            raise RenderError(f"`{{{field_name}}}` reads a private attribute.")
        name = re.split(r"[.\[]", field_name)[0]
        if not name or name.isdigit():
            raise RenderError("Values are passed by name, so `{}` and `{0}` cannot be filled in.")
        if name not in kwargs:
            raise MissingValueError(name)
        return super().get_field(field_name, args, kwargs)[0], name


def _root(field: str) -> str | None:
    """The variable that `field` names, or None if it is no field that a value could fill."""
    if field[1:-1].isidentifier():
        return field[1:-1]
    try:
        ((_, name, spec, conversion),) = Formatter().parse(field)
    except ValueError:
        return None
    match = _FIELD_NAME.fullmatch(name or "")
    if not match or conversion not in (None, "r", "s", "a"):
        return None
    if spec and (len(spec) > 100 or not re.fullmatch(_SPEC, spec)):
        return None
    return match[1]


def _inner_fields(text: str, start: int, end: int) -> list[Placeholder]:
    if text.find("{", start, end) < 0:
        return []
    matches = re.compile(rf"\{{({IDENTIFIER})\}}").finditer(text, start, end)
    return [Placeholder(match[1], *match.span(), match.start(1)) for match in matches]


def _bare_braces(text: str, start: int, end: int) -> TemplateFault:
    """Braces that were meant as text. The repair keeps the placeholders between them."""
    source = text[start:end]
    if len(source) == 1:
        return TemplateFault(
            start,
            end,
            f"This `{source}` has no partner, so Python's `format` fails on it",
            f"Complete the placeholder, or write `{source * 2}` for a brace that is text.",
        )
    if spaced := re.fullmatch(rf"\{{ *+({IDENTIFIER}) *+\}}", source):
        message = f"Python's `format` takes the spaces in {quote(source)} as part of the name"
        repair = f"{{{spaced[1]}}}"
        return TemplateFault(start, end, message, f"Write {quote(repair)}.", repair)
    return TemplateFault(
        start,
        end,
        f"Python's `format` reads {quote(text[start:end])} as a placeholder and fails on it",
        "Double the braces that are text: `{{` and `}}`.",
        re.sub(rf"(\{{{IDENTIFIER}\}})|[{{}}]", lambda match: match[1] or match[0] * 2, source),
        safe=re.match(JSON_OPENING, source) is not None and "{{" not in source,
    )
