"""Turns a `format` template and all of its fills into calls, where every use of it is in sight."""

import re
from collections.abc import Iterator
from itertools import pairwise
from string import Formatter
from typing import NamedTuple

from promptlint.codegen.parts import Reference
from promptlint.extract import effects
from promptlint.extract.draft import Argument, Computed, Draft, Site
from promptlint.extract.naming import variable_name
from promptlint.extract.strings import comment_lines, lost_comments, without_brackets
from promptlint.formats.ids import is_test_or_record
from promptlint.formats.names import suffix_of
from promptlint.source.cuts import Cut
from promptlint.source.files import Files, has_word
from promptlint.syntax.code.expressions import Expr, Module, Symbol, call_of, key_of
from promptlint.values.modules import Modules, stem_of

_IMPORTED = r"\w++(?:\s++as\s++\w++)?"
_OTHER_USERS = (".ipynb", ".pyi", ".yaml", ".yml", ".toml", ".json")
_LOOKS_UP_NAMES = r"\b(?:globals|locals|vars|eval|exec|import_module|__import__)\(|sys\.modules"


class _Field(NamedTuple):
    key: str
    """A keyword, or the number of a position."""
    conversion: str


def with_fills(plain: Draft, modules: Modules) -> Draft | None:
    """The draft of a template whose fills all become calls; None if it has to move as it is."""
    whole = plain.sites[0].expr
    pieces = None if plain.variables else _pieces(plain.literal)
    if not whole.module.dialect.is_python or pieces is None:
        return None
    uses, removals = _uses(whole, modules) or ([], [])
    if not uses:
        return None
    fills: list[tuple[Expr, dict[str, Expr]]] = []
    for call in map(_format_call, uses):
        if call is None or (given := _given(call, pieces)) is None:
            return None
        fills.append((call, given))
    names = _names(pieces, fills[0][1])
    sites = [Site(call, _arguments(values, pieces, names, modules)) for call, values in fills]
    comments = lost_comments(sites[0]) if uses == [whole] else plain.comments
    if uses != [whole] and any(map(lost_comments, sites)):
        return None
    removed = (cut for module, cut in removals if module is whole.module)
    above = (line for cut in removed for line in _comments_above(whole, cut))
    parts = [piece if isinstance(piece, str) else Reference(names[piece.key]) for piece in pieces]
    return Draft(plain.string, parts, sites, [*comment_lines(above), *comments], tuple(removals))


def _pieces(template: str) -> list[str | _Field] | None:
    """None unless each value is used whole, and always with the same conversion."""
    pieces: list[str | _Field] = []
    automatic = 0
    try:
        for text, key, spec, conversion in Formatter().parse(template):
            pieces.append(text)
            if key is not None:
                if "{" in (spec or "") or not re.fullmatch(
                    r"|0|[1-9][0-9]?|[A-Za-z]\w*+", key, re.A
                ):
                    return None
                suffix = (f"!{conversion}" if conversion else "") + (f":{spec}" if spec else "")
                pieces.append(_Field(key or str(automatic), suffix))
                automatic += not key
    except ValueError:
        return None
    fields = {piece for piece in pieces if isinstance(piece, _Field)}
    if automatic and automatic < sum(isinstance(p, _Field) and p.key.isdigit() for p in pieces):
        return None  # Python refuses `{}` beside `{0}`.
    return pieces if len(fields) == len({field.key for field in fields}) else None


def _format_call(use: Expr) -> Expr | None:
    member = without_brackets(use).parent
    call = call_of(member) if member and member.kind == "member" else None
    is_in_string = any(
        outer.kind == "string" and _is_field(outer, use) for outer in use.ancestors()
    )
    return call if member and member.name == "format" and not is_in_string else None


def _is_field(string: Expr, inner: Expr) -> bool:
    return any(part.text.startswith("{") and part.contains(inner) for part in string.parts)


def _given(call: Expr, pieces: list[str | _Field]) -> dict[str, Expr] | None:
    """A fill's values in their order; None unless they are exactly those of the template."""
    arguments = call.parts[1]
    if arguments.kind != "arguments" or any(part.kind == "spread" for part in arguments.parts):
        return None
    given = {
        key_of(part) or str(number): part.parts[1] if part.kind == "pair" else part
        for number, part in enumerate(arguments.parts)
    }
    needed = {piece.key for piece in pieces if isinstance(piece, _Field)}
    is_plain = all(value.kind != "assignment" for value in given.values())
    return given if is_plain and given.keys() == needed else None


def _names(pieces: list[str | _Field], given: dict[str, Expr]) -> dict[str, str]:
    names = {key: key for key in given if key.isidentifier()}
    for before, piece in pairwise(pieces):
        if isinstance(piece, _Field) and piece.key not in names:
            label = before if isinstance(before, str) else ""
            names[piece.key] = variable_name(
                given[piece.key], label, set(names.values()).__contains__
            )
    return names


def _arguments(
    given: dict[str, Expr], pieces: list[str | _Field], names: dict[str, str], modules: Modules
) -> list[Argument]:
    conversions = dict(piece for piece in pieces if isinstance(piece, _Field))
    changes = [effects.may_have_effects(value, modules) for value in given.values()]
    return [
        Argument(
            names[key],
            Computed(value, value.end, "argument", conversions[key]),
            "late" if any(changes[number + 1 :]) else None,
        )
        for number, (key, value) in enumerate(given.items())
    ]


def _uses(whole: Expr, modules: Modules) -> tuple[list[Expr], list[tuple[Module, Cut]]] | None:
    """Each expression that holds the template, and the code that goes with its variable."""
    assignment, module = whole.parent, whole.module
    if assignment is None or assignment.kind != "assignment":
        return [whole], []
    target = assignment.parts[0]
    symbol = target.scope.lookup(target.name) if target.kind == "name" else None
    is_statement = assignment.parent is not None and assignment.parent.operator == "statement"
    if (
        not is_statement
        or symbol is None
        or len(symbol.targets) > 1
        or symbol.scope.kind == "class"
    ):
        return None
    cut = _removal(assignment)
    home = (symbol.scope.owner or module.root).text
    is_all = _count(home, symbol.name) == len(symbol.reads) + 1
    block = assignment.parent and assignment.parent.parent
    if block and block is not module.root and len(block.parts) == 1:
        return None  # It would leave its block empty.
    if cut is None or not is_all or re.search(_LOOKS_UP_NAMES, home) or assignment.branch:
        return None
    uses, cuts = list(symbol.reads), [(module, cut)]
    if symbol.scope.kind == "module":
        others = _other_uses(symbol, modules)
        if others is None:
            return None
        uses, cuts = uses + others[0], cuts + others[1]
    return uses, cuts


def _other_uses(
    symbol: Symbol, modules: Modules
) -> tuple[list[Expr], list[tuple[Module, Cut]]] | None:
    """None unless every mention of a constant in another file is an import of it, or a read."""
    module, name = symbol.scope.module, symbol.name
    if _is_searched(module, modules) or modules.files.mentioning(name, _OTHER_USERS):
        return None
    files = modules.files
    if any(has_word(code, name) for code in files.remember(_scripts, lambda: _scripts(files))):
        return None
    uses: list[Expr] = []
    cuts: list[tuple[Module, Cut]] = []
    for path, code in modules.mentioning(name, module):
        other = modules.load(path)
        if other is None or is_test_or_record(path):
            return None
        named = other.named(name)
        meanings = [modules.meaning(expr) for expr in named]
        if symbol not in meanings and len(named) == _count(code, name) and all(meanings):
            continue  # It has a variable of its own by that name.
        imports = [_import_removal(expr, module) for expr in named if expr.is_target]
        is_all = len(named) == _count(code, name) and all(each is symbol for each in meanings)
        reads = [expr for expr in named if not expr.is_target]
        if not is_all or not all(imports) or not reads:  # With no reads, it is passed on.
            return None
        # If the last import of a module goes, so does whatever that module does when it is loaded.
        if imports and not _only_defines(module, modules):
            return None
        uses += reads
        cuts += ((other, cut) for cut in imports if cut)
    return uses, cuts


def _scripts(files: Files) -> list[str]:
    """The code of the repository's scripts whose names have no suffix."""
    names = (name for name in files.glob(files.root, "**/*") if not suffix_of(name))
    sources = (files.read(files.join(files.root, name)) for name in names)
    return [source.text for source in sources if source and source.text.startswith("#!")]


def _is_searched(module: Module, modules: Modules) -> bool:
    """Whether another program may look a module's names up at run time, or replace them."""
    stem = re.escape(stem_of(module))
    for path, code in modules.mentioning(stem_of(module), module):
        other = modules.load(path)
        names = [stem_of(module), *re.findall(rf"\b{stem} +as +(\w++)", code)]
        if other is None or any(_is_used_whole(e, modules) for n in names for e in other.named(n)):
            return True
    place = "|".join([stem, *map(re.escape, module.source.path.split("/")[-2:-1])])
    codes = (code for _, code in modules.mentioning("import_module", module))
    return any(re.search(rf"""["'.](?:{place})\b""", code) for code in codes)


def _is_used_whole(expr: Expr, modules: Modules) -> bool:
    """Whether it names a module for more than one of its members, as `setattr(texts, …)` does."""
    outer = expr.parent
    if expr.is_target or (outer and outer.kind == "member" and outer.name[:2] not in ("", "__")):
        return False
    found = modules.meaning(expr)
    values = (target.assigned for target in found.targets) if isinstance(found, Symbol) else ()
    return isinstance(found, Module) or any(each and each.kind == "import" for each in values)


def _count(code: str, name: str) -> int:
    """How often a name stands in some code, in comments and strings too."""
    return len(re.findall(rf"\b{re.escape(name)}\b", code))


def _import_removal(target: Expr, origin: Module) -> Cut | None:
    """The cut that takes a name out of `from module import ...`."""
    statement = target.parent and target.parent.parent
    if statement is None or not target.assigned or target.assigned.kind != "import":
        return None
    is_direct = has_word(target.assigned.route[0], stem_of(origin))
    if statement.parent is not target.module.root or not is_direct:
        return None
    is_alone = "#" not in statement.text and _removal(statement) is not None
    return Cut(target.start, target.end, "") if is_alone else None


def _only_defines(module: Module, modules: Modules) -> bool:
    """Whether importing a module does nothing that its importer could miss."""
    pending = list(module.root.parts)
    while pending:
        expr = pending.pop()
        if expr.kind == "call" and effects.may_have_effects(expr, modules):
            return False
        pending += () if expr.kind == "function" else expr.parts
    return not any(each.route[0].startswith(".") for each in module.imports)


def removal_cuts(module: Module, removals: list[Cut]) -> Iterator[Cut]:
    """The cuts for some drafts' removals. Names leave an import together, with their commas."""
    code, pending = module.code.text, set(removals)
    for statement in module.root.parts:
        names = {cut for cut in removals if statement.start < cut.start < statement.end}
        opening = re.compile(r"from\s*+[\w.]++\s*+import\b").match(code, statement.start)
        if not names or not opening:
            continue
        pending -= names
        items = list(re.compile(_IMPORTED).finditer(code, opening.end(), statement.end))
        kept = [item[0] for item in items if Cut(*item.span(), "") not in names]
        if kept:
            separator = code[items[0].end() : items[1].start()]
            yield Cut(items[0].start(), items[-1].end(), separator.join(kept))
        else:
            end = module.source.line_bounds(statement.end)[1]
            yield Cut(statement.start, end + len(module.source.newline), "")
    yield from pending


def _removal(statement: Expr) -> Cut | None:
    """The lines of a statement that has them to itself, and the empty lines that it leaves over."""
    source = statement.module.source
    text = source.text
    start, end = source.line_bounds(statement.start)[0], source.line_bounds(statement.end)[1]
    if text[start : statement.start].strip() or text[statement.end : end].strip():
        return None
    while start:
        above = source.line_bounds(start - 1)[0]
        is_comment = re.match(r"[ \t]*+#(?!!)", text[above:start])
        if not is_comment or not above or statement.module.at(above).kind == "string":
            break
        start = above
    blank = re.compile(r"\r?\n?((?:[ \t]*+\r?\n)*+)").match(text, end)
    assert blank
    follows_gap = not start or re.search(
        r"(?:\n[ \t]*+|:)\r?\n\Z", text[max(0, start - 99) : start]
    )
    return Cut(start, blank.end() if follows_gap else blank.start(1), "")


def _comments_above(whole: Expr, removal: Cut) -> list[str]:
    assignment = whole.parent or whole
    return whole.module.code.text[removal.start : assignment.start].splitlines()
