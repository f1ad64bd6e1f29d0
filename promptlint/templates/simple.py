"""`simple`: `{{name}}`, with inner spaces allowed and other braces as text. Also `none`."""

import re

from promptlint.templates.base import MAX_FAULTS, NAME, Language, Placeholder, Scan, TemplateFault

_OPENING = re.compile(rf"\{{\{{[ \t]*+({NAME})[ \t]*+(\}}\}})?")
# What follows the first word of an object or a nested list, as in JSX's `{{color: "red",`.
_CODE_GOES_ON = (":", ",", "(", "=", "|", ".", "[", "},")
# In `\frac{{a}}{{b}}` or `x^{{n}}`, a name is text unless it has a value.
_LATEX = r"(?:(?<![:\w])\\[a-z]{3,}+(?:\{\{\w++\}\})?|\^)\Z"


class Simple(Language):
    def scan(self, text: str) -> Scan:
        if "{" not in text:
            return Scan()
        placeholders, doubtful = [], []
        maybe_latex = "\\" in text or "^" in text
        for match in _OPENING.finditer(text):
            if match[2]:
                latex = maybe_latex and re.search(
                    _LATEX, text[max(0, match.start() - 40) : match.start()]
                )
                placeholders.append(
                    Placeholder(match[1], *match.span(), match.start(1), bool(latex))
                )
            else:
                doubtful.append(match)
        faults = unclosed(text, doubtful) if doubtful else ()
        return Scan(tuple(placeholders), faults, not faults)


def unclosed(text: str, openings: list[re.Match[str]]) -> tuple[TemplateFault, ...]:
    """A fault for each `{{name` whose braces do not balance on its line, unless it is code."""
    from promptlint.templates.braces import closing_braces, unclosed_placeholder
    from promptlint.templates.prose import Prose

    pairs, prose, line_end = closing_braces(text), Prose(text), -1
    faults: list[TemplateFault] = []
    for match in openings:
        if len(faults) == MAX_FAULTS:
            break
        start = match.start()
        if start > line_end:
            line_end = text.find("\n", start) % (len(text) + 1)
        if start not in pairs:
            faults.append(unclosed_placeholder(text, start))
        elif pairs[start] > line_end and not (
            text.startswith(_CODE_GOES_ON, match.end()) or prose.doubtful_brace(start)
        ):
            fault = unclosed_placeholder(text, start)
            # A later line has a brace to spare, so adding one here may be the wrong repair.
            faults.append(fault._replace(repair=fault.repair if fault.safe else None, safe=False))
    return tuple(faults)


class Verbatim(Language):
    """`none`: every character is text."""

    def scan(self, text: str) -> Scan:
        return Scan()
