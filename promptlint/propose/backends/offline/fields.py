"""Labelled values in a request, such as `Budget: 400`."""

import re
from collections.abc import Iterator

from promptlint.propose.draft import Range

_FIELD = re.compile(r"(?m)^[-* ]*([^\W\d_][\w /'-]{0,28})(?::| =) +[`\"]?(\S.*?)[`\"]?\.?$")
_FIELD_IN_A_LINE = re.compile(
    r"(?m)(?<=[.!?] )([A-Z][a-z]+(?: [a-z]+)?): ([^\s\"][^\n:]{1,200}?)(?=\.(?: |$)|$)"
    r"|(?<![\w?&-])([a-z_]{3,20})=([^;,=\n]{1,60})(?=[;,] |$)"
)
_FIELDS_OF_THE_PROMPT = re.compile(
    r"(?i)answer|assistant|caution|constraints?|context|e\.?g|example.*|format|hint|important"
    r"|instructions?|"
    r"notes?|objective|output.*|ps|remember|response|rules?|step.*|system|task|tip|user|warning"
)
_ALWAYS_A_FIELD = re.compile(
    r"(?i)(?:\w+ )?(?:audience|budget|city|company|dialect|customer|date|destination|features"
    r"|ingredients|"
    r"keywords|language|location|name|price|product|question|recipient|title|tone|topic)"
)
_DESCRIBES_THE_REPLY = re.compile(r"(?i)\b(?:format|JSON|keys|fields|sections|columns|scale)\b.*\Z")
_STAND_IN = re.compile(r"[<\[({].*|.*\.\.\..*")


def find_fields(text: str) -> Iterator[tuple[str, Range]]:
    """Lines such as `Budget: 400`. One line alone needs a short or a well-known label."""
    fields = list(_FIELD.finditer(text))
    edges = {field.start() - 1 for field in fields} | {field.end() + 1 for field in fields}
    for field in fields:
        if _DESCRIBES_THE_REPLY.search(
            text[max(0, field.start() - 300) : field.start()].rpartition(":\n")[0]
        ):
            continue
        label, value = field.groups()
        is_in_a_form = field.end() in edges or field.start() in edges
        is_in_a_form |= label.isalpha() and label.istitle()
        is_named = len(label.split()) <= 3 and not _FIELDS_OF_THE_PROMPT.fullmatch(label)
        if (
            is_named
            and (is_in_a_form or _ALWAYS_A_FIELD.fullmatch(label))
            and not _STAND_IN.fullmatch(value)
        ):
            yield re.sub(r"\W+", "_", label).upper(), field.span(2)
    for field in _FIELD_IN_A_LINE.finditer(text):
        value = field.lastindex or 0
        if not _FIELDS_OF_THE_PROMPT.fullmatch(label := field[value - 1]):
            yield label.upper().replace(" ", "_"), field.span(value)
