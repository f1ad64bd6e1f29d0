"""Anthropic's SDKs, and Bedrock's."""

from promptlint.catalog.hosts import MESSAGES
from promptlint.formats.agents.loaders import REPLACED_MODELS
from promptlint.formats.code.libraries.rows import (
    RAW,
    Keys,
    Library,
    Pass,
    Route,
    When,
    lacking,
    lookalike,
    passes,
    runtime,
)

PYTHON_SDK = ("anthropic", "2.0")
"""The first release that sends the new version of the API."""
_MESSAGES = (
    rf"\.messages{RAW}\.(?:create|stream|parse|count_tokens|countTokens|tool_runner|toolRunner)"
)
_NO_OUTPUT_FORMAT = Keys(
    lacking("output_format"), raises=True, help="Give it as `format` in `output_config`."
)
_ANTHROPIC = Library(
    runtime("anthropic-sdk", verbatim=True),
    rf"anthropic\..*{_MESSAGES}",
    (Route(MESSAGES, host="anthropic", new_version_from=PYTHON_SDK),),
    "anthropic",
    "python",
    system=("system",),
    messages=("messages",),
    as_written=True,
    keys=(
        Keys(
            lacking("betas"),
            raises=True,
            help="Call `beta.messages`, which takes it.",
            callee=rf"\(\)\.messages{RAW}\.(?:create|stream)",
        ),
        _NO_OUTPUT_FORMAT._replace(callee=r"\(\)\.messages\.create"),
        _NO_OUTPUT_FORMAT._replace(callee=r"beta\.messages\.create", since="1.0"),
    ),
)
_ANTHROPIC_JS = _ANTHROPIC._replace(
    callee=rf".*@anthropic-ai/.*{_MESSAGES}",
    routes=(Route(MESSAGES, host="anthropic", new_version_from=("@anthropic-ai/sdk", "1.0")),),
    package="@anthropic-ai/sdk",
    language="typescript",
    keys=(),
)
_CONVERSE_PASSES = passes(
    "temperature topP>top_p maxTokens>max_tokens stopSequences>stop_sequences"
    " top_k thinking output_config anthropic_beta"
) + tuple(
    Pass("toolChoice", "tool_choice.type", When(given=f"toolChoice.{kind}"), becomes=kind)
    for kind in ("any", "tool")
)
_CONVERSE = Library(
    runtime("bedrock-converse"),
    r".*\.converse(?:_stream)?|@aws-sdk/client-bedrock-runtime\.Converse(?:Stream)?Command",
    (
        Route(MESSAGES, _CONVERSE_PASSES, When(vendor="anthropic"), "bedrock"),
        Route(host="bedrock"),
    ),
    model=("modelId",),
    options=("inferenceConfig", "additionalModelRequestFields", "toolConfig"),
    system=("system",),
    messages=("messages",),
    is_lookalike=True,
)
_INVOKE_PASSES = passes(
    "temperature top_p top_k max_tokens stop_sequences thinking output_config tool_choice"
    " anthropic_beta"
)
_INVOKE_MODEL = _CONVERSE._replace(
    runtime=runtime("bedrock-invoke"),
    callee=r".*\.invoke_model\w*|@aws-sdk/client-bedrock-runtime\.InvokeModel\w*Command",
    routes=(_CONVERSE.routes[0]._replace(passes=_INVOKE_PASSES), Route(host="bedrock")),
    options=("body",),
    serialized="body",
    system=("body.system",),
    messages=("body.messages",),
)
# These start Claude Code, which builds the request.
_AGENT_SDK = Library(
    runtime("agent-sdk"),
    r"claude_(?:agent|code)_sdk(?:\.types)?\.Claude(?:Agent|Code)Options",
    (Route(MESSAGES, host="anthropic"),),
    replaced_models=REPLACED_MODELS,
    system=("system_prompt",),
)


ROWS = (
    _ANTHROPIC,
    _ANTHROPIC_JS,
    _CONVERSE,
    _INVOKE_MODEL,
    _AGENT_SDK,
    _AGENT_SDK._replace(
        callee=r"@anthropic-ai/claude-(?:agent-sdk|code)\.query",
        model=("options.model",),
        system=("options.systemPrompt",),
        messages=("prompt",),
    ),
)
LOOKALIKES = (lookalike(_ANTHROPIC, _MESSAGES), lookalike(_ANTHROPIC_JS, _MESSAGES))
ENDPOINTS = (
    Library(
        runtime("http", verbatim=True),
        r"/v1/messages(?:/count_tokens)?",
        (Route(MESSAGES, host="anthropic"),),
        system=("system",),
        messages=("messages",),
        as_written=True,
    ),
)
