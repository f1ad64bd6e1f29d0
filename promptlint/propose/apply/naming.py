"""Names for new variables, in the style of those that a file already has."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable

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


class Names:
    """The names that are in use. Two that differ only in style count as the same."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._taken = set(map(_fold, names))
        self._last_numbers: Counter[tuple[str, ...]] = Counter()

    def reserve(self, names: Iterable[str]) -> None:
        self._taken.update(map(_fold, names))

    def take(self, name: str) -> bool:
        """Reserve a name, and say whether it was free."""
        was_free = _fold(name) not in self._taken
        self.reserve([name])
        return was_free

    def choose(self, suggested: str, style: NamingStyle) -> str:
        """Take a free identifier in this style, numbered if need be."""
        words = _words(suggested)
        while True:
            self._last_numbers[words] += 1
            number = self._last_numbers[words]
            name = style([*words, str(number)] if number > 1 else [*words])
            if self.take(name):
                return name


def _words(suggested: str) -> tuple[str, ...]:
    plain = unicodedata.normalize("NFKD", suggested).encode("ascii", "ignore").decode()
    words = [w.lower() for w in re.findall(r"[A-Z]?[a-z]+\d*|[A-Z]+\d*(?![a-z])|\d+", plain)]
    words = words[:_MOST_WORDS]
    if not words or words[0].isdigit():
        words.insert(0, "value")
    elif _RESERVED.fullmatch("_".join(words)):
        words.append("value")
    return tuple(words)


def _fold(name: str) -> str:
    return re.sub("[_-]", "", name.lower())
