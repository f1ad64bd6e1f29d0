"""The Markdown file that shows a trial's replies side by side. It shows, and does not grade."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from jsonschema import Draft202012Validator, SchemaError
from referencing import Registry
from referencing.exceptions import Unresolvable

from promptlint.propose.errors import one_line
from promptlint.propose.http.replies import Reply
from promptlint.propose.trial import Trial, TrialAnswer, TrialResult
from promptlint.redact import escape_controls, mask

_USUAL_ENDINGS = ("end_turn", "tool_use", "stop_sequence")


def trial_report(path: str, trials: Iterable[Trial]) -> str:
    blocks = [
        "Each prompt ran once on each sample. Replies vary from run to run, so a difference may "
        "be chance. No tool was run."
    ]
    for trial in trials:
        for number, result in enumerate(trial.results, 1):
            blocks.append(f"## {_code(path + trial.label)}, sample {number}")
            blocks += _result(result)
    return (
        escape_controls(mask("\n\n".join(["# Replies before and after the patch", *blocks]))) + "\n"
    )


def _result(result: TrialResult) -> Iterator[str]:
    for name, value in result.values.items():
        yield f"Value of {_code(name)}:"
        yield _fenced(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False))
    # A Markdown table cannot hold several lines in a cell.
    yield '<table>\n<tr><th>Old prompt</th><th>New prompt</th></tr>\n<tr>\n<td valign="top">'
    yield from _cell(result.old)
    yield '</td>\n<td valign="top">'
    yield from _cell(result.new)
    yield "</td>\n</tr>\n</table>"


def _cell(answer: TrialAnswer) -> Iterator[str]:
    request, reply = answer
    if request:
        yield f"Model: {_code(request.body['model'])}"
    if request is None or isinstance(reply, str):
        yield _fenced(str(reply))
        return
    yield f"Used {reply.usage}."
    if request.left_out:
        yield f"Left out, since the API would run it: {', '.join(map(_code, request.left_out))}."
    if reply.stop_reason not in _USUAL_ENDINGS:
        yield f"The reply stopped early: {_code(reply.stop_reason or 'no reason given')}."
    if request.not_sent:
        yield f"Left out, since this API lacks it: {', '.join(map(_code, request.not_sent))}."
    match request.body:
        case {"output_config": {"format": {"schema": schema}}} | {
            "response_format": {"json_schema": {"schema": schema}}
        } if not reply.tool_calls:
            yield _schema_result(reply, schema)
    last = request.body["messages"][-1]
    if last["role"] == "assistant":
        yield "The reply continues the prefill."
    if reply.texts or not reply.tool_calls:
        yield _fenced("".join(reply.texts))
    for call in reply.tool_calls:
        yield "It asks for this tool call:"
        yield _fenced(call)


def _schema_result(reply: Reply, schema: Any) -> str:
    try:
        value = json.loads(reply.text)
    except (ValueError, RecursionError):
        return "It does not meet the output schema: it is not JSON."
    try:
        Draft202012Validator.check_schema(schema)
        # With an empty registry, a reference to a URL is never fetched.
        error = next(Draft202012Validator(schema, registry=Registry()).iter_errors(value), None)
    except (SchemaError, Unresolvable, RecursionError):
        return "The output schema is not one that promptlint can check a reply against."
    if error:
        return f"It does not meet the output schema: {_code(f'{error.json_path}: {error.message}')}"
    return "It meets the output schema."


def _code(text: str) -> str:
    shown = one_line(text)
    fence = _longer_fence(shown, 1)
    return f"{fence} {shown} {fence}" if "`" in shown else f"`{shown}`"


def _fenced(text: str) -> str:
    fence = _longer_fence(text, 3)
    return f"{fence}text\n{text.rstrip()}\n{fence}"


def _longer_fence(text: str, shortest: int) -> str:
    """More backticks than the text has in a row, so that it cannot close them."""
    return "`" * max([shortest, *(len(run) + 1 for run in re.findall("`+", text))])
