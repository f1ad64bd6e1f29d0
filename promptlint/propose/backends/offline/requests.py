"""The values that a request gives: a language, a tone, a topic, an amount, a count or a time."""

import re
from collections.abc import Iterator

from promptlint.propose.backends.offline.cues import (
    LANGUAGE_CUES,
    NATURAL_LANGUAGES,
    PHRASE_CUES,
    PROGRAMMING_LANGUAGES,
    name_from_cue,
)
from promptlint.propose.backends.offline.literals import DAY, MONTH, WEEKDAY
from promptlint.propose.draft import Range

_LANGUAGE = (
    r"(?:(?:American|Brazilian|British|Canadian|European|Latin American|Mexican|Simplified|Swiss|"
    rf"Traditional) )?(?i:{NATURAL_LANGUAGES})"
)
_SPELT = "two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|fifteen|twenty|thirty"
_FIGURE = r"\d+(?:[.,]\d+)*"
_RANGE = rf"{_FIGURE}(?:[-–]{_FIGURE})?"
_NUMBER_STARTS = r"(?<![\w.,:/#$€£+-])"
_OTHER_MONTHS = (
    "januar|februar|märz|april|mai|juni|juli|august|september|oktober|november|dezember|"
    "enero|febrero|marzo|abril|mayo|junio|julio|agosto|septiembre|octubre|noviembre|diciembre|"
    "janvier|février|mars|avril|juin|juillet|août|septembre|octobre|novembre|décembre"
)
_UNITS = (
    "kg|g|lbs?|oz|km|miles|m|cm|mm|inch(?:es)?|feet|ft|sq ft|mg|ml|lit(?:re|er)s?|gallons?|GB|TB|"
    "kW|°?[CF]|(?<=\\d)-(?:bedroom|star|person)"
)
_PERIODS = "minute|min|hour|day|night|week|month|year"
_MONEY = rf"[$€£¥₹]{_FIGURE}(?:[kKM]\b| (?:million|billion))?"
_QUOTED = (
    r"""(?:"(?P<v>[^"\n]{1,500})"|“(?P<v2>[^”\n]{1,500})”|(?<!\w)'(?P<v3>[^\n]{1,300}?)'(?!\w))"""
)
_REWRITE = "translate|rewrite|rephrase|paraphrase|proofread|correct|reword|simplify|shorten|define"
_POINTER = (
    r"(?:the|this|these|that|it|its|my|our|your|each|every|all|any|every\w+|what\w*|from|in"
    r"|into|to|text|only)\b"
)
# A phrase runs to the end of its clause, or to the next thing that the request gives.
_PHRASE = (
    r"(?P<v>(?!(?:it|this|that|these|them|me|you|your|us|\d+)\b)[\w'’ &-]{3,80}?)"
    r"(?=[.?!;:](?:\s|$)|$|,| (?:for|at (?:\w+ ){1,4}(?:level|difficulty)|to (?:an?|my|someone)|in "
    r"(?:an?|\d|no more|under|simple|plain|the style)|"
    r"that|which|who|using|aimed|like|as if|so|with (?:an?|\d)|and "
    r"(?:give|include|make|keep|list))\b)"
)
_LIST = r"[\w -]{2,40}?(?:, [\w -]{2,40}?){0,8}(?=[.!?]|$|, (?:under|but|and [a-z]+ is))"
_NOUN_ENDS = r"(?=[,.]| (?:at|in|on|and|with|who|for)\b)"
_READERS = (
    "beginners|children|developers|engineers|executives|graders|investors|kids|managers|owners|"
    "parents|patients|professionals|readers|students|teenagers"
)
_RELATIVES = (
    "(?:grand)?(?:father|mother|son|daughter)(?:-in-law)?|boss|brother|colleague|dad|friend"
    "|husband|"
    "landlord|manager|mom|mum|neighbou?r|nephew|niece|partner|sister|wife"
)
_TONES = "casual|enthusiastic|formal|friendly|funny|humorous|playful|polite|upbeat|warm|witty"
# In each pattern the group `v`, or one like it, is the value. Earlier patterns win.
_PATTERNS = [
    (
        "TEXT",
        rf"(?i:\b(?:{_REWRITE}|how do (?:you|I) say)\b)(?:(?! the word )[^\n.\"“]){{0,60}}?"
        rf"(?::\s*| ){_QUOTED}",
    ),
    (
        "TEXT",
        rf"(?i:\btranslate (?:the (?:word|phrase) |(?!{_POINTER})))(?!{_LANGUAGE})"
        rf"(?P<v>[^\n\"“'.:]{{1,120}}?) (?:from|to|into) {_LANGUAGE}",
    ),
    (
        "TONE",
        r"(?i)\b(?:an?|the) (?P<v>(?!same|right|appropriate)[a-z-]+"
        r"(?:(?:,| and| but| yet) [a-z-]+){0,2}) (?:tone|voice)\b",
    ),
    (
        "TONE",
        r"(?i)\b(?:tone (?:should be|is|must be)|keep the tone|sound(?: more)?|make it more) "
        r"(?P<v>[a-z-]+(?:(?:,| and| but| yet) [a-z-]+){0,2})(?=[.\n:]|$)",
    ),
    ("TITLE", rf"(?i:\b(?:called|titled|entitled|named|is|says|reads):?) {_QUOTED}"),
    (
        "INTERESTS",
        rf"\b(?:loves|likes|enjoys|(?:I|[Ww]e) (?:like|love|enjoy)|is into) (?P<v>(?!to ){_LIST})",
    ),
    (
        "ITEMS",
        rf"(?i:\b(?:I have|I've got|we have|strongest in|skills are)) (?P<v>(?=[^.\n]*,){_LIST})",
    ),
    ("GROUP", rf"\bfor (?P<v>(?:\d|{_SPELT}) adults and (?:an?|one|\d|{_SPELT}) [a-z]+)"),
    ("URL", r"(?P<v>https?://[^\s<>\"'`()]*[\w/])"),
    (
        "PHONE_NUMBER",
        rf"{_NUMBER_STARTS}(?P<v>\+?\d{{2,5}}(?: \d{{3,6}}){{1,3}})(?<=[\d ]{{10}})\b",
    ),
    (
        "REFERENCE",
        r"(?<![\w-])(?P<v>(?=[A-Z\d-]{6})(?!ISO|RFC|UTF|SHA)[A-Z]+-?\d[A-Z\d-]*)(?![\w-])",
    ),
    ("AGE", rf"(?i){_NUMBER_STARTS}(?P<v>\d{{1,2}}|{_SPELT})[- ]years?[- ]olds?\b"),
    ("AGE", r"(?i)\b(?:aged?|I am|I'm|who is|she is|he is) (?P<v>\d{1,2})(?=[,.]\s| and\b)"),
    ("AMOUNT", rf"(?P<v>{_MONEY}(?: ?[-–] ?{_MONEY})?)"),
    ("AMOUNT", rf"{_NUMBER_STARTS}(?P<v>{_FIGURE} ?(?:[€£]|(?:USD|EUR|GBP|CHF|dollars|euros?)\b))"),
    ("PERCENTAGE", rf"{_NUMBER_STARTS}(?P<v>(?!100%){_FIGURE} ?%)"),
    (
        "TIME",
        rf"{_NUMBER_STARTS}(?P<v>\d{{1,2}}(?::\d\d)? ?(?i:[ap]m\b|[ap]\.m\.)|\d{{1,2}}:\d\d\b"
        rf"(?!:|-\d+\b(?!:)))",
    ),
    (
        "DATE",
        rf"\b(?P<v>{WEEKDAY}(?:{DAY}(?:st|nd|rd|th)? (?:of )?{MONTH}|{MONTH} {DAY}"
        rf"(?:st|nd|rd|th)?\b))(?<!\.)(?!\w|,? \d)",
    ),
    (
        "DATE",
        r"\b(?:on|by|until|for|from|to) (?P<v>(?:next |this )?"
        r"(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day)\b",
    ),
    (
        "DATE",
        rf"{_NUMBER_STARTS}(?P<v>{DAY}(?:\.| de|er)? (?i:{_OTHER_MONTHS})(?: (?:de )?20\d\d)?)\b",
    ),
    ("PERIOD", rf"\b(?P<v>{MONTH} 20\d\d)\b"),
    (
        "PERIOD",
        rf"\b(?P<v>Q[1-4](?: 20\d\d)?|(?<=in )(?:(?:early|mid|late)[ -])?{MONTH}(?: 20\d\d)?)"
        rf"(?<!\.)(?!\w)",
    ),
    (
        "DURATION",
        rf"(?i){_NUMBER_STARTS}(?P<v>(?:{_RANGE}|{_SPELT})(?: (?:{_PERIODS})s|-(?:{_PERIODS})))\b",
    ),
    ("QUANTITY", rf"{_NUMBER_STARTS}(?P<v>{_FIGURE} ?(?:{_UNITS}))\b"),
    (
        "JOB_TITLE",
        r"\b(?:for|as|to) (?:an?|the) (?P<v>(?!specific|same|job|new)"
        r"(?:(?!an? |the )[A-Za-z-]+ ){0,3}[A-Za-z-]+) (?:role|position)\b(?! of)",
    ),
    (
        "TOPIC",
        rf"(?im)(?:^|[.?!] )(?:please )?(?:explain|teach me about|tell me about) "
        rf"(?!how you|why|what|each|my|any|the (?:\w+ )?"
        rf"(?:following|below|code|text|error)){_PHRASE}",
    ),
    ("AUDIENCE", rf"\b(?:for|to) (?P<v>(?:(?!the |my |our )[\w-]+ ){{0,3}}(?:{_READERS}))\b"),
    (
        "OCCUPATION",
        rf"(?:\bI am|\bI'm|\b[A-Z][a-z]+,) (?:an?|the) (?P<v>(?!bit |little |one )"
        rf"[\w-]+(?: [\w-]+){{0,2}}?){_NOUN_ENDS}",
    ),
    ("RELATIVE", rf"\b(?:for|to) my (?P<v>{_RELATIVES})\b(?! [A-Z]|, [A-Z]|')"),
    ("LEVEL", r"\b(?P<v>beginner|intermediate|advanced|easy|hard)(?= level| difficulty)"),
    ("DIET", r"\b(?P<v>vegan|vegetarian|halal|kosher|(?:gluten|dairy|nut)-free)\b"),
    ("PLATFORM", r"\b(?P<v>LinkedIn|Instagram|Twitter|TikTok|Facebook|YouTube)\b"),
    (
        "TONE",
        rf"\b(?:an?|[Kk]eep it|[Mm]ake it|feel|[Bb]e) "
        rf"(?P<v>(?:{_TONES})(?:(?:,| and| but| yet) [a-z]+)?)\b(?<! not)(?<! a)",
    ),
    *(
        (name, rf"(?m)(?i:\b(?:{cue})) (?:the (?=[A-Z]))?{_PHRASE}")
        for name, cue in PHRASE_CUES.items()
        if name != "TOPIC"
    ),
    (
        "TOPIC",
        rf"(?m)(?i:\b(?:write|draft|create|compose|generate|make|give|tell"
        rf"|prepare)\b[^.\n?:]{{0,80}}? (?:{PHRASE_CUES['TOPIC']})) {_PHRASE}",
    ),
]
_COMPILED = [(name, re.compile(pattern)) for name, pattern in _PATTERNS]
_NAMED_LANGUAGE = re.compile(
    rf"(?<![\w-])(?:{_LANGUAGE}|(?P<code>{PROGRAMMING_LANGUAGES}))(?![\w+#-])"
)
_COUNT = re.compile(
    rf"(?i)(?P<cue>\b(?:write|give(?: me)?|list|suggest|create|generate|make|draft|name|ask"
    rf"(?: me)?|"
    rf"recommend|brainstorm|up with|need|want|top|for|in|under|within|about|around|most|than|an?) )"
    rf"(?P<v>{_RANGE}|{_SPELT})[ -](?:(?!of )[a-z-]+ ){{0,2}}?"
    rf"(?P<noun>[a-z]{{2,}}s|people|children|word|page|slide)\b"
)


def find_request_values(text: str) -> Iterator[tuple[str, Range]]:
    """Each value with a name for it. Of two that overlap, the first is the better."""
    for name, pattern in _COMPILED:
        for match in pattern.finditer(text):
            yield (
                _specific(
                    name,
                    text[max(0, match.start() - 40) : match.start()],
                    text[match.end() : match.end() + 20],
                ),
                match.span(match.lastindex or 0),
            )
    yield from _languages(text)
    for match in _COUNT.finditer(text):
        if not re.fullmatch(r"(?:19|20)\d\d", match["v"]):
            yield f"{match['noun'].upper().removesuffix('S')}_COUNT", match.span("v")


def _specific(name: str, before: str, after: str) -> str:
    """`BUDGET` says more than `AMOUNT` does."""
    if name not in ("AMOUNT", "PERCENTAGE"):
        return name
    nearby = f"{before.rpartition('. ')[2]} {after.partition('. ')[0]}"
    nouns = re.findall(
        r"(?i)\b(budget|discount|fee|income|price|rate|refund|rent|salary)\b", nearby
    )
    return nouns[0].upper() if len(nouns) == 1 else name


def _languages(text: str) -> Iterator[tuple[str, Range]]:
    for match in _NAMED_LANGUAGE.finditer(text):
        before, after = (
            text[max(0, match.start() - 60) : match.start()],
            text[match.end() : match.end() + 20],
        )
        name = name_from_cue(LANGUAGE_CUES, before)
        if match["code"]:
            is_written = re.search(
                r"(?i)\b(?:write|create|convert|port|implement|need)\b[^.]*$", before
            )
            is_cued = (
                name
                or before.endswith((" in ", " for "))
                or re.match(" (?:function|script|program|class|code)", after)
            )
            if is_written and is_cued and match[0] not in ("SQL", "C"):
                yield name or "PROGRAMMING_LANGUAGE", match.span()
        elif name or (re.search(r"(?i)\bin $", before) and match[0] != "English"):
            yield name or "LANGUAGE", match.span()
