"""Splits a text into sentences, in a way that its wrapping and its list marks do not affect."""

import re
from collections.abc import Iterator

from promptlint.propose.meaning.vocabulary import NEGATIONS
from promptlint.propose.meaning.words import concepts_of, split_words

_LIST_MARK = r"(?:[-*•+]|#{1,6}|\(?(?:\d{1,2}|[a-z])[.)]|(?i:step) \d{1,2}[.:)]?)[ \t]+"
_STARTS_BLOCK = re.compile(rf"{_LIST_MARK}|[<|{{}}`]|[\w -]{{1,30}}:")
# YAML folds a list into one line, so a mark may also stand in the middle of a line.
_NUMBER_MARK = re.compile(
    r"(?m)(?:^(?P<margin>[ \t#*]*)|(?<= ))\(?(?:(?i:step) )?(?P<number>\d{1,2})[.):](?:\s+|$)"
)
_SENTENCE_END = re.compile(
    r"(?<!\be\.g)(?<!\bi\.e)(?<!\bvs)(?<!\b[MD]r)(?<!\bMs)(?<!\bMrs)(?<!\bz)(?<!\bB)"
    r"[.!?]+[\"”')]?(?:\s+|$)|[。！？；]|;\s|\s[-*•]\s(?!\d)"
)
_MARKUP = re.compile(r"</?[A-Za-z][\w-]*>|\{\{[^{}]*\}\}|\{%[^{}]*%\}")
# Threats, bribes and filler, which a rewrite is asked to remove.
_PRESSURE = re.compile(
    r"(?:think|work|reason)\b[^.,]{0,30}step.by.step|\b100% (?=[a-z]+(?:ure|ain|ate|ect)\b)|\b10x\b"
    r"|(?:^|(?<=[.,]))[^.,]*\b(?:(?:get|mess|screw) (?:this|it|these) (?:right|wrong|up)|mess up"
    r"|(?:be|get) (?:fired|sued|penali[sz]ed|punished|shut|rewarded)|my (?:job|career|boss)"
    r"|I(?: will|'ll) (?:tip|pay|give you|lose)|(?:lives?|jobs?) depends?|if you fail|not an option"
    r"|(?:no|any|make|a single) (?:mistakes?|exceptions|excuses)|no matter what|do your best"
    r"|deep breath|I (?:repeat|mean it)|pay (?:\w+ )?attention|read (?:this|carefully)|costs? us"
    r"|(?:forget|ignore|break) (?:this|these)|good luck|thanks(?=\W*$)|thank you(?=\W*$))\b[^.:)]*",
    re.I,
)
_REASON = re.compile(
    r"(?i)\b(?:because|since|so that|or (?:else|we)|as (?:that|this|it) is|weil|damit|porque"
    r"|parce que|(?<=, )(?:that(?:'?s| is) (?:a|the)|nobody)"
    r"|so (?:\w+ ){1,3}(?:can|knows?|do not|does not))\b[^,.]*"
)
_SHORTEST_WRAPPED_LINE = 60
_LONGEST_QUOTE = 500
# This bounds the time that a very long line takes.
_LONGEST_PIECE = r"(?s).{1,1000}(?:\s|$)|.{1,1000}"


class Sentence:
    def __init__(self, text: str, lead_in: str, *, is_title: bool) -> None:
        self.text = text
        """Without its list mark."""
        self.lead_in = lead_in
        """The line, such as `Never:`, that introduces the list that this is an item of."""
        self.lead_in_words = split_words(lead_in)
        self.is_heading = is_title or text.rstrip("*").endswith((":", "：", "|"))
        """True for a lead-in and a row of a table too."""
        self.list_negation = min(NEGATIONS.intersection(self.lead_in_words[-3:]), default=None)
        self.calm_text = _PRESSURE.sub("", text)
        self.words = split_words(_MARKUP.sub(" ", _REASON.sub("", self.calm_text)))
        self.concepts = concepts_of(self.words)
        self.keys = self.concepts | {word for word in self.words if word.isdigit()}
        """What its counterparts are found by."""
        self.counterparts: list[Sentence] = []
        """The sentences of the other text that say the same, the most similar first."""
        self.unmatched = set(self.concepts)
        """The concepts that no counterpart has."""
        self.is_unchanged = False

    @property
    def other_text(self) -> str:
        return " ".join(other.text for other in self.counterparts[:2])

    @property
    def other_words(self) -> set[str]:
        """The words of the counterparts, and of the lines that introduce them."""
        return {w for o in self.counterparts for w in (*o.words, *o.lead_in_words)}

    @property
    def is_reworded(self) -> bool:
        """Whether its counterparts have words that may stand for its unmatched ones."""
        return any(other.unmatched for other in self.counterparts)

    @property
    def surplus(self) -> int:
        """How many more unmatched concepts it has than its counterparts. Rewording leaves none."""
        return len(self.unmatched) - sum(len(other.unmatched) for other in self.counterparts)


def split_sentences(text: str) -> Iterator[Sentence]:
    lead_in = ""
    for line in _unwrapped(_with_plain_list_marks(text)):
        mark = re.match(_LIST_MARK, line)
        is_title = bool(re.fullmatch(r"#+ .*|\*\*[^*.]+\*\*|(?:[A-Z][A-Za-z]*+ ?){1,4}", line))
        is_item = mark is not None and not is_title
        whole = _split(line[mark.end() :] if mark else line)
        pieces = [piece for text in whole for piece in re.findall(_LONGEST_PIECE, text)]
        yield from (Sentence(p, lead_in if is_item else "", is_title=is_title) for p in pieces)
        if pieces and not is_item:
            lead_in = pieces[-1] if line.endswith(":") or is_title else ""


def _unwrapped(text: str) -> list[str]:
    """The lines, with those joined that only the margin divides."""
    lines, is_wrapped = list[str](), False
    for raw in text.splitlines():
        line = raw.strip()
        if is_wrapped and line and not _STARTS_BLOCK.match(line):
            lines[-1] += f" {line}"
        elif line:
            lines.append(line)
        is_wrapped = len(raw) >= _SHORTEST_WRAPPED_LINE and not line.endswith((":", ">"))
    return lines


def _with_plain_list_marks(text: str) -> str:
    """Each numbered item on a line of its own after a dash, so that renumbering changes nothing."""
    marks = list(_NUMBER_MARK.finditer(text))
    numbers = [int(mark["number"]) for mark in marks]
    pieces, done, previous = [], 0, None
    for mark, number, following in zip(marks, numbers, [*numbers[1:], 0], strict=False):
        is_counted = number - 1 == previous or (number, following) == (1, 2)
        if mark["margin"] is not None or (is_counted and following != number):
            pieces += [text[done : mark.start()], "\n- "]
            done, previous = mark.end(), number
    return "".join(pieces) + text[done:]


def _is_in_quotes(text: str) -> bool:
    """Whether a quotation is open at the end of the text."""
    return sum(map(text.count, '"“”„«»「」')) % 2 == 1


def _split(line: str) -> Iterator[str]:
    """Not inside quotes, since a quoted phrase has to be compared whole."""
    start = 0
    for end in _SENTENCE_END.finditer(line):
        if end.end() - start > _LONGEST_QUOTE or not _is_in_quotes(line[start : end.end()]):
            yield line[start : end.end()].rstrip(" -*•").strip()
            start = end.end()
    if line[start:].strip():
        yield line[start:].strip()
