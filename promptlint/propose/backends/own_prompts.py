"""The `messages` and `openai` back ends: promptlint's own prompts, sent over either API."""

import json
import re
from collections.abc import Callable
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path
from typing import Any

from promptlint import formats
from promptlint.catalog import Model
from promptlint.prompt_file import PromptFile
from promptlint.propose.backends import Backend, T, answers
from promptlint.propose.cost import UsageLog
from promptlint.propose.draft import Difference, Draft, Extraction, NewPrompt, Rewrite
from promptlint.propose.errors import AnswerError, ApiError, RefusedError, RejectedError
from promptlint.propose.http.client import Client
from promptlint.propose.http.replies import Reply
from promptlint.source.read import read_source

PROMPTS = Path(__file__).parent / "prompts"
DEFAULT_MODEL = "claude-sonnet-5-6"
# No text has fewer tokens than this, so a prompt is refused only when it certainly cannot fit.
_MOST_CHARACTERS_PER_TOKEN = 6
# For a model that the catalogue does not know. Most local ones refuse or ignore more.
_ASSUMED_OUTPUT = 16_000
_ASSUMED_CONTEXT = 1_000_000
# What a server names when it refuses a request for its schema, or for its length.
_SCHEMA_WORDS = r"(?i)response.?format|output_config|schema|structured.output"
_LENGTH_WORDS = r"max_(?:completion_)?tokens|context (?:length|size|window)"


class OwnPromptsBackend(Backend):
    def __init__(self, client: Client, model_id: str, model: Model | None) -> None:
        super().__init__(
            client, f"{model_id} ({client.connection.protocol.backend} back end)", model
        )
        self._model_id = model_id
        self._context_window = (model and model.context) or _ASSUMED_CONTEXT
        self._max_output = (model and model.max_output) or _ASSUMED_OUTPUT
        self._takes_schema = True

    def check(self, draft: Draft, *, rewriting: bool) -> None:
        tokens = sum(len(part.text) for part in draft.parts) // _MOST_CHARACTERS_PER_TOKEN
        limit = min(self._max_output, 64_000) if rewriting else self._context_window
        if tokens > limit:
            raise RefusedError(
                f"it has at least {tokens:,} tokens, over the limit of {limit:,}. "
                "`fix --templatize --backend offline` can move long documents into variables."
            )

    def templatize_request(self, draft: Draft) -> dict[str, Any]:
        return self._request("templatize", **_material(draft))

    def improve_request(self, draft: Draft, feedback: str | None) -> dict[str, Any]:
        return self._request(
            "improve",
            **_material(draft),
            languages=sorted({part.language for part in draft.parts}),
            target_model=draft.model or "",
            refused_prefill=_refused_prefill(draft) or "",
            feedback=feedback or "",
        )

    def compare_request(self, old: Draft, new: Draft, feedback: str | None) -> dict[str, Any]:
        return self._request(
            "compare",
            tag=_free_tag(old, new),
            versions={"old": _parts(old), "new": _parts(new)},
            facts=list(old.facts),
            prefill_refused=_refused_prefill(old) is not None,
            feedback=feedback or "",
        )

    def _request(self, name: str, /, **values: Any) -> dict[str, Any]:
        request: dict[str, Any] = _own_prompt(name).render(**values)
        max_tokens = min(request["max_tokens"], self._max_output)
        return request | {"model": self._model_id, "max_tokens": max_tokens}

    def templatize(self, draft: Draft, accept: Callable[[Extraction], T], usage: UsageLog) -> T:
        request = self.templatize_request(draft)
        return self._ask(
            request, lambda answer: accept(answers.read_extraction(draft, answer)), usage
        )

    def improve(
        self, draft: Draft, feedback: str | None, accept: Callable[[Rewrite], T], usage: UsageLog
    ) -> T:
        request = self.improve_request(draft, feedback)
        return self._ask(request, lambda answer: accept(answers.read_rewrite(draft, answer)), usage)

    def compare(
        self, old: Draft, new: Draft, feedback: str | None, usage: UsageLog
    ) -> list[Difference]:
        read = partial(answers.read_differences, old, new, feedback)
        return self._ask(self.compare_request(old, new, feedback), read, usage)

    def generate(
        self, task: str, target_model: str, accept: Callable[[NewPrompt], T], usage: UsageLog
    ) -> T:
        request = self._request("generate", task=task, target_model=target_model)
        return self._ask(request, lambda answer: accept(answers.read_new_prompt(answer)), usage)

    def _ask(self, request: dict[str, Any], accept: Callable[[Any], T], usage: UsageLog) -> T:
        """Ask, and once more with the reason if the answer is rejected."""

        def read(text: str) -> T:
            answer = answers.parse(text, request["output_config"]["format"]["schema"])
            # JSON escapes could have hidden the key in the text.
            self.client.connection.require_no_key(json.dumps(answer))
            return accept(answer)

        text = self.cache.get(request, lambda: self._complete(request, usage))
        try:
            return read(text)
        except RejectedError as error:
            turn = _own_prompt("retry").render(problem=str(error))["messages"]
        said = [{"role": "assistant", "content": text}] if text.strip() else []
        retry = request | {"messages": [*request["messages"], *said, *turn]}
        return read(self.cache.get(retry, lambda: self._complete(retry, usage)))

    def _complete(self, request: dict[str, Any], usage: UsageLog) -> str:
        for _ in range(2):
            reply = self._send(request)
            usage.record(reply.usage, self.model)
            if reply.stop_reason != "schema_enforcement_failed":
                break
        if reply.stop_reason != "end_turn":
            raise AnswerError(self._why_it_stopped(reply))
        self.client.connection.require_no_key(reply.text)
        return reply.text

    def _send(self, request: dict[str, Any]) -> Reply:
        """A server that refuses the schema is asked without it, and its answer is checked here."""
        has_schema = self._takes_schema
        sent = {k: value for k, value in request.items() if has_schema or k != "output_config"}
        try:
            return self.client.message(self.client.connection.body_of(sent))
        except ApiError as error:
            is_refused = error.status in (400, 422)
            if is_refused and has_schema and re.search(_SCHEMA_WORDS, error.problem):
                self._takes_schema = False
                return self._send(request)
            if is_refused and re.search(_LENGTH_WORDS, error.problem):
                raise ApiError(error.problem, error.status, self._length_advice) from None
            raise

    @property
    def _length_advice(self) -> str:
        return (
            f"The model was allowed up to {self._max_output:,} output tokens. To change that, set "
            f'`max-output` under `[models."{self._model_id}"]` in the config.'
        )

    def _why_it_stopped(self, reply: Reply) -> str:
        match reply.stop_reason:
            case "max_tokens" if self._max_output <= _ASSUMED_OUTPUT:
                return f"the answer was cut off (`max_tokens`). {self._length_advice}"
            case "max_tokens" | "model_context_window_exceeded":
                return f"the answer was cut off (`{reply.stop_reason}`)."
            case "refusal":
                details = (reply.stop_details.get(key) for key in ("category", "explanation"))
                said = ": ".join(self.client.quote(detail) for detail in details if detail)
                return f"the model declined to answer{f' ({said})' if said else ''}."
            case "schema_enforcement_failed":
                return "the model twice failed to answer in the required form."
            case None:
                return "the answer has no `stop_reason`, so it may be incomplete."
        return f"the answer stopped unexpectedly (`{self.client.quote(reply.stop_reason)}`)."


@cache
def _own_prompt(name: str) -> PromptFile:
    """One of the package's prompts. `load` would let the user's config decide how it is read."""
    path = str(PROMPTS / f"{name}.prompt.yaml")
    (prompt,) = formats.read(read_source(path), formats.Hints(path)).prompts
    return PromptFile(prompt)


def _material(draft: Draft) -> dict[str, Any]:
    return {"tag": _free_tag(draft), "parts": _parts(draft), "facts": list(draft.facts)}


def _free_tag(*drafts: Draft) -> str:
    """The name for tags around these prompts, which their own text cannot close."""
    texts = (text for draft in drafts for text in (*draft.facts, *(p.text for p in draft.parts)))
    used = set(re.findall(r"<\s*/?\s*(draft\d*)", "".join(texts).lower()))
    return next(tag for n in range(len(used) + 1) if (tag := f"draft{n or ''}") not in used)


def _parts(draft: Draft) -> list[dict[str, Any]]:
    return [
        {"id": index + 1, **asdict(part)}
        for index, part in enumerate(draft.parts)
        # An empty prefill is not offered: a prompt that has none should not come to depend on one.
        if part.text or index != draft.prefill
    ]


def _refused_prefill(draft: Draft) -> int | None:
    """The number of the part that is a prefill, if the prompt's model refuses it."""
    last = draft.prefill
    return None if draft.takes_prefill or last is None or not draft.parts[last].text else last + 1
