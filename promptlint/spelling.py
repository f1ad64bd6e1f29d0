"""Suggests the word that a misspelt one was meant to be, and quotes words for messages."""

from collections.abc import Iterable

_SEPARATORS = str.maketrans("", "", "_- ")


def near_miss(word: str, known: Iterable[str]) -> str | None:
    """The one known word that differs from `word` only by a typo or by case.

    Strict enough to raise a finding on. Returns None when two words are equally close.
    """
    folded = _fold(word)
    limit = 0 if len(folded) < 3 else 1 if len(folded) < 9 else 2
    ranked = sorted((_distance(folded, _fold(other), limit), other) for other in set(known))
    if not ranked or ranked[0][0] > limit:
        return None
    if len(ranked) > 1 and ranked[1][0] == ranked[0][0]:
        return None
    return ranked[0][1]


def closest(word: str, known: Iterable[str]) -> str | None:
    """The best guess for a word that is already known to be wrong. Looser than `near_miss`."""
    import difflib

    choices = sorted(known)
    matches = difflib.get_close_matches(word[:100].lower(), choices, n=1)
    return near_miss(word, choices) or (matches[0] if matches else None)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence to append to an error, with its leading space, or nothing."""
    guess = closest(word, known)
    return f" Did you mean `{guess}`?" if guess else ""


def quote(text: str, limit: int = 40) -> str:
    """A piece of the user's file for a message: one line, cut at a word, in backticks.

    The cut never splits a word, so that a credential is either whole, and masked, or absent.
    """
    words = text[: limit * 10].split()
    if len(text) > limit * 10:
        del words[-1:]
    shown = ""
    while words and len(shown) + len(words[0]) <= (limit if shown else limit * 3):
        shown = f"{shown} {words.pop(0)}".lstrip()
    return f"`{shown}{'...' if words or len(text) > limit * 10 else ''}`"


def either(words: Iterable[str], conjunction: str = "or") -> str:
    """`a`, `b` or `c`."""
    quoted = [f"`{word}`" for word in words]
    if len(quoted) < 2:
        return "".join(quoted)
    return f"{', '.join(quoted[:-1])} {conjunction} {quoted[-1]}"


def _fold(word: str) -> str:
    return word.lower().translate(_SEPARATORS)


def _distance(a: str, b: str, limit: int) -> int:
    """Edit distance with swapped neighbours as one step; anything past `limit` is `limit + 1`."""
    if a == b:
        return 0
    if limit == 0 or abs(len(a) - len(b)) > limit:
        return limit + 1
    same = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if same is None:
        return abs(len(a) - len(b))
    a, b = a[same:], b[same:]
    rests = [(a[1:], b[1:]), (a[1:], b), (a, b[1:])]
    if a[:2] == b[1::-1]:
        rests.append((a[2:], b[2:]))
    return 1 + min(_distance(x, y, limit - 1) for x, y in rests)
