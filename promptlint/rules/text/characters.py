"""The text family: credentials, and characters that are not what they seem."""

import re
import unicodedata
from collections.abc import Iterator

from promptlint.prompt import Prompt, Text
from promptlint.redact import find_credentials
from promptlint.rules.base import Context, Problem, rule, unsafe_fix
from promptlint.rules.fields import first_matches, sent_texts
from promptlint.source.file import Span
from promptlint.syntax import Document

_ASCII = bytes(range(128))
_INVISIBLE = (
    "\U0001f3f4[\U000e0030-\U000e0039\U000e0061-\U000e007a]{3,7}\U000e007f"  # A region's flag.
    "|(?P<run>[\xad\u061c\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff"
    "\U000e0000-\U000e007f]+|[\ufe00-\ufe0f\U000e0100-\U000e01ef]{3,})"
)
_JOINING_SCRIPTS = "[\u0590-\u0dff\u0f00-\u109f\u1780-\u18af\ufb1d-\ufdff\ufe70-\ufefc]"
_UNSPACED_SCRIPTS = "[\u0e00-\u0fff\u1000-\u109f\u1780-\u17ff]"
_RIGHT_TO_LEFT = "[\u0590-\u061b\u061d-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
_DIRECTION_MARKS = "\u061c\u200e\u200f\u202a\u202b\u202c\u2066\u2067\u2068\u2069"
_ISOLATED = r"[\u2066-\u2068\u202a\u202b](?:\$?\{[ -~]*?\}|\$\w++)[\u2069\u202c]"
# Tabs and line breaks are meant, unless the rest of a LaTeX command follows, as in `\times`.
_EATEN_LETTER = (
    r"[\a\x08\f\v]|\t(?=ext(?:[a-z]{2})?\{|(?:imes|heta|ilde|riangle)\b)"
    r"|\r(?=ightarrow|ight[)\]]|ef\{)"
    r"|\n(?=(?:abla|eq|ewcommand|ewpage|oindent)\b)"
)

# UTF-8 sequences as Windows-1252 or Latin-1 shows them.
_TRAIL = "[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
_MISREAD = f"(?:[\xc2-\xdf]{_TRAIL}|[\xe0-\xef]{_TRAIL}{{2}}|\xf0{_TRAIL}{{3}})++|â€|\ufffd+"


@rule("text/secret", "error", Document, Prompt)
def secret(subject: Document | Prompt, context: Context) -> Iterator[Problem]:
    """A prompt file holds a credential.

    It would be committed, and probably sent to the model. Keys are known by their issuers'
    patterns, anywhere in the file, and are masked in everything that promptlint prints. Evident
    placeholders are left alone. In the example, `<a real key>` stands for one.

    Programs hold keys that are public by design, such as a web page's for Google. There the rule
    reports a credential in the text that a call sends, and a key to Anthropic's API anywhere.

    Bad:
        system: Call the atlas service with <a real key>.
        messages:
          - {role: user, content: Name three rivers.}

    Good:
        system: Call the atlas service with sk-ant-api03-YOUR_KEY_HERE.
        messages:
          - {role: user, content: Name three rivers.}
    """
    help = "Remove it and revoke it; give credentials to the tool's code, not to the model."
    if isinstance(subject, Prompt):
        for text in sent_texts(subject) if subject.runtime.program else ():
            for issuer, start, end, _ in find_credentials(text.value):
                yield Problem(text.span(start, end), f"This is {issuer}", help)
        return
    source, is_program = subject.source, "code" in subject.syntax.languages
    if is_program:
        help = "Remove it and revoke it; the SDKs read the key from `ANTHROPIC_API_KEY`."
    for issuer, start, end, _ in find_credentials(source.text):
        if not is_program or source.text.startswith("sk-ant-", start):
            yield Problem(Span(source, start, end), f"This is {issuer}", help)


@rule("text/invisible-character", "warning", Prompt, fix="unsafe")
def invisible_character(prompt: Prompt, context: Context) -> Iterator[Problem]:
    r"""The text holds a zero-width, direction or tag character that no reviewer can see.

    Such characters come with pasted text. They split words, and tag characters can spell out
    hidden instructions. They are left alone in emoji, in the scripts that need them, as isolates
    around a placeholder, and when written as an escape such as `"\u200b"`. The control characters
    that a program's string, or YAML's double quotes, make of `\frac` or `\times` are reported too.
    In the example, `<U+200B>` stands for one character.

    Bad:
        messages:
          - role: user
            content: Name three ri<U+200B>vers.

    Good:
        messages:
          - role: user
            content: Name three rivers.
    """
    for text in sent_texts(prompt):
        if text.node.style in ('"', "code") and "\\" in text.node.span.text:
            yield from _accidental_escapes(text)
        if not _may_match(_INVISIBLE, text.value):
            continue
        for match in re.finditer(_INVISIBLE, text.value):
            if not match["run"] or _is_needed(text.value, *match.span()):
                continue
            span = text.span(*match.span())
            if not span.text.isascii():
                fix = unsafe_fix(text.replace(*match.span(), ""))
                yield Problem(
                    span,
                    _describe(match["run"]),
                    "Delete it." if len(match[0]) == 1 else "Delete them.",
                    fix,
                )


def _may_match(pattern: str, text: str) -> bool:
    """A quick test for a pattern without ASCII in it: it searches only the other characters."""
    if text.isascii():
        return False
    others = text.encode("utf-8", "surrogatepass").translate(None, _ASCII)
    return re.search(pattern, others.decode("utf-8", "surrogatepass")) is not None


def _accidental_escapes(text: Text) -> Iterator[Problem]:
    found = [(m, text.span(*m.span())) for m in first_matches(_EATEN_LETTER, text.value)]
    found = [(match, span) for match, span in found if len(span.text) == 2 and span.text[0] == "\\"]
    if any(text.value[match.end() : match.end() + 1].islower() for match, _ in found):
        first = found[0][1]
        place, help = "double quotes", "Double each backslash, or use single quotes or a `|` block."
        if text.node.style == "code":
            place, help = "this string", "Double each backslash."
        yield Problem(
            first,
            f"In {place}, `{first.text}` is a control character, not a backslash",
            help,
            unsafe_fix(*(text.replace(*match.span(), span.text) for match, span in found)),
        )


def _is_needed(text: str, start: int, end: int) -> bool:
    run, before, after = text[start:end], text[max(0, start - 1) : start], text[end : end + 1]
    if run == "\u200d" and _is_emoji(before) and _is_emoji(after):
        return True
    if run == "\u200b" and after == "`":  # It keeps a fence from closing the one around it.
        return True
    if len(run) > 3:
        return False
    if not run.strip(_DIRECTION_MARKS) and _isolates_a_placeholder(text, start, end):
        return True
    if not run.strip(_DIRECTION_MARKS):
        return re.search(_RIGHT_TO_LEFT, text[max(0, start - 200) : end + 200]) is not None
    if not run.strip("\u200c\u200d\u180e" + _DIRECTION_MARKS):
        return re.search(_JOINING_SCRIPTS, before + after) is not None
    return run in ("\u200b", "\u2060") and re.search(_UNSPACED_SCRIPTS, before + after) is not None


def _isolates_a_placeholder(text: str, start: int, end: int) -> bool:
    """Such a pair keeps a right-to-left value from reordering the text around it."""
    pairs = re.compile(_ISOLATED).finditer(text, max(0, start - 200), end + 200)
    return any(pair.start() < end and start < pair.end() for pair in pairs)


def _is_emoji(character: str) -> bool:
    return character == "\ufe0f" or "\u2190" <= character <= "\u2bff" or character >= "\U0001f000"


def _describe(run: str) -> str:
    first = f"U+{ord(run[0]):04X} {unicodedata.name(run[0], '')}".strip()
    if len(run) == 1:
        return f"The model gets an invisible character here, {first}"
    return f"The model gets {len(run)} invisible characters here, starting with {first}"


@rule("text/mojibake", "warning", Prompt, fix="unsafe")
def mojibake(prompt: Prompt, context: Context) -> Iterator[Problem]:
    """The text was once UTF-8 read as Windows-1252, and has kept the damage.

    A sequence that stands alone in quotes or backticks is taken for an example, and left alone.
    So is one that is written with escapes.

    Bad:
        messages:
          - role: user
            content: Which river runs through OrlÃ©ans?

    Good:
        messages:
          - role: user
            content: Which river runs through Orléans?
    """
    for text in sent_texts(prompt):
        if not _may_match(_MISREAD, text.value):
            continue
        found = [
            (match, repaired)
            for match in first_matches(_MISREAD, text.value)
            if (repaired := _repair(match[0])) is not None and _is_damage(match, repaired)
            if "\\" not in text.span(*match.span()).text and not _is_mentioned(match)
        ]
        if found:
            first, meant = found[0]
            more = f" ({len(found)} such places in this text)" if len(found) > 1 else ""
            edits = [text.replace(*match.span(), repaired) for match, repaired in found if repaired]
            yield Problem(
                text.span(*first.span()),
                f"`{first[0][:30]}` is text that was read in the wrong encoding{more}",
                f"Write `{meant[:30]}`." if meant else "Retype it: a byte of it is lost.",
                unsafe_fix(*edits) if edits else None,
            )


def _is_mentioned(match: re.Match[str]) -> bool:
    """Whether a replacement character stands alone in a text that is about such damage."""
    is_alone = match[0] == "\ufffd" and match.string[: match.start()].endswith(" ")
    return is_alone and re.search(r"(?i)corrupt|garbled|encoding|stain", match.string) is not None


def _repair(garbled: str) -> str | None:
    """The original of garbled text; empty if that is lost, and None if it was never UTF-8."""
    # The third byte of a closing quote has no character in Windows-1252.
    if garbled == "â€" or garbled[0] == "\ufffd":
        return ""
    try:
        data = b"".join(c.encode("latin-1" if c <= "\xff" else "cp1252") for c in garbled)
        return data.decode("utf-8")
    except UnicodeError:
        return None


def _is_damage(match: re.Match[str], repaired: str) -> bool:
    """Tells damage from real text that happens to decode, such as `Spaß“` or `IRMÃ»`."""
    garbled, text = match[0], match.string
    before, after = (
        text[max(0, match.start() - 1) : match.start()],
        text[match.end() : match.end() + 1],
    )
    if before == after and before in ("`", '"', "'"):
        return False
    if (
        len(repaired) > 1
        or garbled[0] in "ðï\ufffd"
        or (garbled[0] == "â" and garbled[1] != "\xa0")
    ):
        return True
    if garbled[0] in "ÃÂ":
        # A Portuguese word in capitals can end in `Ã`, with punctuation after it.
        return not (before.isupper() and garbled[1] in "’”»›…—–•\xa0®™")
    # A capital with a symbol after it, inside a lower-case word.
    return len(garbled) == 2 and garbled[0].isupper() and before.islower()
