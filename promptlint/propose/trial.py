"""`--try`: runs the old and the new prompt on sample values, and shows the replies side by side."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from jsonschema import Draft202012Validator, SchemaError
from referencing import Registry
from referencing.exceptions import Unresolvable

from promptlint.catalog import ANTHROPIC, Model
from promptlint.errors import PromptlintError
from promptlint.propose import header, preflight
from promptlint.propose.backends import Backend
from promptlint.propose.backends.choice import why_not_served
from promptlint.propose.cost import UsageLog
from promptlint.propose.errors import ApiError, FatalApiError, RefusedError, SkippedError, one_line
from promptlint.propose.http.replies import Reply
from promptlint.propose.target import Target
from promptlint.propose.trial_requests import (
    Data,
    Renderer,
    remove_server_tools,
    renderer_for,
    set_length,
)
from promptlint.redact import escape_controls, mask
from promptlint.source.tree import Node
from promptlint.templates import MissingValueError

_SAMPLES = {"prompty": "`sample`", "github-models": "`testData`"}
_PUBLISHERS = "github|openrouter"
_USUAL_ENDINGS = ("end_turn", "tool_use", "stop_sequence")


class TrialRequest(NamedTuple):
    body: dict[str, Any]
    model: Model | None
    is_retired: bool
    left_out: list[str]
    """The tools and servers that were taken out, since the API would run them."""
    not_sent: list[str]
    """The file's settings that have no form in this API."""


class TrialAnswer(NamedTuple):
    request: TrialRequest | None
    reply: Reply | str
    """The reply, or why there is none."""


class TrialResult(NamedTuple):
    values: dict[str, object]
    old: TrialAnswer
    new: TrialAnswer


class Trial:
    """Creating one renders the old prompt, and raises `RefusedError` if that fails."""

    def __init__(
        self, target: Target, samples: Sequence[Mapping[str, Node]], backend: Backend | None
    ) -> None:
        assert backend, "`--try` needs `--improve`, which needs a model"
        if target.prompt.format == "github-models" and target.prompt.route:
            raise SkippedError("`--try` cannot run an evaluator, which judges another's reply.")
        self.label = header.label_of(target.file.prompts, target.index)
        self.usage = UsageLog()
        self.results: list[TrialResult] = []
        self._backend = backend
        self._settings = target.file.linter.config.settings_for(target.file.linted.loaded.file.path)
        self._samples = samples
        self.old = [request for _, request in self._requests(target)]

    @property
    def failures(self) -> list[str]:
        answers = (answer for _, old, new in self.results for answer in (old, new))
        return [answer.reply for answer in answers if isinstance(answer.reply, str)]

    def run(self, new: Target) -> None:
        """A failure is shown in the reply's place. Only `FatalApiError` is raised."""
        try:
            requests = self._requests(new)
        except RefusedError as error:
            unsent = TrialAnswer(None, "Not sent, since there is nothing to compare it with.")
            self.results.append(TrialResult({}, unsent, TrialAnswer(None, str(error))))
            return
        for old, (values, request) in zip(self.old, requests, strict=True):
            if request.body != old.body:
                self.results.append(TrialResult(values, self._answer(old), self._answer(request)))

    def _requests(self, target: Target) -> list[tuple[Data, TrialRequest]]:
        """One for each of the file's own samples, or for each of `--vars` on top of its first."""
        names = target.prompt.variable_names()
        try:
            file, own = renderer_for(target, self._backend.client.connection.protocol.api)
            given = [
                own[0] | {name: file.value_of(sample[name]) for name in names if name in sample}
                for sample in self._samples
            ]
            chosen = given if any(self._samples) else own
            return [(values, self._request(target, file, values)) for values in chosen]
        except MissingValueError as error:
            where = _SAMPLES.get(target.prompt.format, "the variable's `example`")
            raise RefusedError(
                f"`--try` has no value for `{error.name}`. Give one in {where}, or pass "
                "`--vars FILE`."
            ) from None
        except PromptlintError as error:
            raise RefusedError(f"`--try` cannot render the prompt: {error}") from None

    def _request(self, target: Target, file: Renderer, values: Data) -> TrialRequest:
        connection, context = self._backend.client.connection, self._settings.context
        request = {"model": self._settings.model} | file.render(**values)
        if not isinstance(request["model"], str):
            raise RefusedError("`--try` needs its model. Name one in the file or in the config.")
        if target.prompt.format == "github-models" and not re.search(_PUBLISHERS, connection.host):
            # Other hosts take no publisher before an id, and only the vendor's own spelling.
            name = request["model"].rpartition("/")[2]
            found = context.catalog.resolve(name)
            request["model"] = found.model.id if found and found.model and not found.exact else name
        resolved = context.catalog.resolve(request["model"])
        model = resolved.model if resolved else None
        is_retired = resolved is not None and resolved.has_ended(context.today)
        if resolved and resolved.vendor != ANTHROPIC:  # Local servers answer to OpenAI's old ids.
            is_retired = is_retired and connection.provider == resolved.maker.home
        if not is_retired and (problem := why_not_served(request["model"], connection, context)):
            raise RefusedError(f"`--try` runs the prompt on its own model, but {problem}")
        preflight.check_texts("the request for `--try`", list(_strings(request)), self._backend)
        set_length(request, model)
        left_out = remove_server_tools(request)
        return TrialRequest(connection.body_of(request), model, is_retired, left_out, file.left_out)

    def _answer(self, request: TrialRequest) -> TrialAnswer:
        def send() -> Reply:
            reply = self._backend.client.message(request.body, is_trial=True)
            self.usage.record(reply.usage, request.model)
            return reply

        if request.is_retired:
            return TrialAnswer(request, "Not sent, since the model is retired.")
        try:
            return TrialAnswer(request, self._backend.cache.get(request.body, send))
        except FatalApiError:
            raise
        except ApiError as error:
            return TrialAnswer(request, f"The request failed: {error}")


def _strings(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _strings(item)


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
