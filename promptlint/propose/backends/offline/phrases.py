"""The words that a request gives: the text to work on, a language, a tone, a topic and others."""

import re
from collections.abc import Iterator

from promptlint.propose.backends.offline.cues import (
    LANGUAGE_CUES,
    NATURAL_LANGUAGES,
    PHRASE_CUES,
    PROGRAMMING_LANGUAGES,
    SPELT_NUMBERS,
    name_from_cue,
    text_around,
)
from promptlint.propose.draft import Range

_REGIONS = "American|Brazilian|British|Canadian|European|Mexican|Simplified|Swiss|Traditional"
_LANGUAGE = rf"(?:(?:Latin )?(?:{_REGIONS}) )?(?i:{NATURAL_LANGUAGES})"
_QUOTED = r"""(?:"([^"\n]{1,500})"|“([^”\n]{1,500})”|(?<!\w)'([^\n]{1,300}?)'(?!\w))"""
_REWRITE = "translate|rewrite|rephrase|paraphrase|proofread|correct|reword|simplify|shorten|define"
_WRITE = "write|draft|create|compose|generate|make|give|tell|prepare"
# After `translate`, these point to a text that stands elsewhere.
_POINTER = (
    r"(?:the|this|these|that|its?|my|y?our|each|every\w*|all|any|what\w*|from|in|into|to|text"
    r"|only)\b"
)
_READERS = (
    "beginners|children|developers|engineers|executives|graders|investors|kids|managers|owners|"
    "parents|patients|professionals|students|teenagers"
)
_RELATIVES = (
    "(?:grand)?(?:father|mother|son|daughter)(?:-in-law)?|boss|brother|colleague|dad|friend|"
    "husband|landlord|manager|mom|mum|neighbou?r|nephew|niece|partner|sister|wife"
)
_TONES = "casual|enthusiastic|formal|friendly|funny|humorous|playful|polite|upbeat|warm|witty"
_MORE_ADJECTIVES = r"(?:(?:,| and| but| yet) (?!not\b|an?\b)[a-z-]+){0,2}"
# A phrase runs to the end of its clause, or to the next thing that the request gives.
_NEXT_THING = (
    rf"for|at (?:\w+ ){{1,4}}(?:level|difficulty)|to (?:an?|my|someone|(?:\w+ )?(?:{_READERS}))|"
    r"in (?:an?|\d+|no more|under|simple|plain|the style)|that|which|who|using|aimed|like|as if|so|"
    r"with (?:an?|\d+)|and (?:give|include|make|keep|list)"
)
_PHRASE = (
    r"(?!(?:it|this|that|these|them|me|you|your|us|\d+)\b)([\w'’ &-]{3,80}?)"
    rf"(?=[.?!;:](?:\s|$)|$|,| (?:{_NEXT_THING})\b)"
)
_LIST = r"([\w -]{2,40}?(?:, [\w -]{2,40}?){0,8})(?=[.!?]|$|, (?:under|but|and [a-z]+ is))"
# By the variable's name. The group that matched is the value, and earlier patterns win.
_PATTERNS = {
    "TEXT": [
        rf"(?i:\b(?:{_REWRITE}|how do (?:you|I) say)\b)[^\n.\"“]{{0,60}}?(?::\s*| ){_QUOTED}",
        rf"(?i:\btranslate (?:the (?:word|phrase) |(?!{_POINTER})))(?!{_LANGUAGE})"
        rf"([^\n\"“'.:]{{1,120}}?) (?:from|to|into) {_LANGUAGE}",
    ],
    "TITLE": [rf"(?i:\b(?:called|titled|entitled|named):?) {_QUOTED}"],
    "QUOTE": [
        rf"(?i:^|\b(?:put|this|is|says|reads|like|about|of|mean):? )(?=.[^\"”\n]* ){_QUOTED}"
    ],
    "URL": [r"(https?://[^\s<>\"'`()]*[\w/])"],
    "TONE": [
        rf"(?i)\b(?:an?|the) (?!same|right|appropriate)([a-z-]+{_MORE_ADJECTIVES}) "
        rf"(?:tone|voice)\b",
        r"(?i)\b(?:tone (?:should be|is|must be)|keep the tone|sound(?: more)?|make it more) "
        rf"([a-z-]+{_MORE_ADJECTIVES})(?=[.\n:]|$)",
        rf"\b(?:an?|[Kk]eep it|[Mm]ake it|feel|[Bb]e) ((?:{_TONES}){_MORE_ADJECTIVES})\b",
    ],
    "INTERESTS": [rf"\b(?:loves|likes|enjoys|(?:I|[Ww]e) (?:like|love|enjoy)) (?!to ){_LIST}"],
    "ITEMS": [rf"(?i:\b(?:I have|I've got|we have|strongest in|skills are)) (?=[^.\n]*,){_LIST}"],
    "GROUP": [rf"\bfor ((?:\d|{SPELT_NUMBERS}) adults and (?:an?|one|\d|{SPELT_NUMBERS}) [a-z]+)"],
    "MESSAGE": [r"\b(?:saying|explaining|telling (?:him|her|them)) that ([^.\n]{5,120})\.(?:\s|$)"],
    "REASON": [rf"(?m)\b(?:because of|due to|reason is(?: that)?) {_PHRASE}"],
    "JOB_TITLE": [
        r"\b(?:for|as|to) (?:an?|the) (?!specific|same|job|new)"
        r"((?:(?!an? |the )[A-Za-z-]+ ){0,3}[A-Za-z-]+) (?:role|position)\b(?! of)",
        r"(?:\bI am|\bI'm|\b[A-Z][a-z]+,) (?:an?|the) (?!bit |little |one |\d)"
        r"([\w-]+(?: [\w-]+){0,2}?)(?=[,.]| (?:at|in|on|and|with|who|for)\b)",
    ],
    "RELATIVE": [rf"\b(?:for|to) my ({_RELATIVES})\b(?!,? [A-Z]|')"],
    "AUDIENCE": [
        rf"\b(?:for|to) ((?:(?!the |my |our |\d+ )[\w-]+ ){{0,3}}(?:{_READERS}))\b",
        rf"(?m)(?i:\b(?:{PHRASE_CUES['AUDIENCE']})) {_PHRASE}",
    ],
    "PRODUCT": [
        r"\b[Mm]y ((?:19|20)\d\d(?: [A-Z][\w-]*){1,3})",
        rf"(?m)(?i:\b(?:{PHRASE_CUES['PRODUCT']})) (?:the (?=[A-Z]))?{_PHRASE}",
    ],
    "TOPIC": [
        r"(?im)(?:^|[.?!] )(?:please )?(?:explain|teach me about|tell me about) "
        rf"(?!how you|why|what|each|my|any|the (?:\w+ )?"
        rf"(?:following|below|code|text|error)){_PHRASE}",
        rf"(?m)(?i:\b(?:{_WRITE})\b[^.\n?:]{{0,80}}? (?:{PHRASE_CUES['TOPIC']})) "
        rf"(?!(?:{SPELT_NUMBERS})\b){_PHRASE}",
    ],
    "LEVEL": [r"\b(beginner|intermediate|advanced|easy|hard)(?= level| difficulty)"],
    "DIET": [r"\b(vegan|vegetarian|halal|kosher|(?:gluten|dairy|nut)-free)\b"],
    "PLATFORM": [r"\b(LinkedIn|Instagram|Twitter|TikTok|Facebook|YouTube)\b"],
}
_NAMED_LANGUAGE = rf"(?<![\w-])(?:{_LANGUAGE}|(?P<code>{PROGRAMMING_LANGUAGES}))(?![\w+#-])"
_ASKS_FOR_CODE = r"(?i)\b(?:write|create|convert|port|implement|need)\b[^.]*$"
_CODE_NOUN = " (?:function|script|program|class|code)"


def find_phrases(text: str) -> Iterator[tuple[str, Range]]:
    """Each value with a name for it. Of two that overlap, the first is the better."""
    for name, patterns in _PATTERNS.items():
        for match in (match for pattern in patterns for match in re.finditer(pattern, text)):
            yield name, match.span(match.lastindex or 0)
    yield from _languages(text)


def _languages(text: str) -> Iterator[tuple[str, Range]]:
    for match in re.finditer(_NAMED_LANGUAGE, text):
        before, after = text_around(match)
        name = name_from_cue(LANGUAGE_CUES, before)
        if match["code"]:
            is_cued = name or before.endswith((" in ", " for ")) or re.match(_CODE_NOUN, after)
            if is_cued and re.search(_ASKS_FOR_CODE, before) and match[0] not in ("SQL", "C"):
                yield name or "PROGRAMMING_LANGUAGE", match.span()
        elif name or (re.search(r"(?i)\bin $", before) and match[0] != "English"):
            yield name or "LANGUAGE", match.span()
