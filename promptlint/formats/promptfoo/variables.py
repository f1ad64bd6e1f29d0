"""The variables that a promptfoo config's tests give values to."""

from promptlint.formats.variable_edits import add_entries
from promptlint.prompt import NewVariable, Prompt, Variable, VariableWriter
from promptlint.source.edits import Edit
from promptlint.source.tree import Mapping, Node, Scalar, Sequence, is_null, items_of

BUILT_IN = ("_conversation", "__evalId", "__evalStepId", "__repeatIndex", "sessionId")


def read_values(root: Node) -> dict[str, Variable] | None:
    """None if a value may come from another file, a script or the command line."""
    if root.get("redteam") or root.get("extensions") or root.get("commandLineOptions"):
        return None
    lists = [root.get("tests"), root.get("scenarios")]
    for scenario in items_of(root.get("scenarios")):
        lists += [scenario.get("config"), scenario.get("tests")]
    if any(not is_null(node) and not isinstance(node, Sequence) for node in lists):
        return None
    tests = [test for node in lists for test in items_of(node)]
    if not tests:
        return None
    variables: dict[str, Variable] = {}
    default = root.get("defaultTest")
    for test in tests if default is None or is_null(default) else [default, *tests]:
        if not _is_all_here(test):
            return None
        values = test.get("vars")
        for name, (key, value) in values.entries.items() if isinstance(values, Mapping) else ():
            given = value if test is default else None
            variables.setdefault(name, Variable(name, key, given is None, given))
        stored = test.at(["options", "storeOutputAs"])
        if isinstance(stored, Scalar):
            variables.setdefault(stored.value, Variable(stored.value, stored, False))
    return variables or None


def _is_all_here(test: Node) -> bool:
    if not isinstance(test, Mapping) or test.get("$ref") or test.get("path"):
        return False
    values = test.get("vars")
    if values and not is_null(values) and (not isinstance(values, Mapping) or values.get("$ref")):
        return False
    return not test.at(["options", "transformVars"])


def _write_variables(prompt: Prompt, variables: list[NewVariable]) -> list[Edit] | None:
    values = {variable.name: variable.value for variable in variables}
    return add_entries(prompt.node, ["defaultTest", "vars"], values, before="tests")


def _why_no_defaults(prompt: Prompt) -> str | None:
    if prompt.variables is None or not prompt.node.get("prompts"):
        return "its values come from other files"
    return None


WRITER = VariableWriter(
    _write_variables, _why_no_defaults, altered=r"\A(?:file://|package:)|\{[{%#]"
)
