"""The words next to a value that say what it is. Each table is by the variable's name."""

import re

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


def text_around(match: re.Match[str]) -> tuple[str, str]:
    """The few words before a match, and those after it."""
    text, (start, end) = match.string, match.span()
    return text[max(0, start - 60) : start], text[end : end + 20]


def name_from_cue(cues: dict[str, str], before: str) -> str | None:
    """The name whose cue the text before a value ends in."""
    return next((n for n, cue in cues.items() if re.search(rf"(?i)\b(?:{cue}) \Z", before)), None)
