"""promptlint's own prompts over `/v1/messages`: the hosted API, a gateway or a local server."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

from promptlint import formats
from promptlint.engine.render import PromptFile
from promptlint.propose.backends import T, Writer
from promptlint.propose.client import Client
from promptlint.propose.draft import Draft, Extraction, NewPrompt, Place, Rewrite, Value
from promptlint.propose.failures import AnswerError, RefusedError, RejectedError, one_line
from promptlint.propose.locate import is_whole, occurrences
from promptlint.propose.stream import Reply
from promptlint.propose.usage import Meter
from promptlint.source.read import read_source

PROMPTS = Path(__file__).parent.parent / "prompts"
DEFAULT_MODEL = "claude-sonnet-5-6"
# No text has fewer tokens than this, so a prompt is refused only when it certainly cannot fit.
_MOST_CHARACTERS_PER_TOKEN = 6
_MOST_NOTES = 12


class MessagesBackend(Writer):
    name = "messages"

    def __init__(self, client: Client, model: str, context_window: int, max_output: int) -> None:
        self.model = model
        self._client = client
        self._context_window = context_window
        self._max_output = max_output

    def check(self, draft: Draft, *, rewriting: bool) -> None:
        tokens = sum(len(part.text) for part in draft.parts) // _MOST_CHARACTERS_PER_TOKEN
        limit = min(self._max_output, 64_000) if rewriting else self._context_window
        if tokens > limit:
            raise RefusedError(
                f"it has at least {tokens:,} tokens, over the limit of {limit:,}. "
                "`fix --templatize --backend offline` can move long documents into variables."
            )

    def templatize(self, draft: Draft, accept: Callable[[Extraction], T], meter: Meter) -> T:
        request = _render("templatize", **_material(draft))
        return self._ask(request, lambda answer: accept(_extraction(draft, answer)), meter)

    def improve(
        self, draft: Draft, feedback: str | None, accept: Callable[[Rewrite], T], meter: Meter
    ) -> T:
        refused = None if draft.takes_prefill else draft.prefill
        request = _render(
            "improve",
            **_material(draft),
            languages=sorted({part.language for part in draft.parts}),
            target_model=draft.model or "",
            refused_prefill="" if refused is None or not draft.parts[refused].text else refused + 1,
            feedback=feedback or "",
        )
        return self._ask(request, lambda answer: accept(_rewrite(draft, answer)), meter)

    def generate(
        self, task: str, target_model: str, accept: Callable[[NewPrompt], T], meter: Meter
    ) -> T:
        request = _render("generate", task=task, target_model=target_model)
        return self._ask(request, lambda answer: accept(_new_prompt(answer)), meter)

    def _ask(self, request: dict[str, Any], accept: Callable[[Any], T], meter: Meter) -> T:
        """Ask, and once more with the reason if the answer is rejected."""
        request |= {"model": self.model, "max_tokens": min(request["max_tokens"], self._max_output)}
        schema = request["output_config"]["format"]["schema"]
        text = self._complete(request, meter)
        try:
            return accept(_parse(text, schema))
        except RejectedError as error:
            retry = _render("retry", problem=str(error))["messages"]
        said = [{"role": "assistant", "content": text}] if text.strip() else []
        request["messages"] = [*request["messages"], *said, *retry]
        return accept(_parse(self._complete(request, meter), schema))

    def _complete(self, request: dict[str, Any], meter: Meter) -> str:
        for _ in range(2):
            reply = self._client.message(request)
            meter.record(reply.usage)
            if reply.stop_reason != "schema_enforcement_failed":
                break
        if reply.stop_reason != "end_turn":
            raise AnswerError(self._why_it_stopped(reply))
        if self._client.connection.reveals(reply.text):
            raise AnswerError("the answer contains the API key, so it was discarded.")
        return reply.text

    def _why_it_stopped(self, reply: Reply) -> str:
        match reply.stop_reason:
            case "max_tokens" | "model_context_window_exceeded":
                return f"the answer was cut off (`{reply.stop_reason}`)."
            case "refusal":
                details = (reply.stop_details.get(key) for key in ("category", "explanation"))
                said = ": ".join(self._client.quote(detail) for detail in details if detail)
                return f"the model declined to answer{f' ({said})' if said else ''}."
            case "schema_enforcement_failed":
                return "the model twice failed to answer in the required form."
            case None:
                return "the answer has no `stop_reason`, so it may be incomplete."
        return f"the answer stopped unexpectedly (`{self._client.quote(reply.stop_reason)}`)."


def _render(name: str, /, **values: Any) -> dict[str, Any]:
    """Not through `load`, which would let the user's config decide how these files are read."""
    path = str(PROMPTS / f"{name}.prompt.yaml")
    (prompt,) = formats.read(read_source(path), formats.Hints(path)).prompts
    return PromptFile(prompt).render(**values)


def _material(draft: Draft) -> dict[str, Any]:
    """The prompt, inside tags that its own text cannot close."""
    everything = "".join([*draft.facts, *(part.text for part in draft.parts)]).lower()
    used = set(re.findall(r"<\s*/?\s*(draft\d*)", everything))
    tag = next(t for n in range(len(used) + 1) if (t := f"draft{n or ''}") not in used)
    parts = [
        {
            "id": index + 1,
            "role": part.role,
            "key": part.key,
            "language": part.language,
            "text": part.text,
            "optional": part.optional,
            "locked": part.locked,
        }
        for index, part in enumerate(draft.parts)
        # An empty prefill is not offered: a prompt that has none should not come to depend on one.
        if part.text or index != draft.prefill
    ]
    return {"tag": tag, "parts": parts, "facts": list(draft.facts)}


def _parse(text: str, schema: dict[str, Any]) -> Any:
    """Local servers ignore the schema, and their models put fences or remarks around the JSON."""
    try:
        answer = json.loads(text[max(0, text.find("{")) : text.rfind("}") + 1], strict=False)
    except (ValueError, RecursionError):
        raise RejectedError("the answer is not a JSON object.") from None
    if error := next(Draft202012Validator(schema).iter_errors(answer), None):
        detail = one_line(error.message, 120)
        raise RejectedError(f"the answer has the wrong form at `{error.json_path}`: {detail}.")
    return answer


def _extraction(draft: Draft, answer: Any) -> Extraction:
    values = []
    for variable in answer["variables"]:
        name = one_line(variable["name"], 64)
        places = _long_value(draft, variable) if variable["value_end"] else _places(draft, variable)
        if not places:
            raise RejectedError(f"the value of `{name}` is not in the prompt as given.")
        values.append(Value(name, tuple(places), variable["description"]))
    return Extraction(tuple(values))


def _places(draft: Draft, variable: Any) -> list[Place]:
    found = _everywhere(draft, variable["value"])
    if not variable["places"]:
        return [p for p in found if is_whole(draft.parts[p.part].text, (p.start, p.end))]
    excerpts = [_everywhere(draft, excerpt) for excerpt in variable["places"]]
    within = [
        [
            p
            for p in found
            for e in spots
            if e.part == p.part and e.start <= p.start < p.end <= e.end
        ]
        for spots in excerpts
    ]
    return sorted({place for places in within for place in places}) if all(within) else []


def _long_value(draft: Draft, variable: Any) -> list[Place]:
    starts, ends = (_everywhere(draft, variable[key]) for key in ("value", "value_end"))
    places = [
        Place(start.part, start.start, end.end)
        for start in starts
        for end in ends
        if start.part == end.part and start.start <= end.start and start.end <= end.end
    ]
    if len(places) > 1:
        raise RejectedError(
            f"the first or last words of `{one_line(variable['name'], 64)}` occur more than once, "
            "so its extent is unclear."
        )
    return places


def _everywhere(draft: Draft, text: str) -> list[Place]:
    return [
        Place(index, *span)
        for index, part in enumerate(draft.parts)
        for span in occurrences(part.text, text)
    ]


def _rewrite(draft: Draft, answer: Any) -> Rewrite:
    texts = [part.text for part in draft.parts]
    changed = {part["id"]: part["text"] for part in answer["parts"]}
    if len(changed) < len(answer["parts"]):
        raise RejectedError("the answer gives one part twice.")
    for number, text in changed.items():
        if not 1 <= number <= len(texts):
            raise RejectedError(f"the prompt has no part {number}.")
        texts[int(number) - 1] = text
    questions = [f"Question: {line}" for line in _lines(answer["questions"])]
    return Rewrite(tuple(texts), (*_lines(answer["changes"]), *questions))


def _lines(text: str) -> list[str]:
    return [line for raw in text.splitlines() if (line := raw.lstrip("-*• \t"))][:_MOST_NOTES]


def _new_prompt(answer: Any) -> NewPrompt:
    variables = {variable["name"]: variable["description"] for variable in answer["variables"]}
    return NewPrompt(answer["system"], answer["user"], "", answer["description"], variables)
