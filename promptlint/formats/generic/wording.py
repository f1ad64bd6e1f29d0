"""Whether a text reads as if it were written to a model."""

import re
from functools import lru_cache

from promptlint.formats.sniff import PERSONA_OPENINGS

SENTENCE, PARAGRAPH = 3, 20  # In words.
_SAMPLE = 1200  # Only this many characters of a text are scored.

_WORD = r"(?<!\S)[^\W\d_]++[,.:;?!]?(?!\S)"
# Scripts that are written without spaces, or with marks that `\w` does not match.
_SYLLABLE = r"[\u0900-\u109f\u3040-\u9fff\uac00-\ud7af]"
_PLACEHOLDER = r"\{\{ *+[\w$#.]|\{%|\{[^\W\d][\w.]*+\}|\$[a-z_]{3}"

_OPENING = r"(?:^|[\n.!>:] *+|[-*%#] )"
_PERSONA = _OPENING + r"(?:you are|you['’]re|act as) (?:now |acting as )?(?:an? |the |[\w-]++, )"
# "You are Ada." Unlike the other patterns, this one needs the capitals.
_NAMED_PERSONA = (
    r"\s*+(?:You are|You['’]re|Du bist|Tu es|Eres|Você é|Sei) [A-ZÀ-Þ][a-zß-ÿ]++"
    r"(?: [A-ZÀ-Þ]\w++)?(?:[,.]| [-—–]) "
)
_FOR_A_MODEL = (
    r"\b(?:assistant|ai|expert|agent|bot|chatbot|model|helpful|specialist|specializ\w++|analyst|"
    r"senior|professional|experienced|skilled|tasked|translator|classifier|evaluator|judge|"
    r"reviewer|summari[sz]er|writer|engineer|researcher|tutor)\b"
)
_FOREIGN_PERSONA = (
    r"[你您]是一[个名位]|あなたは.{2,40}です|당신은 .{2,40}입니다|"
    r"\b(?:ты [-—–]|du bist eine?|tu es une?|eres una?|você é uma?|sei una?) "
)
_REQUESTS = (
    r"\byour (?:task|job|goal|role|objective|response|answer|output) (?:is|should|must|will)\b",
    r"\b(?:respond|reply|answer|output|return)\b[^.\n]{0,30}\b(?:only|json|concise|the question)",
    r"\b(?:following|given|provided|below) (?:[\w-]++ ){0,2}(?:text|question|context|document|code|"
    r"conversation|problem|passage|article|input|query|information|content|sentence|task)",
    r"\b(?:antworte|réponds|responde|responda|rispondi|отвечай)\b|请(?:根据|分析|生成|回答|输出|返回)",
    r"\[inst\]|<\|im_start\|>|(?:^|\n)#{1,3} ?(?:task|role|instructions?|output format|context)\b",
    r"\bstep[- ]by[- ]step\b|\byou (?:will be|are) (?:given|provided)\b|"
    r"\bthe user(?:'s| asks| wants)\b",
    r"\b(?:do not|don't|never) (?:include|explain|make up|invent|output|answer|mention)|"
    r"\byou (?:must|should) (?:always|never|only|call|use|respond|answer|output|return)\b",
    _OPENING + r"(?:please )?(?:summari[sz]e|translate|classify|extract|generate|write|answer|"
    r"analy[sz]e|rewrite|rephrase|evaluate|explain|describe|given|solve|identify|draft|"
    r"review|refine|determine|categori[sz]e|rate|compare|create|reply|respond)\b",
)
_TO_A_PERSON = (
    r"(?i)(?:please )?(?:enter|type|choose|select|pick|press|confirm|provide|specify|input|"
    r"are you|do you|would you|what is your|what's your|which|where|should)\b"
)


@lru_cache(maxsize=64)
def count_words(text: str) -> int:
    """The words of natural language at the start of a text, leaving out names, paths and code."""
    sample = text[:400]
    count = len(re.findall(_WORD, sample))
    if not sample.isascii():
        count += len(re.findall(_SYLLABLE, sample)) // 2
    return (
        count if count >= PARAGRAPH or len(text) <= 400 else len(re.findall(_WORD, text[:_SAMPLE]))
    )


def has_placeholder(text: str) -> bool:
    return ("{" in text or "$" in text) and re.search(_PLACEHOLDER, text) is not None


def asks_a_person(text: str) -> bool:
    """Whether a text is what a program shows before it waits for an answer."""
    return text.rstrip().endswith((":", "?", "]", ")")) or re.match(_TO_A_PERSON, text) is not None


def opens_with_persona(text: str) -> bool:
    return re.match(_PERSONA, text[:100].lower().lstrip()) is not None


@lru_cache(maxsize=64)
def wording_score(text: str) -> int:
    """A score from 0 to 4: 3 for a persona such as "You are an expert", 1 a kind of request."""
    sample = text[:_SAMPLE].lower().lstrip()
    score = _persona_score(sample) if any(word in sample for word in PERSONA_OPENINGS) else 0
    if score < 2 and re.match(_NAMED_PERSONA, text):
        score = 2
    requests = 0
    for pattern in _REQUESTS:
        if score + requests >= 4 or requests == 3:
            break
        requests += re.search(pattern, sample) is not None
    return score + requests


def _persona_score(sample: str) -> int:
    if persona := re.search(_PERSONA, sample):
        return 3 if re.search(_FOR_A_MODEL, sample[persona.end() : persona.end() + 70]) else 1
    return 2 if re.search(_FOREIGN_PERSONA, sample) else 0
