"""`--try`: runs the old and the new prompt on sample values. No tool is ever run."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from promptlint.catalog import Model
from promptlint.errors import PromptlintError
from promptlint.prompt import Prompt
from promptlint.prompt_file import PromptFile
from promptlint.propose import header, preflight
from promptlint.propose.backends import Backend
from promptlint.propose.cost import UsageLog
from promptlint.propose.errors import ApiError, FatalApiError, RefusedError
from promptlint.propose.http.stream import Reply
from promptlint.propose.target import Target
from promptlint.source.tree import Node
from promptlint.templates import MissingValueError

# For a prompt that leaves `max_tokens` to its caller.
_MAX_TOKENS = 4096
# The API only asks for these tools to be run. It runs every other type of tool itself.
_CLIENT_TOOLS = ("custom", "bash_", "text_editor_", "computer_", "memory_")


class TrialRequest(NamedTuple):
    body: dict[str, Any]
    model: Model | None
    is_retired: bool
    left_out: list[str]
    """The tools and servers that were taken out, since the API would run them."""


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
        prompt = target.prompt
        if not prompt.runtime.own_format or prompt.runtime.one_text:
            raise RefusedError(
                f"`--try` cannot render the `{prompt.format}` format: only the program that "
                "loads it knows the request. Drop `--try`."
            )
        self.label = header.label_of(target.file.prompts, target.index)
        self.usage = UsageLog()
        self.results: list[TrialResult] = []
        self._backend = backend
        self._settings = target.file.linter.config.settings_for(target.file.linted.loaded.file.path)
        self._samples = samples
        self.old = [self._request(prompt, sample)[1] for sample in samples]

    @property
    def failures(self) -> list[str]:
        answers = (answer for _, old, new in self.results for answer in (old, new))
        return [answer.reply for answer in answers if isinstance(answer.reply, str)]

    def run(self, new_prompt: Prompt) -> None:
        """A failure is shown in the reply's place. Only `FatalApiError` is raised."""
        for sample, old in zip(self._samples, self.old, strict=True):
            try:
                values, new = self._request(new_prompt, sample)
            except RefusedError as error:
                unsent = TrialAnswer(None, "Not sent, since there is nothing to compare it with.")
                self.results.append(TrialResult({}, unsent, TrialAnswer(None, str(error))))
                continue
            if new.body != old.body:
                self.results.append(TrialResult(values, self._answer(old), self._answer(new)))

    def _request(
        self, prompt: Prompt, sample: Mapping[str, Node]
    ) -> tuple[dict[str, object], TrialRequest]:
        file = PromptFile(prompt)
        try:
            given = {name: file.value_of(sample[name]) for name in file.variables if name in sample}
            values = file.examples | given
            body = {"model": self._settings.model, "max_tokens": _MAX_TOKENS} | file.render(
                **values
            )
        except MissingValueError as error:
            raise RefusedError(
                f"`--try` has no value for `{error.name}`. Give the variable an `example`, or "
                "pass `--vars FILE`."
            ) from None
        except PromptlintError as error:
            raise RefusedError(f"`--try` cannot render it: {error}") from None
        if not isinstance(body["model"], str):
            raise RefusedError("`--try` needs its model. Name one in the file or in the config.")
        preflight.check_texts("the request for `--try`", list(_strings(body)), self._backend)
        context = self._settings.context
        resolved = context.catalog.resolve(body["model"])
        is_retired = resolved is not None and resolved.status(context.today) == "retired"
        left_out = _remove_server_tools(body)
        return values, TrialRequest(
            body, resolved.model if resolved else None, is_retired, left_out
        )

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


def _remove_server_tools(body: dict[str, Any]) -> list[str]:
    """Returns the names of what it removed."""
    tools = [tool for tool in body.pop("tools", ()) if isinstance(tool, dict)]
    kept = [tool for tool in tools if str(tool.get("type") or "custom").startswith(_CLIENT_TOOLS)]
    removed = [str(tool.get("name") or tool["type"]) for tool in tools if tool not in kept]
    if kept:
        body["tools"] = kept
    choice = body.get("tool_choice")
    if removed and isinstance(choice, dict) and (not kept or choice.get("name") in removed):
        del body["tool_choice"]
    return removed + [key for key in ("mcp_servers", "container") if body.pop(key, None)]


def _strings(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _strings(item)
