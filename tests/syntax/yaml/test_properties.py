"""Random edits of random documents, judged by PyYAML's own loader.

The generator writes each document itself, piece by piece, in every style and with comments.
"""

import codecs
import copy
import json
import random
import re

import pytest
import yaml

from promptlint.source.edits import (
    AddItem,
    AddKey,
    RemoveItem,
    RemoveKey,
    ReplaceText,
    Restyle,
    SetValue,
)
from promptlint.source.file import decode
from promptlint.source.tree import Mapping, Scalar, Sequence
from promptlint.syntax.editing import apply_edits
from promptlint.syntax.yaml import parse, parse_yaml
from promptlint.syntax.yaml.editing.emit import dump

ROUNDS = 300
WORDS = ["alpha", "beta", "Grüße", "😀", "x{{y}}", "it's", 'a"b', "c\\d", "a#b", "e-f", "日本"]
PIECES = [
    *WORDS,
    *"\n\n\n   \t:#-,[]{}'\"\\&*!|>%@?",
    ": ",
    " #",
    "no",
    "1.10",
    "\x1b",
    "\u2028",
    "\r",
]
ENCODINGS = [
    (b"", "utf-8"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
]

pytestmark = pytest.mark.usefixtures("both_loaders")


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.choice = self.random.choice
        self.step = self.choice([2, 2, 3, 4])
        self.count = 0

    def maybe(self, chance):
        return self.random.random() < chance

    def name(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def comment(self):
        return self.choice([" ", "  "]) + self.name("# note ") + "." if self.maybe(0.25) else ""

    def between(self, indent):
        if self.maybe(0.15):
            return " " * self.choice([0, indent]) + self.name("# note ") + ".\n"
        return "\n" if self.maybe(0.1) else ""

    def words(self):
        return " ".join(self.random.choices(WORDS, k=self.random.randint(1, 3)))

    def flow_scalar(self, indent, in_brackets=False):
        style = self.choice(["", "", "'", '"', None])
        if style is None:
            return self.choice(["7", "1.5", "true", "null", "''", '""'])
        lines = [self.words() for _ in range(self.choice([1, 1, 1, 2, 3]))]
        if style == '"':
            ends = ["", "", "\n", "\t", " é"]
            lines = [
                json.dumps(s + self.choice(ends), ensure_ascii=self.maybe(0.1))[1:-1] for s in lines
            ]
            lines = [line.replace("\\ud83d\\ude00", "\\U0001F600") for line in lines]
        elif style:
            lines = [line.replace("'", "''") for line in lines]
        elif in_brackets:
            lines = [re.sub("[{}]", "", line) for line in lines]
        folds = ["\n", "\n", "\n\n", " \n", *(["\\\n"] if style == '"' else [])]
        text = "".join(line + self.choice(folds) + " " * (indent + 2) for line in lines[:-1])
        return style + text + lines[-1] + style

    def block_scalar(self, indent):
        explicit = self.maybe(0.15)
        header = self.choice("||>") + (str(self.step) if explicit else "") + self.choice(["", "-"])
        margin = " " * (indent + self.step)
        lines = [margin + (" " if explicit else "") + self.words()]
        for _ in range(self.random.randint(0, 4)):
            if self.maybe(0.3):
                lines.append(self.choice(["", "", margin]))
            lines.append(margin + self.choice(["", "", "", "  ", "- ", "# "]) + self.words())
        return header + self.comment() + "\n" + "\n".join(lines) + self.choice(["\n", "\n", "  \n"])

    def flow(self, indent, depth):
        is_mapping = self.maybe(0.5)
        entries = [
            (self.key() + ": " if is_mapping else "")
            + (
                self.flow(indent + 2, depth + 1)
                if depth < 3 and self.maybe(0.2)
                else self.flow_scalar(indent + 2, True)
            )
            for _ in range(self.random.randint(0, 3))
        ]
        if entries and self.maybe(0.4):
            commas = [","] * (len(entries) - 1) + [self.choice(["", ","])]
            lines = (
                " " * (indent + 2) + e + c + self.comment()
                for e, c in zip(entries, commas, strict=True)
            )
            inner = "\n" + "\n".join(lines) + "\n" + " " * (indent + 1)
        else:
            inner = ", ".join(entries)
        return f"{{{inner}}}" if is_mapping else f"[{inner}]"

    def key(self):
        return self.choice(["{}", "{}", "{}", '"{}"', "'{}'"]).format(self.name("key"))

    def value(self, indent, depth, is_item):
        """All that follows a colon or a dash."""
        kind = self.choice(
            ["scalar"] * 3 + ["block"] * 2 + ["flow", "empty"] + ["nested"] * (3 - depth)
        )
        anchor = self.name(" &anchor") if self.maybe(0.1) else ""
        if kind == "block":
            return f"{anchor} {self.block_scalar(indent)}"
        if kind == "empty":
            return anchor + self.comment() + "\n"
        if kind != "nested":
            text = self.flow(indent, depth) if kind == "flow" else self.flow_scalar(indent)
            lead = self.comment() + "\n" + " " * (indent + 2) if self.maybe(0.1) else " "
            return anchor + lead + text + self.comment() + "\n"
        is_list = self.maybe(0.5)
        if is_item and not anchor and self.maybe(0.8):
            return " " + self.collection(indent + 2, depth + 1, is_list).lstrip(" ")
        deeper = 0 if is_list and not is_item and self.maybe(0.4) else self.step
        return anchor + self.comment() + "\n" + self.collection(indent + deeper, depth + 1, is_list)

    def collection(self, indent, depth, is_list):
        return "".join(
            (self.between(indent) if number else "")
            + " " * indent
            + ("-" if is_list else self.key() + ":")
            + self.value(indent, depth, is_list)
            for number in range(self.random.randint(1, 3))
        )

    def file(self, text=None):
        text = text or self.choice(["", "---\n", "# note 0.\n"]) + self.collection(
            0, 0, self.maybe(0.2)
        )
        if self.maybe(0.3):
            text = text.rstrip("\n")
        bom, encoding = self.choice(ENCODINGS)
        return bom + text.replace("\n", self.choice(["\n", "\r\n"])).encode(encoding)

    def text(self):
        pieces = PIECES if self.maybe(0.6) else [*WORDS, " ", "\n"]
        return "".join(self.random.choices(pieces, k=self.random.randint(0, 4)))

    def data(self, depth=0):
        kind = self.choice(["text", "text", "other"] + ["list", "mapping"] * (depth < 2))
        size = range(self.random.randint(0, 2))
        if kind == "list":
            return [self.data(depth + 1) for _ in size]
        if kind == "mapping":
            return {self.text() + self.name("new"): self.data(depth + 1) for _ in size}
        return self.text() if kind == "text" else self.choice([None, True, 3, -0.5, 1e-7])

    def edit(self, node, holder, step):
        """Edits of a node, which are also made in `holder[step]`, its loaded value."""
        if isinstance(node, Scalar) and node.kind == "str" and self.maybe(0.7):
            return self.text_edits(node, holder, step)
        if isinstance(node, Scalar) or self.maybe(0.2):
            holder[step] = self.data()
            return [SetValue(node, holder[step])]
        edits, entries = [], []
        is_list = isinstance(node, Sequence)
        old = list(enumerate(holder[step]) if is_list else holder[step].items())
        for position, (key, value) in enumerate([*old, (None, None)]):
            if self.maybe(0.3):
                entry = self.text() + self.name("new"), self.data()
                entries.append(entry)
                edits.append(
                    AddItem(node, position, entry[1]) if is_list else AddKey(node, *entry, key)
                )
            if key is not None and self.maybe(0.35):
                edits.append(
                    RemoveItem(node.items[key]) if is_list else RemoveKey(node.entry(key).key)
                )
            elif key is not None:
                inner = [value]
                edits += self.edit(node.at([key]), inner, 0) if self.maybe(0.3) else []
                entries.append((key, inner[0]))
        holder[step] = [value for _, value in entries] if is_list else dict(entries)
        return edits

    def text_edits(self, node, holder, step):
        if self.maybe(0.15):
            holder[step] = self.text()
            return [Restyle(node, holder[step])]
        ends = range(len(node.value) + 1)
        points = sorted(self.random.sample(ends, min(len(ends), self.choice([2, 2, 4]))))
        spans = list(zip(points[::2], points[1::2], strict=False)) or [(0, 0)]
        edits = [ReplaceText(node, a, a if self.maybe(0.2) else b, self.text()) for a, b in spans]
        for _, start, end, text in reversed(edits):
            holder[step] = holder[step][:start] + text + holder[step][end:]
        return edits


def places(node, holder, step):
    yield node, holder, step
    if isinstance(node, Mapping | Sequence):
        for key in node.entries if isinstance(node, Mapping) else range(len(node.items)):
            yield from places(node.at([key]), holder[step], key)


def load(source):
    return yaml.load(source.text, parse.LOADER)


def edit_at_random(writer, data):
    document = parse_yaml(decode("a.yaml", data))
    expected = [copy.deepcopy(load(document.source))]
    node, holder, step = writer.choice(list(places(document.roots[0], expected, 0)))
    edits = writer.edit(node, holder, step)
    return document, node, edits, expected[0]


def test_an_edit_gives_the_intended_value_and_leaves_the_rest_alone():
    for seed in range(ROUNDS):
        writer = Writer(seed)
        data = writer.file()
        document, node, edits, expected = edit_at_random(writer, data)
        result, splices = apply_edits(document, edits)
        old, new = document.source, result.source

        assert json.dumps(load(new)) == json.dumps(expected), seed
        assert (new.bom, new.encoding) == (old.bom, old.encoding)
        assert set(re.findall(r"\r\n|\r|\n", new.text)) <= {old.newline}, seed
        if not any(isinstance(edit, RemoveKey) for edit in edits):
            notes = r"# note \d+\."
            assert sorted(re.findall(notes, new.text)) == sorted(re.findall(notes, old.text)), seed

        rebuilt = old.text
        for span, text in reversed(splices):
            rebuilt = rebuilt[: span.start] + text + rebuilt[span.end :]
        assert rebuilt == new.text, seed
        others = [n for n in document.walk() if isinstance(n, Scalar) and n.start < n.end]
        before = max((n.end for n in others if n.end <= node.start), default=0)
        after = min((n.start for n in others if n.start >= node.end), default=len(old.text))
        assert new.text.startswith(old.text[:before]), seed
        assert new.text.endswith(old.text[after:]), seed


def test_a_word_is_replaced_by_one_splice_of_its_own_characters():
    for seed in range(ROUNDS):
        document = parse_yaml(decode("a.yaml", Writer(seed).file()))
        edits = [
            ReplaceText(node, *match.span(), "Omicron")
            for node in document.walk()
            if isinstance(node, Scalar)
            for match in re.finditer("alpha", node.value)
        ]
        result, splices = apply_edits(document, edits)
        assert result.source.text == document.source.text.replace("alpha", "Omicron"), seed
        assert "".join(splice.span.text for splice in splices) == "alpha" * len(edits), seed


def test_json_stays_json():
    for seed in range(ROUNDS // 2):
        writer = Writer(seed)
        value = {"a": writer.data(), "b": [writer.data(), {"c": writer.data()}]}
        text = json.dumps(value, indent=writer.choice([None, 2, 4])).replace("1e-07", "0.1")
        text = text.replace("\\ud83d\\ude00", "😀")
        document, _, edits, expected = edit_at_random(writer, writer.file(text + "\n"))
        result = apply_edits(document, edits).document
        assert json.loads(result.source.text) == expected, seed


def test_a_dumped_value_loads_as_itself():
    for seed in range(ROUNDS):
        value = Writer(seed).data()
        assert yaml.load(dump(value), parse.LOADER) == value, seed
