"""The libraries that fill templates: how each makes one, and how it is given its values.

A comment names the version whose source a row was read from.
"""

from typing import NamedTuple

from promptlint.prompt.fills import Engine


class Values(NamedTuple):
    """Where a method takes the values."""

    keywords: bool = False
    """Whether its keywords are the values."""
    position: int | None = None
    """The place of the argument that is a mapping of them."""
    name: str | None = None
    """The keyword of that argument."""


class Filler(NamedTuple):
    engine: Engine
    methods: dict[str, Values]
    """The methods that fill a template."""
    makers: str = ""
    """A pattern for the origin of each call that makes a template, or holds several."""
    texts: tuple[str, ...] = ()
    """The keywords by which a maker takes a text. The first may also be its first argument."""
    parts: tuple[str, ...] = ()
    """The keywords by which a maker takes other templates, or a list of them."""
    partials: tuple[str, ...] = ()
    """The methods that give some values ahead."""
    hiding: tuple[str, ...] = ()
    """The code that may give a template unseen values, if the file that makes it has any."""
    has_other_uses: bool = False
    """Whether the values also go to other things than the templates."""


_KEYWORDS = Values(keywords=True)
_MAPPING = Values(position=0, name="input")
_EITHER = Values(keywords=True, position=0)
_INPUTS = Values(position=0, name="inputs")

FORMAT = Filler(
    Engine("`format`", "format", "raises"), {"format": _KEYWORDS, "format_map": _MAPPING}
)
REPLACE = Engine("`replace`", "none", "kept")
JINJA = Filler(  # Jinja2 3.1.
    Engine("Jinja", "jinja", "blank"),
    {"render": _EITHER, "render_async": _EITHER},
    r"jinja2\.(?:\w+\.)?(?:Template|\w*Environment\(\)\.(?:from_string|get_template))",
    texts=("source",),
    hiding=("globals", "pass_context"),
)
STRICT_JINJA = JINJA.engine._replace(without_value="raises")
LANGCHAIN = Filler(  # langchain-core 1.9.6 and @langchain/core 1.5.1.
    Engine("LangChain", "format", "raises"),
    {
        **dict.fromkeys(("invoke", "ainvoke", "stream", "astream"), _MAPPING),
        **dict.fromkeys(("format", "format_messages", "format_prompt", "formatMessages"), _EITHER),
        **dict.fromkeys(("aformat", "aformat_messages", "predict", "run", "arun"), _EITHER),
    },
    r"@?langchain[\w./]*\.(?:(?:Chat|(?:System|Human|AI)Message)?PromptTemplate"
    r"(?:\.from_?(?:[tT]emplate|[mM]essages|file))?|LLMChain)",
    texts=("template", "template_file"),
    parts=("messages", "prompt"),
    partials=("partial",),
    hiding=(".partial_variables", ".input_variables", "memory=", "memory:", "memory,", "memory }"),
)
LLAMA_INDEX = Filler(  # llama-index-core 0.14.26 leaves a placeholder that has no value as it is.
    Engine("LlamaIndex", "crewai", "kept"),
    {"format": _KEYWORDS, "format_messages": _KEYWORDS},
    r"llama_index\.(?:\w+\.)*PromptTemplate",
    texts=("template",),
    partials=("partial_format",),
    hiding=("template_var_mappings", "function_mappings"),
)
CREWAI = Filler(  # crewai 1.15.53 fills nothing if it is given no inputs at all.
    Engine("CrewAI", "crewai", "raises"),
    {
        **dict.fromkeys(("kickoff", "kickoff_async", "akickoff"), _INPUTS),
        **dict.fromkeys(("train", "test"), _INPUTS._replace(position=2)),
    },
    r"crewai\.(?:\w+\.)?(?:Crew|Agent|Task)",
    texts=("description", "expected_output", "role", "goal", "backstory"),
    parts=("agents", "tasks"),
    hiding=("before_kickoff",),
    has_other_uses=True,
)
FILLERS = (JINJA, LANGCHAIN, LLAMA_INDEX, CREWAI)

LLAMA_INDEX_NAMES = {
    "text_qa_template": ("context_str", "query_str"),
    "summary_template": ("context_str", "query_str"),
    "refine_template": ("context_msg", "existing_answer", "query_str"),
    "context_template": ("context_str", "query_str"),
    "context_prompt": ("context_str", "query_str"),
    "condense_prompt": ("chat_history", "question"),
    "condense_question_prompt": ("chat_history", "question"),
}
"""By the keyword that takes a template, the names that LlamaIndex fills it with."""

CHAINING = frozenset({"pipe", "bind", "with_config", "withConfig", "with_retry", "withRetry"})
"""LangChain's methods whose result takes the same values as their owner."""
