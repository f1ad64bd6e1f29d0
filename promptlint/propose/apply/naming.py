"""Names for new variables, in the style of those that a file already has."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from itertools import count

NamingStyle = Callable[[list[str]], str]

_STYLES: dict[str, NamingStyle] = {
    r"[A-Z][A-Z\d_]*": lambda words: "_".join(words).upper(),
    r"[a-z][a-z\d]*(?:_[a-z\d]+)+": "_".join,
    r"[a-z][a-z\d]*(?:-[a-z\d]+)+": "-".join,
    r"[a-z][a-z\d]*[A-Z][A-Za-z\d]*": lambda words: words[0] + "".join(map(str.title, words[1:])),
    r"[A-Z][a-z][A-Za-z\d]*": lambda words: "".join(map(str.title, words)),
}
_UPPER, _SNAKE, *_ = _STYLES.values()
# Keywords and helpers of the template languages, and words that YAML does not read as text.
_RESERVED = re.compile(
    "(?i)and|each|else|env|false|for|history|if|in|is|json|log|lookup|loop|media|n|no|none|not|"
    "null|off|on|or|range|role|section|self|this|true|unless|with|y|yes"
)
_MOST_WORDS = 6


def style_of(names: Iterable[str]) -> NamingStyle:
    """UPPER_CASE where there are no names. Lone lower-case words suggest snake_case."""
    names = list(names)
    votes = Counter(h for name in names for form, h in _STYLES.items() if re.fullmatch(form, name))
    if votes and not (set(votes) == {_UPPER} and 2 * votes[_UPPER] < len(names)):
        return votes.most_common(1)[0][0]
    return _SNAKE if names else _UPPER


def choose_name(suggested: str, style: NamingStyle, taken: Collection[str]) -> str:
    """An unused identifier in this style. Names that differ only in style count as the same."""
    plain = unicodedata.normalize("NFKD", suggested).encode("ascii", "ignore").decode()
    words = [w.lower() for w in re.findall(r"[A-Z]?[a-z]+\d*|[A-Z]+\d*(?![a-z])|\d+", plain)]
    words = words[:_MOST_WORDS]
    if not words or words[0].isdigit():
        words.insert(0, "value")
    elif _RESERVED.fullmatch("_".join(words)):
        words.append("value")
    folded = {_fold(name) for name in taken}
    names = (style([*words, str(n)] if n > 1 else words) for n in count(1))
    return next(name for name in names if _fold(name) not in folded)


def _fold(name: str) -> str:
    return re.sub("[_-]", "", name.lower())
