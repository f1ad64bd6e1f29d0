"""Which language a text is in, when its file does not say.

A weak guess never picks a language in which the text would be an error.
"""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from promptlint.templates.base import NAME

_PLAIN = re.compile(rf"\{{\{{ *+({NAME}) *+\}}\}}")
_OTHER_BRACE = re.compile(r"\{(?:[%#]|(?<!\{\{)[^\W\d])")  # JSON has none.


class Inference(NamedTuple):
    language: str
    certain: bool


def infer(texts: Sequence[str], declared: Collection[str] | None) -> Inference:
    """The language of `texts`. `declared` is None where the variables are not known."""
    text = "\n".join([text for text in texts if "{" in text or "$" in text])
    names = _PLAIN.findall(text)
    plain = text.count("{{") == len(names) and not _OTHER_BRACE.search(text)
    if plain and not ("$" in text and re.search(r"\$[^\W\d]", text)):
        return Inference("simple", bool(names))

    from promptlint.templates.guessing import LanguageGuesser

    return Inference(*LanguageGuesser(texts, declared).guess())
