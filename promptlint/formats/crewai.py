"""CrewAI's `agents.yaml` and `tasks.yaml`: each entry is a prompt."""

from promptlint.formats import calls
from promptlint.formats.base import Hints, YamlFormat
from promptlint.prompt import Call, KnownKeys, Prompt, Runtime, Text
from promptlint.source.tree import Mapping, Node, entries_of

RUNTIME = Runtime("crewai")

_AGENT_TEXTS = ("role", "goal", "backstory")
_TASK_TEXTS = ("description", "expected_output")
_AGENT_KEYS = frozenset(
    {*_AGENT_TEXTS, "llm", "function_calling_llm", "tools", "verbose", "allow_delegation"}
    | {"max_iter", "max_rpm", "max_execution_time", "max_retry_limit", "allow_code_execution"}
)
_TASK_KEYS = frozenset(
    {*_TASK_TEXTS, "agent", "agents", "context", "tools", "async_execution", "human_input"}
    | {"output_file", "output_files", "output_json", "output_pydantic"}
)
# A test case has a description and an expected output too.
_TEST_KEYS = frozenset({"input", "inputs", "command", "cmd", "args", "query", "question", "prompt"})


def recognise(root: Node, hints: Hints) -> str | None:
    for _, entry in entries_of(root).values():
        keys = entries_of(entry).keys()
        if "backstory" in keys and ("role" in keys or "goal" in keys):
            return "it has entries with `role`, `goal` and `backstory`"
        is_task = "agent" in keys or _TEST_KEYS.isdisjoint(keys)
        if is_task and all(Text.of(entry.get(key)) for key in _TASK_TEXTS):
            return "it has entries with `description` and `expected_output`"
    return None


def read(root: Node, hints: Hints) -> list[Prompt]:
    entries = entries_of(root).items()
    prompts = [_read_entry(name, node) for name, (_, node) in entries if isinstance(node, Mapping)]
    return [prompt for prompt in prompts if prompt.texts]


def _read_entry(name: str, node: Mapping) -> Prompt:
    prompt = Prompt(RUNTIME, node, name)
    is_agent = any(key in node.entries for key in _AGENT_TEXTS)
    texts = [Text.of(node.get(key), "system") for key in _AGENT_TEXTS]
    if not is_agent or "expected_output" in node.entries:
        texts += [Text.of(node.get(key), "user") for key in _TASK_TEXTS]
    prompt.texts = [text for text in texts if text]
    for text in prompt.texts:
        text.language = "crewai"
    models = filter(None, map(node.get, ("llm", "function_calling_llm", "model")))
    prompt.calls = [_call(model) for model in models] or [Call(None, {}, has_turns=False)]
    prompt.known_keys = [KnownKeys(node, _AGENT_KEYS if is_agent else _TASK_KEYS)]
    return prompt


def _call(llm: Node) -> Call:
    model = calls.model_text(llm.get("model") or llm)
    # `llm: claude_llm` names a method of the crew's class.
    in_code = model is not None and (
        model.value.isidentifier() or not any(map(str.isdigit, model.value))
    )
    provider = calls.RUN_TIME if in_code else llm.string("provider") or ""
    return Call(model, calls.parameters(llm), provider, has_turns=False)


FORMAT = YamlFormat(RUNTIME.name, recognise, read)
