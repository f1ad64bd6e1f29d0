"""Gathers the templates that a filled value holds, through the objects that libraries make."""

import re
from typing import NamedTuple

from promptlint import templates
from promptlint.formats.base import Hints
from promptlint.formats.code.fills import stored
from promptlint.formats.code.fills.engines import (
    CHAINING,
    CREWAI,
    FILLERS,
    JINJA,
    LANGCHAIN,
    LLAMA_INDEX,
    STRICT_JINJA,
    Filler,
)
from promptlint.formats.code.fills.stored import Stored
from promptlint.prompt import Text
from promptlint.prompt.fills import Engine, Template
from promptlint.syntax.code.expressions import Expr, keyword, positional
from promptlint.syntax.code.strings import CodeString
from promptlint.templates import Placeholder, Scan
from promptlint.values import Evaluator, FilePath, Frame, Piece, Step, Value, classes
from promptlint.values.containers import Entries, entries, given_entries
from promptlint.values.paths import Paths

_MARKER = r"(\$\{|\{\{ ?|\{|\[\[ ?|<<|\$|__)([A-Za-z_]\w*?)( ?\}\}|\}| ?\]\]|>>|__|)"
"""A placeholder that `replace` may look for: how it opens, its name, and how it closes."""

_MAX_OBJECTS = 100
_CREW_FILES = {"agents_config": "config/agents.yaml", "tasks_config": "config/tasks.yaml"}


class Sought(NamedTuple):
    """A placeholder that `replace` looks for."""

    opening: str
    name: str
    closing: str
    written: Expr
    key: Expr | None
    """The code that gives the name, if that is not written out."""


def sought_by(values: Evaluator, pattern: Expr, frame: Frame | None) -> Sought | None:
    """The placeholder in a string, or in a regular expression that is only that placeholder."""
    found = values.pick(pattern, frame).expr
    is_expression = found.kind == "call" and found.parts[0].name == "RegExp"
    found = next(iter(positional(found.parts[1])), found) if is_expression else found
    text, key = found.text[1:].rpartition("/")[0] if found.text.startswith("/") else "", None
    if found.kind == "string":
        string = CodeString(found)
        text = string.value
        for start, end, piece in string.ranges:
            if isinstance(piece, Expr):
                text, key = "" if key else f"{text[:start]}name{text[end:]}", piece.bare
    match = re.fullmatch(_MARKER, text.replace("\\", ""))
    return Sought(match[1], match[2], match[3], found, key) if match else None


class Gathered:
    """The templates of one fill, and the values that they have been given before it."""

    def __init__(self, values: Evaluator, hints: Hints) -> None:
        self._values = values
        self._hints = hints
        self._seen: set[Expr] = set()
        self.filler: Filler | None = None
        self.engine: Engine | None = None
        self.found: list[Template] = []
        """Their scans are empty until `templates` is asked."""
        self.names: list[str] = []
        """The variables and keys that hold them."""
        self.places: list[Stored] = []
        self.given: set[str] = set()
        self.taken: set[str] = set()
        """The names that something other than a text takes, such as a list of messages."""
        self.own_step: Expr | None = None
        """The `replace` in a loop, which the text may have been through already."""
        self.is_conditional = False
        """Whether the fill is under a condition, which may go with the choice of the template."""
        self.is_open = False
        self.is_whole = True

    def templates(self, language: str, marker: tuple[str, str] | None = None) -> list[Template]:
        """`marker` is how a placeholder opens and closes, where no language says so."""
        return [each._replace(scan=_scan(each.text, language, marker)) for each in self.found]

    def add_objects(self, expr: Expr, outer: Value) -> None:
        """Add what a library's template, or a chain that starts with one, holds."""
        for value in self._values.resolve(expr, outer.frame):
            if value.expr in self._seen or len(self._seen) > _MAX_OBJECTS:
                self.is_whole &= value.expr in self._seen
                continue
            self._seen.add(value.expr)
            self.names += (read.name for read in value.reads)
            self._add_object(value.at_most(outer.choice))

    def _add_object(self, value: Value) -> None:
        expr = value.expr
        if expr.operator == "|" and expr.parts:
            self.add_objects(expr.parts[0], value)
        elif self.filler and expr.kind == "list":
            self._add_items(value)
        elif self.filler is LANGCHAIN and expr.kind == "string":
            self.add_texts(expr, value)
        elif expr.kind == "call":
            self._add_call(value)
        elif not value.is_empty:
            self.is_whole = False

    def _add_items(self, value: Value) -> None:
        """A list of templates, or LangChain's pair of a role and a text."""
        items = value.expr.parts
        is_pair = len(items) == 2 and re.fullmatch(r"[a-z]+", items[0].name) is not None
        if not (is_pair and items[0].kind == "string"):
            self.is_whole &= not value.reads  # More may be appended to it.
            for item in items:
                self.add_objects(item, value)
        elif items[0].name == "placeholder":
            self.taken.add(items[1].name.strip("{}"))
        else:
            self.add_texts(items[1], value)

    def _add_call(self, value: Value) -> None:
        callee, arguments = value.expr.parts
        path = self._values.origin(callee, value.frame).path
        filler = next((each for each in FILLERS if re.fullmatch(each.makers, path)), None)
        is_partial = any(callee.name in each.partials for each in FILLERS)
        given = positional(arguments)
        if filler and self.filler in (None, filler):
            self._add_made(filler, value)
        elif callee.kind == "member" and (is_partial or callee.name in CHAINING):
            if is_partial:
                self.add_values(given[0] if given else arguments, value.frame)
            self.add_objects(callee.parts[0], value)
        elif path.endswith(".MessagesPlaceholder"):
            name = given[0] if given else keyword(arguments, "variable_name")
            self.is_whole &= name is not None and name.kind == "string"
            self.taken.add(name.name if name else "")
        elif not re.fullmatch(r"@?langchain.*\.\w+Message", path) and not self._add_crew(value):
            self.is_whole = False

    def _add_made(self, filler: Filler, value: Value) -> None:
        callee, arguments = value.expr.parts
        self.filler, self.engine = filler, self.engine or filler.engine
        self.is_open |= any(word in arguments.module.code.text for word in filler.hiding)
        given = positional(arguments)
        language = None
        if len(given) > 1 and given[1].kind == "string":
            language = given[1]
        elif given and (given[-1].kind == "mapping" or len(given) > 1):  # TypeScript's options.
            arguments = given.pop()
        first = given[0] if given else None
        named = self._entries(arguments, value.frame)
        options = {re.sub("_", "", key).lower(): slot for key, slot in named.slots.items()}
        self.is_open |= named.open
        if filler is JINJA and not self._read_environment(callee, value):
            return
        if filler is LLAMA_INDEX:  # Any other keyword of its maker is a value.
            self.given.update(named.slots)
        if partial := options.get("partialvariables"):
            self.add_values(partial.value, partial.frame)
        language = stated.value if (stated := options.get("templateformat")) else language
        if language and language.name != "f-string":
            self.is_whole = False
            return
        taken = [(key, s.value, s.frame) for key, s in named.slots.items()]
        is_list = "essages" in callee.name or callee.name == "ChatPromptTemplate"
        taken += (
            [((filler.parts if is_list else filler.texts)[0], first, value.frame)] if first else []
        )
        for key, expr, frame in taken:
            holder = value._replace(frame=frame)
            if key in filler.parts:
                self.add_objects(expr, holder)
            elif key in filler.texts and callee.name in ("from_file", "get_template"):
                self._add_named_file(expr, holder)
            elif key in filler.texts:
                self.add_texts(expr, holder)
        self.is_whole &= "config" not in named.slots

    def _read_environment(self, callee: Expr, value: Value) -> bool:
        """Note what Jinja is set to do, and tell whether its tags are the usual ones."""
        is_own = callee.name == "Template"
        made = value.expr if is_own else self._values.callee(callee.parts[0], value.frame).expr
        if made.kind != "call" or re.search(
            r"_string\s*=|line_\w+_prefix|\*\*", made.parts[1].text
        ):
            self.is_whole = False
            return False
        self.is_open |= any(word in made.module.code.text for word in JINJA.hiding)
        undefined = keyword(made.parts[1], "undefined")
        if undefined and undefined.name == "StrictUndefined":
            self.engine = STRICT_JINJA
        self.is_open |= undefined is not None and undefined.name != "StrictUndefined"
        return True

    def _add_named_file(self, name: Expr, value: Value) -> None:
        """Add a file that a library loads: by its path, or by its name in Jinja's folder."""
        paths, callee = Paths(self._values), value.expr.parts[0]
        path = paths.of(name, value.frame)
        if path and callee.name == "get_template":
            made = self._values.callee(callee.parts[0], value.frame)
            folder = self._folder_of(made)
            path = _below(folder or FilePath(".", is_certain=False, is_ending=True), path)
        if not (path and self._add_stored(Stored(path), value.choice == "certain")):
            self.is_whole = False

    def _folder_of(self, environment: Value) -> FilePath | None:
        """The folder that Jinja's `FileSystemLoader` is given."""
        given = keyword(environment.expr.parts[1], "loader")
        loader = self._values.pick(given, environment.frame) if given else environment
        if loader.expr.kind != "call" or loader.expr.parts[0].name != "FileSystemLoader":
            return None
        arguments = loader.expr.parts[1]
        folder = next(iter(positional(arguments)), None) or keyword(arguments, "searchpath")
        return Paths(self._values).of(folder, loader.frame) if folder else None

    def _add_crew(self, value: Value) -> bool:
        """Add the agents and tasks of a class with `@CrewBase`, which loads them from YAML."""
        method = self._values.callee(value.expr.parts[0], value.frame)
        if method.expr.kind != "function" or "crew" not in classes.decorators(method.expr):
            return False
        owner = method.expr.scope.instance and method.expr.scope.instance.owner
        if not owner:
            return False
        self.filler, self.engine, self.is_whole = CREWAI, CREWAI.engine, False
        self.is_open |= any(word in owner.text for word in CREWAI.hiding)
        for attribute, usual in _CREW_FILES.items():
            symbol = owner.scope.attribute(attribute)
            stated = symbol and symbol.targets[0].assigned
            name = self._values.key(stated) if stated else usual
            path = self._hints.files.beside(owner.module.source.path, name or ".")
            # Only `self.agents` and `self.tasks` are sure to hold all that the class makes.
            is_all = re.search(rf"=\s*self\.{attribute[:-7]}\s*[,)]", method.expr.text)
            used = re.findall(rf"""(?m)^[^#\n]*self\.{attribute}\[["'](\w+)["']\]""", owner.text)
            for prompt in (is_all and self._hints.references.prompts_at(path)) or ():
                if prompt.route in used:
                    self.found += (Template(text, Scan(), prompt.route) for text in prompt.texts)
        return True

    def _entries(self, expr: Expr, frame: Frame | None) -> Entries:
        with self._values.thoroughly():
            if expr.kind == "arguments":
                return given_entries(self._values, expr, frame)
            value = self._values.pick(expr, frame)
            found = entries(self._values, value)
        if found is None:
            return Entries({}, not value.is_empty or value.choice != "certain", [])
        return found._replace(open=found.open or value.choice != "certain")

    def add_values(self, expr: Expr, frame: Frame | None) -> dict[str, Expr]:
        """Note the names in a mapping or in a call's keywords, and return the key of each."""
        found = self._entries(expr, frame)
        self.is_open |= found.open
        self.given.update(found.slots, (name for name, _ in found.unsure))
        return {name: slot.key for name, slot in found.slots.items()}

    def add_texts(self, expr: Expr, outer: Value) -> None:
        """Add the strings and the files that a text is made of."""
        with self._values.thoroughly():
            pieces = list(self._values.sources(expr, outer.frame))
        for piece in pieces:
            self.names += (read.name for read in piece.value.reads)
            is_plain = all(map(self.leaves_the_rest, piece.steps))
            if not (is_plain and self._add_piece(piece, outer)):
                self.is_whole = False

    def leaves_the_rest(self, step: Step) -> bool:
        """Whether another step changes no placeholder, but for one that it fills."""
        if step.expr is self.own_step:
            return True
        given = positional(step.expr.parts[1]) if step.kind == "replace" else []
        sought = sought_by(self._values, given[0], step.frame) if given else None
        if sought and not sought.key:
            self.given.add(sought.name)
        return bool(sought and not sought.key) or step.kind not in ("format", "replace")

    def _add_piece(self, piece: Piece, outer: Value) -> bool:
        value = piece.value.at_most(outer.choice)
        around = [step.expr for step in piece.steps if step.kind == "part"]
        is_part = any(e.kind in ("string", "sum", "list", "extension") for e in around)
        is_row = any(e.kind in ("member", "call") for e in (*around, outer.fork) if e)
        is_row |= self.is_conditional and value.choice == "one-of"
        self.is_whole &= value.choice != "default"  # The text that replaces it may use more values.
        before = len(self.found)
        if value.expr.kind == "string":
            name = next((read.name for read in reversed(value.reads) if read.name), "")
            self.found.append(
                Template(
                    _with_holes(CodeString(value.expr)), Scan(), name, value.choice == "certain"
                )
            )
        elif place := stored.stored_at(self._values, value):
            self._add_stored(place, value.choice == "certain")
        else:
            frames = stored.frames_of(outer.frame)
            made = [
                f.receiver.expr for f in frames if f.receiver and f.receiver.expr.kind == "call"
            ]
            places = (stored.referred_to(self._values, call) for call in made)
            if (place := next(filter(None, places), None)) and place not in self.places:
                return self._add_stored(place, is_certain=False)
            return place is not None
        self.found[before:] = [
            t._replace(is_part=is_part, is_row=is_row) for t in self.found[before:]
        ]
        return len(self.found) > before

    def _add_stored(self, place: Stored, is_certain: bool) -> bool:
        self.places.append(place)
        found = stored.text_at(self._values, place)
        if found:
            is_certain = is_certain and place.path.is_certain
            self.found.append(Template(Text(found), Scan(), place.name, is_certain))
        return found is not None


def _below(folder: FilePath, name: FilePath) -> FilePath:
    is_certain = folder.is_certain and name.is_certain
    return folder.joined(name.text)._replace(names=name.names, is_certain=is_certain)


def _with_holes(string: CodeString) -> Text:
    text = Text(string)
    text.holes = tuple((a, b) for a, b, piece in string.ranges if isinstance(piece, Expr))
    return text


def _scan(text: Text, language: str, marker: tuple[str, str] | None) -> Scan:
    """What a program puts into the text is blanked out, and hides whatever it touches."""
    value = text.value
    for start, end in text.holes:
        value = value[:start] + "_" * (end - start) + value[end:]
    if marker:
        pattern = re.escape(marker[0]) + r"([A-Za-z_]\w*?)" + (re.escape(marker[1]) or r"\b")
        matches = re.finditer(rf"(?<!\{{){pattern}(?!\}})", value)
        scan = Scan(tuple(Placeholder(m[1], *m.span(), m.start(1)) for m in matches))
    else:
        scan = templates.scan(language, value)

    def is_clear(start: int, end: int) -> bool:
        return not any(start < last and first < end for first, last in text.holes)

    return scan._replace(
        placeholders=tuple(use for use in scan.placeholders if is_clear(use.start, use.end)),
        faults=tuple(f for f in scan.faults if is_clear(f.start, f.start + 2) and not f.limit),
    )
