"""Dates, addresses and ids, each named from the words before it, and which are personal data."""

import re
from collections.abc import Iterator

from promptlint.propose.draft import DraftPart, Range

MONTH = (
    r"(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|"
    r"Sep(?:t|tember)?|Oct(?:ober)?|Nov(?:ember)?|Dec(?:ember)?)\.?"
)
DAY = r"(?:[12]\d|3[01]|0?[1-9])"
WEEKDAY = r"(?:(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day,? )?"
_DATE = re.compile(
    rf"(?<![\w/.:=@-]){WEEKDAY}(?:20\d\d-(?:0[1-9]|1[0-2])-{DAY}(?:[T ]\d\d:\d\d(?::\d\d)?Z?)?"
    rf"|{MONTH} {DAY}(?:st|nd|rd|th)?,? 20\d\d|{DAY}(?:st|nd|rd|th)? {MONTH},? 20\d\d"
    rf"|{DAY}[/.]{DAY}[/.]20\d\d)(?![\w/-]|[.:+]\d)"
)
EMAIL = re.compile(
    r"(?<![\w.+/:@-])[\w.+-]{1,64}@(?:[A-Za-z\d-]{1,63}\.){1,6}[A-Za-z]{2,}\b(?!:\S)"
)
_URL = re.compile(r"(?<![\w(])https?://[^\s<>\"'`()\[\]{}]*[\w/]")
PHONE = re.compile(
    r"(?<![\w+.-])(?:\+\d{1,3}(?:[ -]\(?\d{1,4}\)?){2,5}|\(\d{3}\) \d{3}-\d{4}"
    r"|(?:1-)?\d{3}-\d{3}-\d{4})(?![\w-])"
)
STREET = re.compile(
    r"(?<![\w.,-])\d{1,5}[A-Z]? (?:[A-Z][a-z]{1,20} ){1,3}"
    r"(?:Street|St|Avenue|Ave|Road|Rd|Boulevard|Blvd|Lane|Drive|Terrace)\b"
    r"(?:\.?, (?:Apt\.?|Suite|Unit) \w{1,6})?(?:\.?, [A-Z][a-z]{1,20}(?: [A-Z][a-z]{1,20})?"
    r"(?:,? [A-Z]{2} \d{5}|,? [A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}|(?=[.,\n]|\Z)))?"
)
_UUID = re.compile(r"(?<![\w/=-])[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}(?![\w-])", re.I)
_THINGS = (
    "account|booking|case|claim|customer|employee|incident|invoice|member|order|patient|policy|"
    "request|reservation|session|shipment|ticket|tracking|transaction|user"
)
_ID = re.compile(
    rf"\b(?<!Executive )((?i:{_THINGS}))"
    r"((?i:[ _](?:id|number|no\.|ref|reference|code))?(?: is|:)? #?)"
    r"((?:[A-Za-z]{1,8}[-_]){0,2}[A-Z]{0,4}\d[\dA-Za-z]{0,30}(?:-[\dA-Z]{1,12}){0,4})"
    r"(?![\w%/-]|[.,:]\d)"
)
_DATE_CUES = {
    "CURRENT_DATE": r"\b(?:today|current (?:date|time)|now|date is)\b",
    "DUE_DATE": r"\b(?:due|deadline|by)\b",
    "START_DATE": r"\b(?:start(?:s|ing)?|begin(?:s|ning)?|from|between)\b",
    "END_DATE": r"\b(?:end(?:s|ing)?|until|through)\b|\d{4} (?:and|to) $",
    "ORDER_DATE": r"\b(?:ordered|placed|purchased|bought)\b",
    "DELIVERY_DATE": r"\b(?:deliver(?:y|ed)|arriv(?:e[sd]?|al))\b",
}
# A date after one of these is a fact about the world, not about this call.
_FIXED_DATE = r"\b(?:version|founded|released?|published|effective|since|cut-?off|updated)\b"
_URL_CUE = (
    r"\b(?:summari[sz]e|fetch|review|scrape|url|"
    r"(?:this|following) (?:\w+ )?(?:article|link|page|post|repository|site|video))\b"
)
_STAND_IN_EMAIL = r"\A(?:e-?mail|name|test|your?\w*|git)@|no-?reply"
_OWNERS = "billing|client|contact|customer|escalation|manager|recipient|sales|sender|support|user"
_SHORTEST_ID = 4
_IN_THE_VALUE = {
    "an email address": EMAIL,
    "a phone number": PHONE,
    "a street address": STREET,
    "a bank or card number": re.compile(
        r"\b[A-Z]{2}\d\d(?: ?[A-Z\d]{4}){3,7}\b|\b\d{4}(?:[ -]\d{4}){3}\b"
    ),
    "a social security number": re.compile(r"\b\d{3}-\d\d-\d{4}\b"),
    "a person's name": re.compile(
        r"\b(?:Dear|Dr|Mrs?|Ms|[Mm]y name is)\.? [A-Z][a-z]"
        r"|^(?i:(?:\w+ )?(?:regards|sincerely|thanks|best|cheers)),\s+[A-Z][a-z]",
        re.M,
    ),
}
_PEOPLE = (
    "applicant|attendees?|author|candidate|child|client|contact|customer|employee|guest|patient|"
    "person|recipient|sender|student|user"
)
# Patterns for the variable's name, in lower case and without separators.
_IN_THE_NAME = {
    "a person's name": rf"(?:(?:{_PEOPLE}|first|last|full)?name|{_PEOPLE})\d*",
    "a date of birth": r"dob|.*birth.*",
    "a person's number": r".*(?:passport|patient|member|employee|customer)(?:id|number)\d*",
    "a phone number": r".*phone.*",
    "an address": r"(?:home|street|postal|shipping|billing)?address",
}


def find_literals(part: DraftPart) -> Iterator[tuple[str, Range]]:
    """Each value with a name for it. Of two that overlap, the first is the better."""
    text = part.text
    for match in _URL.finditer(text):
        before = _before(text, match)
        if part.role != "system" and _last(_URL_CUE, before):
            yield "URL", match.span()
    for match in EMAIL.finditer(text):
        if re.search(_STAND_IN_EMAIL, match[0], re.I):
            continue
        owner = _last(rf"\b({_OWNERS})s?\b", f"{_before(text, match)} {match[0].split('@')[0]}")
        yield f"{owner.upper()}_EMAIL" if owner else "EMAIL_ADDRESS", match.span()
    for match in _UUID.finditer(text):
        if thing := _last(rf"\b(?:{_THINGS})(?![a-z])", _before(text, match)):
            yield f"{thing.upper()}_ID", match.span()
    yield from _dates(part)
    yield from _ids(text)
    yield from (("STREET_ADDRESS", match.span()) for match in STREET.finditer(text))
    for match in PHONE.finditer(text):
        if _last(r"\b(?:call|phone|tel|mobile|reach|contact|hotline)", _before(text, match)):
            yield "PHONE_NUMBER", match.span()


def _dates(part: DraftPart) -> Iterator[tuple[str, Range]]:
    for match in _DATE.finditer(part.text):
        before = _before(part.text, match)
        cues = [
            (found.end(), name)
            for name, cue in _DATE_CUES.items()
            for found in re.finditer(cue, before[-25:], re.I)
        ]
        name = max(cues)[1] if cues else "DATE"
        # Whoever put placeholders in a text has probably left its other dates there on purpose.
        is_one_case = part.role != "system" and (bool(cues) or not part.syntax)
        if name == "CURRENT_DATE" or (is_one_case and not _last(_FIXED_DATE, before)):
            yield name, match.span()


def _ids(text: str) -> Iterator[tuple[str, Range]]:
    for match in _ID.finditer(text):
        thing, joint, value = match.groups()
        # With nothing between the two, `order 1000` or `policy 2024` may be a count or a year.
        is_plain_number = joint == " " and value.isdigit() and len(value) <= _SHORTEST_ID
        if len(value) >= (2 if "#" in joint else _SHORTEST_ID) and not is_plain_number:
            kind = "NUMBER" if "number" in joint.lower() else "ID"
            yield f"{thing.upper()}_{kind}", match.span(3)


def _before(text: str, match: re.Match[str]) -> str:
    """The last few words of the same sentence."""
    return re.split(r"[.!?;]\s|\n", text[max(0, match.start() - 50) : match.start()])[-1]


def _last(pattern: str, text: str) -> str | None:
    found: list[str] = re.findall(pattern, text, re.I)
    return found[-1] if found else None


def personal_data_in(name: str, value: str) -> str | None:
    """The kind of data, such as "an email address"; None if there seems to be none."""
    for kind, pattern in _IN_THE_VALUE.items():
        if pattern.search(value):
            return kind
    folded = re.sub("[_-]", "", name.lower())
    return next((kind for kind, form in _IN_THE_NAME.items() if re.fullmatch(form, folded)), None)
