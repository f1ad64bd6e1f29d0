"""The exact protocol of the three prompt-tools endpoints, for a gateway that still serves them."""

import json
import re
from collections.abc import Callable
from itertools import groupby
from typing import Any

from promptlint import templates, validation
from promptlint.propose.backends import Backend, T
from promptlint.propose.backends.locate import align, fill
from promptlint.propose.cost import UsageLog, read_usage
from promptlint.propose.draft import (
    Draft,
    DraftPart,
    Extraction,
    FoundValue,
    NewPrompt,
    PartRange,
    Rewrite,
)
from promptlint.propose.errors import (
    ApiError,
    FatalApiError,
    RefusedError,
    RejectedError,
    one_line,
)
from promptlint.propose.http.client import Client
from promptlint.propose.http.connection import ANTHROPIC

BETA = "prompt-tools-2025-04-02"
_RETIRED = (
    "Anthropic retired the prompt-tools endpoints on 2026-08-17. "
    "Use `--backend messages`, unless a gateway of yours still serves them."
)
_INSTEAD = "`--backend messages` has no such limit."
_DROPPED_PREFILL = "The answer's prefill was left out: the prompt's model is not known to take it."
# The endpoints know only `{{name}}`. Texts in these languages are translated there and back.
_TRANSLATED = ("format", "loose-format", "dollar", "loose-dollar", "crewai", "semantic-kernel")


class PromptToolsBackend(Backend):
    def __init__(self, client: Client) -> None:
        super().__init__(client, "the prompt-tools back end", None)

    def check(self, draft: Draft, *, rewriting: bool) -> None:
        if draft.non_text:
            raise RefusedError(f"the endpoints refuse {draft.non_text[0]}. {_INSTEAD}")
        parts = [part for part in draft.parts if part.text]
        roles = "".join(_role(next(group))[0] for _, group in groupby(parts, lambda p: p.turn))
        if not re.fullmatch("s?u+a?", roles):
            raise RefusedError(
                "the endpoints take only a system text, user messages and then at most one "
                f"assistant prefill. {_INSTEAD}"
            )
        first = _first_user(draft)
        kept = (p for p in parts if p is not draft.parts[first] and not p.optional)
        if rewriting and (draft.parts[first].locked or any(kept)):
            raise RefusedError(
                "the endpoint folds all texts into one user message, and this file's layout "
                f"needs them apart. {_INSTEAD}"
            )

    def templatize_request(self, draft: Draft) -> dict[str, Any]:
        return _request(draft, lambda part: part.text)

    def improve_request(self, draft: Draft, feedback: str | None) -> dict[str, Any]:
        optional = {"feedback": feedback, "target_model": draft.model}
        return _request(draft, _to_endpoint) | {k: v for k, v in optional.items() if v}

    def templatize(self, draft: Draft, accept: Callable[[Extraction], T], usage: UsageLog) -> T:
        answer = self._call("templatize", self.templatize_request(draft), usage)
        return accept(_extraction(draft, answer))

    def improve(
        self, draft: Draft, feedback: str | None, accept: Callable[[Rewrite], T], usage: UsageLog
    ) -> T:
        answer = self._call("improve", self.improve_request(draft, feedback), usage)
        return accept(_rewrite(draft, _new_prompt(answer)))

    def generate(
        self, task: str, target_model: str, accept: Callable[[NewPrompt], T], usage: UsageLog
    ) -> T:
        body = {"task": task, "target_model": target_model}
        return accept(_new_prompt(self._call("generate", body, usage)))

    def _call(self, name: str, body: dict[str, Any], usage: UsageLog) -> dict[str, Any]:
        if violations := validation.explain(f"{name}-request", body):
            raise RefusedError(f"the endpoint would refuse it: {violations[0].message}.")
        return self.cache.get([name, body], lambda: self._post(name, body, usage))

    def _post(self, name: str, body: dict[str, Any], usage: UsageLog) -> dict[str, Any]:
        try:
            answer = self.client.post(f"/v1/experimental/{name}_prompt", body, BETA)
        except ApiError as error:
            raise self._explained(error) from None
        usage.record(read_usage(answer.get("usage")), None)
        self.client.connection.require_no_key(json.dumps(answer))
        return answer

    def _explained(self, error: ApiError) -> ApiError:
        """The status of the retirement error is not documented, so any refusal may be it."""
        if error.status not in (400, 403, 404, 405, 410, 422, 501):
            return error
        is_gateway = self.client.connection.base_url != ANTHROPIC.hosted_url
        kind = ApiError if is_gateway and error.status in (400, 422) else FatalApiError
        return kind(error.problem, error.status, _RETIRED)


def _role(part: DraftPart) -> str:
    return part.role if part.role in ("system", "assistant") else "user"


def _first_user(draft: Draft) -> int:
    return next(i for i, part in enumerate(draft.parts) if part.text and _role(part) == "user")


def _request(draft: Draft, text_of: Callable[[DraftPart], str]) -> dict[str, Any]:
    body: dict[str, Any] = {"messages": []}
    for _, group in groupby((part for part in draft.parts if part.text), lambda part: part.turn):
        parts = list(group)
        if parts[0].role == "system":
            body["system"] = "\n".join(map(text_of, parts))
        else:
            content = [{"type": "text", "text": text_of(part)} for part in parts]
            body["messages"].append({"role": _role(parts[0]), "content": content})
    return body


def _read_messages(answer: dict[str, Any]) -> list[tuple[str, list[str]]]:
    """Each message's role and texts."""
    malformed = RejectedError("the answer has no list of text `messages`.")
    messages = []
    try:
        for message in answer["messages"]:
            content = message["content"]
            texts = [content] if isinstance(content, str) else [b["text"] for b in content]
            messages.append((message["role"], texts))
    except (KeyError, TypeError):
        raise malformed from None
    if not messages or not all(isinstance(t, str) for _, texts in messages for t in texts):
        raise malformed
    return messages


def _read_system(answer: dict[str, Any]) -> str:
    system = answer.get("system") or ""
    if not isinstance(system, str):
        raise RejectedError("the answer's `system` is not a string.")
    return system


def _extraction(draft: Draft, answer: dict[str, Any]) -> Extraction:
    values = answer.get("variable_values")
    if not isinstance(values, dict) or not all(isinstance(v, str) for v in values.values()):
        raise RejectedError("the answer has no `variable_values` of names and texts.")
    replies = [text for _, texts in _read_messages(answer) for text in texts]
    if len(replies) != sum(bool(p.text) and p.role != "system" for p in draft.parts):
        raise RejectedError("the answer has other messages than were sent.")
    places: dict[str, list[PartRange]] = {}
    notes = []
    for index, part in enumerate(draft.parts):
        if part.text:
            reply = _read_system(answer) if part.role == "system" else replies.pop(0)
            for name, span in align(part.text, reply, values):
                places.setdefault(name, []).append(PartRange(index, *span))
            if fill(reply, values)[0].split() != part.text.split():
                notes.append(f"The answer also reworded the {_role(part)} text. That was dropped.")
    lost = [f"`{one_line(name, 64)}`" for name in values if name not in places]
    if lost and not places:
        raise RejectedError(f"the prompt does not hold the value given for {', '.join(lost)}.")
    notes += [f"{name} cannot be a variable: the prompt does not hold its value." for name in lost]
    found = tuple(FoundValue(name, tuple(spots)) for name, spots in places.items())
    return Extraction(found, tuple(dict.fromkeys(notes)))


def _new_prompt(answer: dict[str, Any]) -> NewPrompt:
    messages = _read_messages(answer)
    if [role for role, _ in messages] not in (["user"], ["user", "assistant"]):
        raise RejectedError("the answer is not one user message with at most a prefill after it.")
    user, *prefill = ("\n\n".join(texts) for _, texts in messages)
    return NewPrompt(_read_system(answer), user, "".join(prefill))


def _rewrite(draft: Draft, new: NewPrompt) -> Rewrite:
    """The answer's one user message takes the place of the system text and all user messages."""
    texts, notes, user = [""] * len(draft.parts), [], new.user
    if draft.parts[0].role == "system" and new.system:
        texts[0] = new.system
    elif new.system:
        user = f"{new.system}\n\n{user}"
    elif draft.parts[0].role == "system" and draft.parts[0].text:
        notes.append("The system text was folded into the user message.")
    texts[_first_user(draft)] = user
    if draft.prefill is not None and draft.takes_prefill:
        texts[draft.prefill] = new.prefill
    elif new.prefill:
        notes.append(_DROPPED_PREFILL)
    return Rewrite(tuple(map(_from_endpoint, draft.parts, texts)), tuple(notes))


def _to_endpoint(part: DraftPart) -> str:
    if part.language not in _TRANSLATED:
        return part.text
    pieces, done = [], 0
    for use in templates.scan(part.language, part.text).placeholders:
        if use.start >= done and use.start != use.name_start:
            literal = templates.unescape(part.language, part.text[done : use.start])
            pieces += [literal, templates.spell("simple", use.name)]
            done = use.end
    return "".join(pieces) + templates.unescape(part.language, part.text[done:])


def _from_endpoint(part: DraftPart, text: str) -> str:
    if part.language not in _TRANSLATED:
        return text
    uses = templates.scan(part.language, part.text).placeholders
    written = {use.name: part.text[use.start : use.end] for use in uses}
    pieces, done = [], 0
    for use in templates.scan("simple", text).placeholders:
        spelling = written.get(use.name) or templates.spell(part.language, use.name)
        pieces += [templates.escape(part.language, text[done : use.start]), spelling]
        done = use.end
    return "".join(pieces) + templates.escape(part.language, text[done:])
