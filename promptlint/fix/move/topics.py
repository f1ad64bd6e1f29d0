"""What a move can leave for a person, in order of danger."""

from typing import NamedTuple

from promptlint.source.file import Span

REFUSED = "The new model refuses these, and they could not be repaired"
PREFILL = (
    "The new model takes no prefill. `promptlint fix --improve` removes one from a prompt file"
)
TOKENIZER = "A tokenizer gets the new id, which it may not know. Name an encoding there"
OLD_SDK = "The pinned SDK does not know the parameters that the move added"
LOOKUP = "The new id is looked up in a table that has only the old one"
NOT_ALLOWED = "A type or a list of choices allows the old id, and not the new one. Add it there"
REPEATED = "Two members of a unique enum now have the same id. Merge them"
NOT_MOVED = "These are still on the old model"
WILL_FAIL = (REFUSED, PREFILL, OLD_SDK, TOKENIZER, LOOKUP, NOT_ALLOWED, REPEATED, NOT_MOVED)

NOT_REPAIRED = "The new model would refuse these calls. Add `dynamic` to `--from` to repair them"
ANY_VENDOR = "These calls may go to any vendor, so they were left. The new model would refuse them"
MAY_BE_REFUSED = "The new model may refuse these, and they were not repaired"
OLD_LIBRARY = "The pinned library is older than the new model, and may send what that refuses"
MERGED = "Two names now stand for the same id, and the code tells them apart here"
REASONS = "The new model reasons, and then takes no temperature or tools. Set the effort to `none`"
CONDITIONAL = "The code sends these only to some models. Check what the new one gets"
KEYED = "The code looks a model up, or tests its name. Check what the new id gets"
ANY_TOKENIZER = "These tokenizers may get the new id, and may not know it"
UNKNOWN_MODEL = "The model is chosen elsewhere. Change it there, and in deployed settings too"
OTHER_MODEL = "This call was repaired for the new model. Check whether it also gets another one"
OVERRIDDEN = "A setting may replace this id. Its calls now send an effort, which old models refuse"
FORCED_TOOL = "`tool_choice` no longer forces a tool. Ask for it in the prompt, and expect text too"
DROPPED = "The new model or its library does not take these, so they are no longer sent"
SMALL_LIMIT = "The new model thinks by default, and that counts against a small `max_tokens`"
BUDGET = "A thinking budget was dropped. `output_config.effort` now sets how much the model thinks"
UNSEEN = "The new model refuses these settings. Check whether they reach it"
UNSEEN_ELSEWHERE = "These settings in other files may be sent with a moved id too"
NESTED = "A fallback or an advisor was moved. Check that it still suits the main model"
SHARED = "Files that you did not name may use this id too. `promptlint check` checks them all"
PLATFORM = "Other platforms keep their own dates and ids. Check that yours offers the new model"
MENTION = "The old id is still in code or settings"
IN_DOUBT = (
    *(NOT_REPAIRED, ANY_VENDOR, MAY_BE_REFUSED, OLD_LIBRARY, REASONS, CONDITIONAL, MERGED),
    *(KEYED, ANY_TOKENIZER, UNKNOWN_MODEL, OTHER_MODEL, OVERRIDDEN, FORCED_TOOL, DROPPED),
    *(SMALL_LIMIT, BUDGET, UNSEEN, UNSEEN_ELSEWHERE, NESTED, SHARED, PLATFORM, MENTION),
)

COMMENTS, TESTS, PROSE = "comments", "tests and records", "prose"
COUNTED = (COMMENTS, TESTS, PROSE)
"""Where a mention of the old model does no harm."""


class Reminder(NamedTuple):
    topic: str
    path: str
    line: int
    """In the file as it is after the move."""
    detail: str = ""


def at(topic: str, span: Span, detail: str = "") -> Reminder:
    return Reminder(topic, span.source.path, span.line, detail)
