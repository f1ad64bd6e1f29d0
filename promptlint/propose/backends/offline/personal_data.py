"""Says when a variable's default looks like data about a person."""

import re

from promptlint.propose.backends.offline.literals import EMAIL, PHONE, STREET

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


def personal_data_in(name: str, value: str) -> str | None:
    """The kind of data, such as "an email address"; None if there seems to be none."""
    for kind, pattern in _IN_THE_VALUE.items():
        if pattern.search(value):
            return kind
    folded = re.sub("[_-]", "", name.lower())
    return next((kind for kind, form in _IN_THE_NAME.items() if re.fullmatch(form, folded)), None)
