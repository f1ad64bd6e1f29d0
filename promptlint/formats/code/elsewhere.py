"""Finds the texts that a program sends from elsewhere: imports, subclasses and loaded files.

Their own names and words may show nothing, so this starts from the place that takes them.
"""

import posixpath
from collections.abc import Iterable, Iterator

from promptlint.formats.base import Hints
from promptlint.formats.code.candidates import holder_offsets, speaks_of_models
from promptlint.formats.code.journeys import name_given, route_of
from promptlint.formats.code.loose import text_prompt
from promptlint.formats.code.sinks import destination
from promptlint.formats.code.texts import CodeText
from promptlint.formats.generic.keys import LIKELY, classify
from promptlint.formats.generic.wording import count_words
from promptlint.formats.names import TEXT_SUFFIXES, is_documentation
from promptlint.prompt import Prompt
from promptlint.source.files import Files
from promptlint.syntax.code.expressions import Expr, Module, symbol_of
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Evaluator, FilePath, Frame, Piece, Value, classes
from promptlint.values.flow import Flow


def texts_from_elsewhere(
    values: Evaluator, program: Module, hints: Hints, besides: Iterable[Prompt]
) -> list[Prompt]:
    """`besides` are the prompts that the program has shown so far."""
    held = {text.node.span for prompt in besides for text in prompt.texts}
    prompts = []
    for holder, role in _holders(program):
        for piece in _pieces(values, holder, role):
            if piece.string.kind == "string":
                prompt = _imported(values, piece, holder, role, hints)
            else:
                prompt = _loaded(values, piece, program, hints)
            if prompt and prompt.texts[0].node.span not in held:
                held.add(prompt.texts[0].node.span)
                prompts.append(prompt)
    return prompts


def locate(files: Files, path: FilePath, program: Module) -> str | None:
    """The file that a path names. Where the working folder matters, the one that it can be."""
    if path.module:
        found = files.beside(path.module.source.path, path.text)
        return found if files.is_file(found) else None
    folders = [] if path.is_ending else files.folders_above(program.source.path)
    near = (files.join(folder, path.text) for folder in folders)
    if nearest := next(filter(files.is_file, near), None):
        return nearest
    anywhere = files.ending_in(posixpath.normpath(path.text))
    return anywhere[0] if len(anywhere) == 1 else None


def file_prompt(path: str, hints: Hints) -> Prompt | None:
    """A text file as one prompt, which is then checked along with the program that loads it."""
    from promptlint.formats.text_files import read_as_prompt

    source = hints.files.read(path)
    if source is None:
        return None
    reading = read_as_prompt(source, hints._replace(path=path, template_format=None))
    if not reading.document or not reading.prompts:
        return None
    hints.references.attach(reading.document)
    return reading.prompts[0]


def whole_value(expr: Expr) -> Expr:
    """The value that an expression begins, or is a piece of."""
    while expr.parent and expr.parent.kind in ("member", "call", "group", "string", "sum"):
        expr = expr.parent
    return expr


def overrides_of(values: Evaluator, expr: Expr) -> Iterator[Expr]:
    """What subclasses return for `self.name` or `self.name()`."""
    member = expr.parts[0] if expr.kind == "call" else expr
    symbol = symbol_of(member) if member.kind == "member" else None
    method = symbol and symbol.targets[0].parent
    if not (symbol and symbol.scope.owner and method and method.kind == "function"):
        return
    for heir in classes.overriding(values, symbol.scope.owner, member.name) or ():
        statements = heir.parts[-1].parts[-1:]
        yield from (last.parts[0] for last in statements if last.kind == "return" and last.parts)


def _pieces(values: Evaluator, holder: Expr, role: str) -> Iterator[Piece]:
    """What a value is made of, also in each subclass and each instance of its class."""
    pieces = list(values.sources(holder))
    yield from pieces
    for override in overrides_of(values, holder):
        yield from values.sources(override)
    method, instance = holder.scope.function.owner, holder.scope.instance
    is_stored = holder.kind == "member" and holder.parts[0].name in classes.SELF
    is_unknown = any(piece.string.kind != "string" for piece in pieces)
    if role == "system" and is_stored and is_unknown and method and instance and instance.owner:
        for made in Flow(values).calls_of(instance.owner)[0]:
            yield from values.sources(holder, Frame(method, None, None, receiver=Value(made)))


def _holders(program: Module) -> Iterator[tuple[Expr, str]]:
    """The expressions that go to a model, or to a name for a prompt, each with its role."""
    near_models = speaks_of_models(program.code.text)
    for offset in holder_offsets(program.code.text):
        expr = whole_value(program.at(offset))
        goal, key = destination(expr, near_models), classify(name_given(expr))
        if goal.is_model if goal else key.weight >= LIKELY:
            yield expr, goal.role if goal else key.role


def _imported(
    values: Evaluator, piece: Piece, holder: Expr, role: str, hints: Hints
) -> Prompt | None:
    string = piece.string
    is_sent = (goal := destination(holder, near_models=True)) is not None and goal.is_model
    is_at_hand = string.module is holder.module and string.scope.instance in (
        None,
        holder.scope.instance,
    )
    if is_at_hand or not is_sent or count_words(CodeString(string).value) < 2:
        return None
    if string.module is not holder.module:
        hints.references.attach(string.module)
    text = CodeText(values, CodeString(string), role, holder, piece.steps)
    text.certain, text.may_be_filled = False, True
    text.is_template = goal is not None and goal.kind == "template"
    return text_prompt([text], route_of(string))


def _loaded(values: Evaluator, piece: Piece, program: Module, hints: Hints) -> Prompt | None:
    named = values.file_read(piece.string, piece.value.frame)
    if named is None or not named.text.lower().endswith(TEXT_SUFFIXES):
        return None
    # A file that is put into a longer text may as well be the subject that it is about.
    if any(step.kind == "part" for step in piece.steps) or is_documentation(named.text):
        return None
    path = locate(hints.files, named, program)
    return file_prompt(path, hints) if path else None
