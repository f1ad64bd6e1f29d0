"""The words next to a value that say what it is: a cue, or a label as in `Budget: 400`."""

import re
from collections.abc import Iterator

from promptlint.propose.draft import Range

NATURAL_LANGUAGES = (
    "Arabic|Bengali|Bulgarian|Cantonese|Catalan|Chinese|Croatian|Czech|Danish|Dutch|English|Farsi|"
    "Finnish|French|German|Greek|Hebrew|Hindi|Hungarian|Indonesian|Italian|Japanese|Korean|Latin|"
    "Malay|Mandarin|Norwegian|Persian|Polish|Portuguese|Romanian|Russian|Serbian|Slovak|Spanish|"
    "Swahili|Swedish|Tagalog|Amharic|Georgian|Punjabi|Somali|Tigrinya|Welsh|Tamil|Thai"
    "|Turkish|Ukrainian|Urdu|Vietnamese"
)
PROGRAMMING_LANGUAGES = (
    r"Bash|C\+\+|C#|C|Go|Java|JavaScript|Kotlin|PHP|Python|Ruby|Rust|Scala|SQL|Swift|TypeScript"
)
# Each table of cues is by the name of the variable.
LANGUAGE_CUES = {"SOURCE_LANGUAGE": "from", "TARGET_LANGUAGE": "to|into"}
PHRASE_CUES = {
    "AUDIENCE": r"aim(?:ed| it) at|(?:rewrite|explain|simplify) (?:this|it)(?: \w+)? for"
    "|target(?:ed at|ing)|(?:intended|suitable) for|audience is",
    "PRODUCT": "(?:ad|advert|advertisement|product description|slogan|tagline) (?:for|of)",
    "TOPIC": "about|(?:article|essay|lesson|post|quiz|questions|report|talk|focus(?:ing)?) on"
    "|history of",
}
NAME_CUES = {
    "COMPANY": "(?:agent|assistant|bot|representative|works?) (?:for|at|of)|at",
    "DESTINATION": "(?:trip|travel|flight|fly|flying|guide|itinerary) (?:to|for)|visit(?:ing)?",
    "LOCATION": "(?:do|eat|hotels?|restaurants?|see|stay|weather|lives?|based) (?:in|near)",
    "NAME": "dear|named|called|name is|sign(?:ed| it| off)? as|"
    "(?:e-?mail|letter|message|note|reminder|reply|story|update|write) (?:to|for)",
    "SUBJECT": "for|of|on",
}
SPELT_NUMBERS = "two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|fifteen|twenty|thirty"
LENGTH_UNITS = "bullet|character|day|hour|item|line|minute|paragraph|question|sentence|word"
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


def text_around(match: re.Match[str]) -> tuple[str, str]:
    """The few words before a match, and those after it."""
    text, (start, end) = match.string, match.span()
    return text[max(0, start - 60) : start], text[end : end + 20]


def name_from_cue(cues: dict[str, str], before: str) -> str | None:
    """The name whose cue the text before a value ends in."""
    return next((n for n, cue in cues.items() if re.search(rf"(?i)\b(?:{cue}) \Z", before)), None)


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
