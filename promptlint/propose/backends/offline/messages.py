"""Tells a message that was written for one case from instructions that hold for every call."""

import re
from collections.abc import Iterator

from promptlint.propose.backends.offline.literals import find_literals
from promptlint.propose.draft import Draft, Range
from promptlint.source.offsets import trimmed

# A longer opening paragraph, or more headings and numbered rules, is a set of instructions.
_LONGEST_OPENING = 900
_MOST_RULES = 6
_LONGEST_SHORT_REQUEST = 300
_LONGEST_FRAME = 10
# This bounds the time that the search takes. Documents are still found in a longer message.
_LONGEST_MESSAGE = 20_000
_GENERAL = re.compile(
    r"(?i)\b(?:the (?:user|given|provided|input)|a given|you will (?:be given|receive|get)|"
    r"your (?:job|task|role|goal) is|users?['’]s?|whenever)\b"
)
_RULE = re.compile(r"(?m)^(?:#+|\d+\.) ")
_TASK = re.compile(r"(?i)\b(?:classif|categori|label|extract|translat|summari|rewrit|convert|rate)")
_VERBS = (
    "classify|compare|compose|convert|create|draft|explain|extract|generate|give|label|list|make|"
    "plan|recommend|rewrite|suggest|summari[sz]e|translate|write"
)
_REQUEST = re.compile(rf"(?i)(?:please |can you )?(?:{_VERBS})\b")
_REQUEST_INSIDE = re.compile(rf"(?i)(?:^|[.?!] )(?:now |please |can you )?(?:{_VERBS})\b|: |\n")


def is_one_request(draft: Draft, index: int) -> bool:
    """Whether a part reads as one person's request, so that its figures and names are values."""
    part = draft.parts[index]
    text = part.text.strip()
    opening = text.partition("\n\n")[0]
    if part.role != "user" or _GENERAL.search(opening):
        return False
    if len(text) > _LONGEST_MESSAGE:
        return False
    if not draft.has_roles:  # Then most texts are instructions, so it has to look like a request.
        is_alone = sum(other.role == "user" for other in draft.parts) == 1
        is_short = len(text) <= _LONGEST_SHORT_REQUEST
        return is_alone and is_short and not part.syntax and bool(_REQUEST.match(text))
    if part.syntax:  # A template whose author has only begun, with placeholders in its sentences.
        is_begun = all(re.search(r"\w \Z", part.text[:start]) for start, _ in part.syntax)
        return is_begun and len(text) <= _LONGEST_SHORT_REQUEST
    return len(opening) <= _LONGEST_OPENING and len(_RULE.findall(text)) <= _MOST_RULES


def whole_message(draft: Draft, index: int) -> Iterator[tuple[str, Range]]:
    """The last message, where earlier turns say what to do and it is only the input."""
    part = draft.parts[index]
    text = part.text.strip()
    earlier = [other for other in draft.parts[:index] if other.text]
    is_last = all(other.role == "assistant" for other in draft.parts[index + 1 :])
    if not (earlier and is_last and is_one_request(draft, index)) or part.syntax:
        return
    # In `Where is order 4821?`, only the number varies.
    is_frame = len(text.split()) <= _LONGEST_FRAME and any(find_literals(part))
    if is_frame or _REQUEST_INSIDE.search(text):
        return
    has_samples = any(other.role == "assistant" for other in earlier)
    is_question = text.endswith("?") and not has_samples
    if has_samples or is_question or _TASK.search(earlier[0].text):
        yield "QUESTION" if is_question else "INPUT", trimmed(part.text, 0, len(part.text))
