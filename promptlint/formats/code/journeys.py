"""Follows one string through its program: the names that it gets, and where it ends up."""

import re
from itertools import islice

from promptlint.formats.code.sinks import (
    CONTENT_KEYS,
    REQUESTS,
    Destination,
    call_taking,
    callee_of,
    destination,
    key_for,
)
from promptlint.formats.generic.keys import LIKELY, classify
from promptlint.formats.names import words
from promptlint.syntax.code.expressions import Expr, key_of, keyword, positional, symbol_of
from promptlint.syntax.code.strings import CodeString
from promptlint.values import Evaluator, Step, Use
from promptlint.values.classes import decorators
from promptlint.values.flow import ADDING, MERGING

_MAX_USES = 60
_ADDING = (*ADDING, *MERGING)
_LOOKING_UP = ("getenv", "get", "get_secret", "setdefault", "getattr")
_KEEPING = frozenset({"agent", "task", "tool", "template", "prompt", "message", "messages"})
"""With one of these words in its name, what a call returns stands for the text that it is given."""
_FILLING = frozenset({"format", "render", "fill", "template", "substitute", "interpolate", "sub"})


class Journey:
    def __init__(self, values: Evaluator, string: Expr, near_models: bool) -> None:
        self.string = CodeString(string)
        self.route = route_of(string)
        """That of the last variable in its own function that holds it as a text."""
        self.names: list[str] = []
        """The variables, keys and functions that hold it, nearest first."""
        self.outer_names: list[str] = []
        """The names of the texts elsewhere that it is put into."""
        self.sent: tuple[Destination, Use] | None = None
        """The first place where it goes to a model."""
        self.ends: list[tuple[Destination | None, Use]] = []
        self.steps: dict[Step, None] = {}
        """All that is done to it, on any of its ways."""
        self.is_bound = False
        """Whether a variable holds it, or a function returns it."""
        self.is_embedded = False
        """Whether it reaches the model only inside a text that is written elsewhere."""
        self._near_models = near_models
        self._follow(values, string)
        owner = string.scope.owner
        if owner and owner.kind == "class" and words(owner.name)[-1:] == ("prompts",):
            self.names.append(owner.name)

    def _follow(self, values: Evaluator, string: Expr) -> None:
        function, parts_at_home = string.scope.function, 0
        uses = values.flow(string, importers=False, enters=self._is_worth_following)
        for use in islice(uses, _MAX_USES):
            self.steps.update(dict.fromkeys(use.steps))
            parts = sum(step.kind == "part" and step.expr.kind != "extension" for step in use.steps)
            is_local = function.kind == "function" and use.expr.scope.function is function
            is_home = is_local or not self.is_bound
            given, returned = name_given(use.expr), _returned_by(use.expr)
            if is_home and (returned or (given and not key_for(use.expr))):
                if not use.route and (given or parts > parts_at_home or not self.is_bound):
                    self.route = route_of(use.expr)
                self.is_bound, parts_at_home = True, parts
            is_embedded = not is_home and parts > parts_at_home
            if name := given or returned or _name_in_call(use.expr):
                marks = _decorators_around(use.expr) if returned else ()
                (self.outer_names if is_embedded else self.names).extend((name, *marks))
            goal = destination(use.expr, self._near_models)
            if goal and goal.is_model and not self.sent and _carries_text(use):
                self.sent, self.is_embedded = (goal, use), is_embedded
            if goal or use.is_end:
                self.ends.append((goal, use))

    def _is_worth_following(self, use: Use) -> bool:
        """Whether to look into the function that takes it, which may mean reading other modules."""
        call = call_taking(use.expr)
        if call is None or use.route or destination(use.expr, self._near_models):
            return False
        callee = call.parts[0]
        if callee.name in _LOOKING_UP:
            return True
        is_named = any(classify(name).weight >= LIKELY for name in self.names)
        if (self.sent or is_named) and self.string.value.count("{") <= len(self.string.expr.parts):
            return False  # It is known to be a prompt, and has nothing for that function to fill.
        symbol = symbol_of(callee)
        is_own = symbol and any(t.parent and t.parent.kind == "function" for t in symbol.targets)
        return bool(is_own) or not REQUESTS.isdisjoint(words(callee.name))

    @property
    def place(self) -> Expr:
        """Where it is sent, or else the first place that takes it."""
        taken = (use for goal, use in self.ends if not goal or goal.kind != "output")
        use = self.sent[1] if self.sent else next(taken, None)
        return use.expr if use else self.string.expr

    @property
    def is_template(self) -> bool:
        return any(goal and goal.kind == "template" for goal, _ in self.ends)

    @property
    def may_be_filled(self) -> bool:
        """False only if it goes as it is to a model, or to a function that fills nothing."""
        if self.place is self.string.expr and not (self.sent or call_taking(self.place)):
            return True
        return not all(self._leaves_as_it_is(goal, use) for goal, use in self.ends)

    def _leaves_as_it_is(self, goal: Destination | None, use: Use) -> bool:
        call = call_taking(use.expr)
        names = set(re.findall(r"\{(\w++)", self.string.value))
        is_given = call and any(_may_give(argument, names) for argument in call.parts[1].parts)
        if goal:
            return goal.kind != "template" and not (goal.kind == "model" and is_given)
        if call is None:  # A message that holds it is done with. A text may be used elsewhere.
            return bool(self.sent and use.route)
        is_setting = bool(use.route) and not self.sent  # As in `setup({"user": text})`.
        if is_setting or not call.parts[0].name.lstrip("_")[:1].islower():
            return False  # It may be kept for later, as a class does.
        said = words(f"{callee_of(call)} {key_for(use.expr)} {' '.join(self.names)}")
        return _FILLING.isdisjoint(said) and not is_given


def _may_give(argument: Expr, names: set[str]) -> bool:
    """Whether an argument beside a text may be the value for one of its placeholders."""
    value = argument.parts[1] if argument.kind == "pair" else argument
    if value.kind == "mapping":
        return any(_may_give(entry, names) for entry in value.parts)
    return value.kind == "spread" or key_of(argument) in names or value.name in names


def _carries_text(use: Use) -> bool:
    """Whether a value is the text, or a list of turns or blocks, and not a record around it."""
    return all(not key.isidentifier() or key in CONTENT_KEYS for key in use.route)


def route_of(expr: Expr) -> str:
    """The names of the classes, functions and variables around an expression.

    Unlike a line number, it stays the same when other code is added. A key is a step only if it
    names a prompt, so that a table of phrases, or a tool with its parameters, has one route.
    """
    names: list[str] = []
    inner, is_consumed = expr, False
    for outer in expr.ancestors():
        name = ""
        if outer.kind in ("function", "class"):
            name, is_consumed = outer.name, False
        elif outer.kind == "mapping" and keyword(outer, "description"):
            name = _written_name(keyword(outer, "name"))
        elif outer.kind == "pair":
            name = key_for(inner) if _is_own_prompt(outer) else ""
        elif outer.kind == "call" and outer.parts[0].name not in _ADDING:
            is_consumed |= inner is outer.parts[1] and _consumes(outer)
        elif not is_consumed or (outer.scope.kind == "module" and not names):
            name = name_given(inner)
        if name and name not in names[-1:]:
            names.append(name)
        inner = outer
    return ".".join(reversed(names))


def _written_name(value: Expr | None) -> str:
    return value.name if value and value.kind == "string" else ""


def _consumes(call: Expr) -> bool:
    """Whether a call gives something other than its text, such as a model's answer."""
    said = words(callee_of(call))
    is_passing = said[-1:] in (("dedent",), ("join",), ("cleandoc",), ("getenv",), ("get",))
    return not is_passing and _KEEPING.isdisjoint(said)


def _is_own_prompt(pair: Expr) -> bool:
    """Whether an entry is a prompt by itself: its key says so, or that of its table does."""
    table = words(name_given(pair.parent)) if pair.parent and pair.parent.kind == "mapping" else ()
    if table[-1:] in (("prompts",), ("templates",)):
        return True
    return table[-1:] != ("prompt",) and classify(key_of(pair)).weight >= LIKELY


def name_given(value: Expr) -> str:
    """The variable, key or list that a value is put in, just where it stands."""
    outer = value.parent
    if outer is None:
        return ""
    if outer.kind == "pair":
        return key_for(value)
    if outer.kind == "arguments" and outer.parent and outer.parent.parts[0].name in _ADDING:
        owner = outer.parent.parts[0].parts[:1]
        return "".join(each.name for each in owner if each.kind in ("name", "member"))
    target = outer.parts[0]
    if outer.kind not in ("assignment", "extension", "default") or target is value:
        return ""
    while target.kind == "member" and not target.name.isidentifier():
        target = target.parts[0]
    return target.name


def _name_in_call(value: Expr) -> str:
    """The name in `getenv("SYSTEM_PROMPT", text)`, or that of a helper such as `trim_prompt`."""
    call = call_taking(value)
    given = positional(call.parts[1]) if call else []
    if call is None or value not in given:
        return ""
    if call.parts[0].name in _LOOKING_UP:
        return _written_name(given[-2]) if given[1:] and value is given[-1] else ""
    return call.parts[0].name if words(call.parts[0].name)[1:][-1:] == ("prompt",) else ""


def _returned_by(value: Expr) -> str:
    """The name of the function that returns a value."""
    outer, function = value.parent, value.scope.function.owner
    if not outer or not function or outer.kind not in ("return", "function"):
        return ""
    return function.name or name_given(function)


def _decorators_around(value: Expr) -> list[str]:
    """Those that call a function's result a prompt, as `@agent.system_prompt` does."""
    function = value.scope.function.owner
    marks = decorators(function) if function else ()
    names = (mark.partition("(")[0].rpartition(".")[2] for mark in marks)
    return [name for name in names if classify(name).weight >= LIKELY]
