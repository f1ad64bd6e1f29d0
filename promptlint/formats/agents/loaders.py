"""What each loader does with its files. All that a new version may change is data here.

Claude Code's behaviour is that of the version below. Copilot's is from VS Code's source:
`promptFileParser.ts` at 01a5990 and `yaml.ts` at 025b30c. Cursor's source is not public.
"""

from typing import NamedTuple

from promptlint.prompt import Prompt, Runtime
from promptlint.syntax.markdown import Markdown
from promptlint.syntax.markdown.document import MarkdownDocument
from promptlint.syntax.markdown.repair import Quoting

# What follows is true of Claude Code 2.1.358.
MARKDOWN = Markdown(Quoting(key=r"[A-Za-z_-]++", value_holds=r"[{}\[\]*&#!|>%@`]|: "))
"""With Claude Code's repair of a header. It also reads Cursor's bare globs."""
OTHER_MARKDOWN = Markdown(MARKDOWN.quoting, notes_duplicates=False)
"""For other loaders. What they make of a repeated key is not known, so it is no finding."""
MAX_DESCRIPTION = 1024
"""The limit for a skill in the Agent Skills specification."""
CUT_DESCRIPTION = 1536
"""Where Claude Code cuts a skill's description."""
TOOL_NAME = r"(?!(?:All|ALL|Any|Every\w*|Full|None|No|Default|Inherit)\b)[A-Z*]|mcp__"
"""How a tool's name starts, unless it is a word for "all" or "none". A list of the names would
soon be out of date."""
SKILL_NAME = r"(?!.{65})[^\W_]++(?:-[^\W_]++)*+"
"""A skill's name in the Agent Skills specification, which also wants it in lower case."""
REPLACED_MODELS = r"claude-opus-4(?:-[01])?(?:-\d{8})?"
"""The retired ids in whose place Claude Code sends the current Opus."""
PLACEHOLDER = r"\$ARGUMENTS(?:\[\d++\])?|\$\d++(?!\w|\.\d)|\$\{[\w:.-]++[^{}\n]*+\}|!`[^`\n]++`"
"""What a loader replaces in a body: arguments, variables, and commands that it runs."""


class Loader(NamedTuple):
    """How one program reads one kind of file."""

    format: str
    program: str
    keys: frozenset[str]
    without_header: str = ""
    """What becomes of a file whose header is not read. Empty if that is not known."""
    required: tuple[str, ...] = ()
    """The keys without which the file is skipped."""
    needs_description: bool = False
    """Whether the model chooses the file by its description."""
    counts_from_zero: bool = False
    """Whether `$0` stands for the first argument."""
    mistaken_keys: tuple[tuple[str, str], ...] = ()
    """A key that is ignored, in lower case and without `-` or `_`, and the key that was meant."""

    def meant_by(self, key: str) -> str | None:
        """The key that was meant, if this is one of the mistaken keys."""
        folded = key.lower().replace("-", "").replace("_", "")
        return None if key in self.keys else dict(self.mistaken_keys).get(folded)


CLAUDE_CODE = "Claude Code"
COPILOT = "Copilot"

_COMMAND_KEYS = frozenset(
    {"name", "description", "license", "compatibility", "metadata", "allowed-tools"}
    | {"when_to_use", "argument-hint", "arguments", "disable-model-invocation", "user-invocable"}
    | {"disallowed-tools", "model", "effort", "context", "agent", "background", "hooks", "paths"}
    | {"shell"}
)
_SUBAGENT_KEYS = frozenset(
    {"name", "description", "tools", "disallowedTools", "model", "permissionMode", "maxTurns"}
    | {"skills", "mcpServers", "hooks", "memory", "background", "effort", "isolation", "color"}
    | {"initialPrompt"}
)
_COPILOT_KEYS = frozenset({"name", "description", "argument-hint", "model", "tools"})

SKILL = Loader(
    "skill",
    CLAUDE_CODE,
    _COMMAND_KEYS,
    "the skill loses its description and settings",
    needs_description=True,
    counts_from_zero=True,
)
COMMAND = Loader(
    "command", CLAUDE_CODE, _COMMAND_KEYS, "the command loses its settings", counts_from_zero=True
)
PLUGIN_SUBAGENT = Loader(
    "subagent",
    CLAUDE_CODE,
    _SUBAGENT_KEYS,
    "the agent loses its description and gets every tool",
    needs_description=True,
    mistaken_keys=(("allowedtools", "tools"), ("disallowedtools", "disallowedTools")),
)
PROJECT_SUBAGENT = PLUGIN_SUBAGENT._replace(
    without_header="Claude Code skips this agent", required=("name", "description")
)
COPILOT_PROMPT = Loader(
    "copilot", COPILOT, _COPILOT_KEYS | {"agent", "mode"}, "VS Code loses settings"
)
COPILOT_AGENT = COPILOT_PROMPT._replace(
    keys=_COPILOT_KEYS
    | {"agents", "handoffs", "target", "mcp-servers", "hooks", "infer"}
    | {"user-invocable", "user-invokable", "disable-model-invocation"}
)
COPILOT_INSTRUCTIONS = COPILOT_PROMPT._replace(
    keys=frozenset({"name", "description", "applyTo", "excludeAgent"}),
    mistaken_keys=(("appliesto", "applyTo"),),
)
CURSOR = Loader("cursor", "Cursor", frozenset())

OWN_KEYS = frozenset(
    {"agent", "agents", "argument", "contexts", "hook", "licence", "mode", "path", "skill", "tool"}
)
"""Keys that are one letter from a loader's, and that teams use for purposes of their own."""


class AgentFile(Prompt):
    """A prompt that one of these loaders reads."""

    __slots__ = ("document", "in_claude_code", "loader", "misplaced")

    def __init__(self, runtime: Runtime, document: MarkdownDocument, loader: Loader) -> None:
        super().__init__(runtime, document.header or document.body)
        self.document = document
        self.loader = loader
        self.in_claude_code = False
        """Whether it is under `.claude/` or in a plugin. Other programs load skills too."""
        self.misplaced: str | None = None
        """For a skill that no loader finds, the path that it should have, from its folder."""
