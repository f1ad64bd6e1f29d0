"""The request family: sampling, length and stop sequences."""

from collections.abc import Iterator

from promptlint.catalog.hosts import MESSAGES
from promptlint.prompt.tokens import fewest_tokens
from promptlint.rules.base import Context, Problem, Request, Severity, rule, unsafe_fix
from promptlint.rules.fields import (
    goes_to_claude,
    may_have_beta,
    model_name,
    newer_api_version,
    number,
    parameter,
    severity_for,
    type_of,
    value_of,
)
from promptlint.source.edits import RemoveItem, RemoveKey, SetValue
from promptlint.source.tree import Entry, Scalar, items_of

# Each parameter's highest valid value. invalid-field reports a higher one.
_SAMPLING = {"temperature": 2, "top_p": 1, "top_k": float("inf")}
# What models without sampling let through. Whether `top_p: 1` passes is unconfirmed.
_DEFAULTS = {"temperature": (1,), "top_p": (0.99, 1), "top_k": ()}
_LONG_OUTPUT, _BATCH_OUTPUT = 128_000, 300_000


def sampling_values(request: Request) -> dict[str, tuple[Entry, float]]:
    values = {}
    for name, highest in _SAMPLING.items():
        if name in request.call.parameters and (entry := parameter(request, name)):
            value = number(request, entry.value)
            if value is not None and 0 <= value <= highest:
                values[name] = entry, value
    return values


def version_refuses_sampling(request: Request, context: Context) -> bool:
    if request.call.api_version:  # The SDKs send theirs to the clouds too.
        applies = not request.foreign and request.host in ("anthropic", "bedrock", "vertex")
    else:
        applies = request.resolved is not None and request.host == "anthropic"
    return applies and newer_api_version(request, context) is not None


def clashes_with_thinking(request: Request, context: Context) -> list[tuple[Entry, str]]:
    """The sampling parameters that thinking rules out, each with what would be allowed."""
    model, mode = request.model, type_of(request, "thinking")
    if mode not in ("enabled", "adaptive") or model is None or mode not in (model.thinking or ()):
        return []
    if model.sampling in ("none", None) or version_refuses_sampling(request, context):
        return []
    clashes = []
    for name, (entry, value) in sampling_values(request).items():
        if name == "top_k":
            clashes.append((entry, "must be left out"))
        elif value < (1 if name == "temperature" else 0.95):
            clashes.append(
                (entry, "must be 1" if name == "temperature" else "must be 0.95 or more")
            )
    return clashes


@rule("request/sampling-unsupported", "error", Request, fix="unsafe", apis=(MESSAGES,))
def sampling_unsupported(request: Request, context: Context) -> Iterator[Problem]:
    """`temperature`, `top_p` or `top_k` is set, and the model or the API version refuses it.

    Models from 4.7 on take only the default values. Under API version 2026-10-21 no model takes the
    parameters at all. A call's version comes from its library's locked release or its own header,
    and otherwise from the config's `api-version`.

    From version 1.0 on, the Python SDK raises `TypeError` for them. A call is an error where the
    repository locks such a version, and a warning where it lists the SDK with no upper bound.
    With `--model`, a value that a program computes gets a note.

    OpenAI's models take only the default `temperature`, `top_p` and penalties, and no `logprobs`,
    while they reason. The Gemini API refuses penalties. Gemini ignores sampling from 3.6 on, which
    is a note.

    Bad:
        model: claude-opus-5-5
        temperature: 0
        messages:
          - role: user
            content: Name three rivers.

    Good:
        model: claude-opus-5-5
        messages:
          - role: user
            content: Name three rivers.
    """
    for name in _SAMPLING:
        entry = request.call.parameters.get(name)
        if entry and (refusal := _sampling_refusal(request, context, name)):
            message, severity = refusal
            # Code that computes both the model and the value may already match them up.
            is_unsure = severity == "note" and request.call.model is None
            fix = None if is_unsure else unsafe_fix(RemoveKey(entry.key))
            yield Problem(entry.span, message, f"Remove `{entry.key.value}`.", fix, severity)


def _sampling_refusal(
    request: Request, context: Context, name: str
) -> tuple[str, Severity | None] | None:
    model, sdk = request.model, request.call.sdk
    known = sampling_values(request).get(name)
    severity = severity_for(request, name)
    is_served = model is not None or request.resolved is None
    if is_served and known and not sdk and version_refuses_sampling(request, context):
        version = f"API version {newer_api_version(request, context)}"
        sender = ", which this call sends," if request.call.api_version else ""
        return f"{version}{sender} refuses `{name}` on every model", severity
    no_sampling = model is not None and model.sampling == "none"
    if no_sampling and known and known[1] not in _DEFAULTS[name]:
        return (
            f"{model_name(request)} has no sampling settings, and refuses this `{name}`",
            severity,
        )
    if sdk:
        fault = f"From version 1.0 on, the Python SDK raises `TypeError` for `{name}`"
        if sdk.certain:
            return f"{fault}, and {sdk.file} asks for such a version", None
        return f"{fault}, and {sdk.file} does not rule those versions out", "warning"
    is_computed = request.prompt.runtime.program and request.call.parameters[name].value.dynamic
    if no_sampling and is_computed and request.migrating:
        return (
            f"{model_name(request)} has no sampling settings, and refuses most values of `{name}`",
            "note",
        )
    return None


@rule("request/sampling-conflict", "error", Request, fix="unsafe", apis=(MESSAGES,))
def sampling_conflict(request: Request, context: Context) -> Iterator[Problem]:
    """`temperature` and `top_p` are both set, and the model takes only one.

    Bad:
        model: claude-haiku-4-5
        temperature: 0.5
        top_p: 0.8
        messages:
          - role: user
            content: Name three rivers.

    Good:
        model: claude-haiku-4-5
        temperature: 0.5
        messages:
          - role: user
            content: Name three rivers.
    """
    model = request.model
    if "top_p" not in request.call.parameters or model is None or model.sampling != "one":
        return
    values = sampling_values(request)
    sdk = request.call.sdk
    if "temperature" not in values or "top_p" not in values or (sdk and sdk.certain):
        return
    if not version_refuses_sampling(request, context) and not clashes_with_thinking(
        request, context
    ):
        # Keep the one that has an effect.
        neutral = values["temperature"][1] == 1 and values["top_p"][1] < 1
        entry = values["temperature" if neutral else "top_p"][0]
        message = f"{model_name(request)} takes `temperature` or `top_p`, but not both"
        help = f"Remove `{entry.key.value}`."
        fix = unsafe_fix(RemoveKey(entry.key))
        yield Problem(entry.span, message, help, fix, severity_for(request, "top_p"))


@rule("request/max-tokens-limit", "error", Request, fix="unsafe", apis=(MESSAGES,))
def max_tokens_limit(request: Request, context: Context) -> Iterator[Problem]:
    """The length of the reply is above the most that the model can write.

    In a batch, the beta `output-300k-2026-03-24` raises a limit of 128,000 to 300,000.

    Bad:
        model: claude-opus-5-5
        max_tokens: 200000
        messages:
          - role: user
            content: Name three rivers.

    Good:
        model: claude-opus-5-5
        max_tokens: 128000
        messages:
          - role: user
            content: Name three rivers.
    """
    cap = request.model.max_output if request.model else None
    node = value_of(request, "max_tokens")
    if not cap or not isinstance(node, Scalar) or (tokens := number(request, node) or 0) <= cap:
        return
    if cap == _LONG_OUTPUT and tokens <= _BATCH_OUTPUT and may_have_beta(request, "output-300k"):
        return
    message = f"{model_name(request)} writes at most {cap:,} tokens, and refuses a higher limit"
    fix = unsafe_fix(SetValue(node, str(cap) if node.is_text else cap))
    severity = severity_for(request, "max_tokens")
    yield Problem(node.site, message, f"Write {cap} or less.", fix, severity)


@rule("request/context-overflow", "error", Request, apis=(MESSAGES,))
def context_overflow(request: Request, context: Context) -> Iterator[Problem]:
    """The prompt's own text is longer than the model's context window.

    Tokens cannot be counted offline, so this goes by a lower bound: one token a word, or one for
    eight characters if that is more. A prompt can pass and still be too long. In the example,
    `<word x 250000>` stands for that many words.

    Bad:
        model: claude-haiku-4-5
        messages:
          - role: user
            content: <word x 250000>

    Good:
        model: claude-haiku-5-5
        messages:
          - role: user
            content: <word x 250000>
    """
    window = request.model.context if request.model else None
    texts = request.prompt.texts
    if window is None or sum(len(text.value) for text in texts) <= window:
        return
    # Branches and comments keep part of a template from being sent.
    sent = [t for t in texts if not any(mark in t.value for mark in ("{%", "{#", "{{!"))]
    counts = {text: fewest_tokens(text.value) for text in sent}
    together = request.prompt.runtime.known and request.call.has_turns
    total = sum(counts.values()) if together else max(counts.values(), default=0)
    if total > window:
        yield Problem(
            max(counts, key=counts.__getitem__).span(0, 20),
            f"The prompt is at least {total:,} tokens long, and {model_name(request)} takes "
            f"{window:,}",
            "Shorten it, or use a model with a larger context window.",
        )


@rule("request/blank-stop-sequence", "error", Request, fix="unsafe", apis=(MESSAGES,))
def blank_stop_sequence(request: Request, context: Context) -> Iterator[Problem]:
    r"""A stop sequence is only whitespace, which the API refuses.

    Bad:
        stop_sequences: ["\n\n"]
        messages:
          - role: user
            content: Name three rivers.

    Good:
        stop_sequences: ["\n\nQuestion:"]
        messages:
          - role: user
            content: Name three rivers.
    """
    entry = parameter(request, "stop_sequences")
    if entry is None or not goes_to_claude(request):
        return
    items = items_of(entry.value)
    for item in items:
        if isinstance(item, Scalar) and item.is_text and not item.value.strip():
            fix = unsafe_fix(RemoveItem(item) if len(items) > 1 else RemoveKey(entry.key))
            message = "The API refuses a stop sequence that is only whitespace"
            yield Problem(item.site, message, "Remove it, or add a visible character.", fix)
