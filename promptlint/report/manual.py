"""The rules' manual: for the terminal, and as the page docs/rules.md."""

import textwrap

from promptlint.report.plain import table
from promptlint.rules import AnyRule
from promptlint.rules.manual import DEFAULT_FILE, FAMILIES, Manual, manual, rules_by_family

_PREFACE = """\
# Rules

<!-- Generated from the rules' docstrings by `python -m promptlint.report.manual`. -->

An **error** will fail, or is certainly not what the author meant. A **warning** is very likely a
mistake. A **note** never fails a run. `promptlint rule ID` prints any entry of this page, and
[config.md](config.md) shows how to select and suppress rules, and how to change their levels.

The model and request families apply to the catalogue's models, in any provider's spelling, and
only to what the file's runtime passes on. When a file in promptlint's own format names no model,
`prefill-whitespace`, `blank-stop-sequence` and the rules on the structure of tools and cache marks
still apply. None of them has been tried against a hosted API: they follow the vendors'
documentation and the source of their SDKs.
"""
# The language of a Markdown code block, by the suffix of the example's file.
_LANGUAGES = {
    **{suffix: suffix for suffix in ("yaml", "json", "toml", "tsx")},
    "yml": "yaml",
    "py": "python",
    "ts": "typescript",
    "js": "javascript",
    "md": "markdown",
}


def rule_table(rules: list[AnyRule]) -> str:
    rows = [[r.id, r.family, r.severity, r.fix or "", manual(r).summary] for r in rules]
    return table([["RULE", "FAMILY", "LEVEL", "FIX", "FINDS"], *rows])


def explanation(rule: AnyRule) -> str:
    entry = manual(rule)
    parts = [f"{rule.id}: {_facts(rule)}", entry.summary, entry.details]
    parts += text_examples(entry)
    return "\n\n".join(filter(None, parts)) + "\n"


def markdown() -> str:
    families = rules_by_family()
    parts = [_PREFACE.rstrip(), "| Family | Rules |\n|---|---|"]
    for family, rules in families.items():
        parts[-1] += f"\n| {family} | {', '.join(f'[{r.id}](#{r.id})' for r in rules)} |"
    for family, rules in families.items():
        parts += [f"## The {family} family", FAMILIES[family]]
        for rule in rules:
            entry = manual(rule)
            parts += [f"### {rule.id}", f"{entry.summary} *({_facts(rule)})*", entry.details]
            parts += markdown_examples(entry)
    return "\n\n".join(filter(None, parts)) + "\n"


def _facts(rule: AnyRule) -> str:
    return f"{rule.severity}, {f'{rule.fix} fix' if rule.fix else 'no fix'}"


def text_examples(entry: Manual) -> list[str]:
    return [
        f"{title}:\n{textwrap.indent(text, '    ').rstrip()}" for title, text in _examples(entry)
    ]


def markdown_examples(entry: Manual) -> list[str]:
    suffix = entry.file.rpartition(".")[2]
    blocks = []
    for title, text in _examples(entry):
        fence = "````" if "```" in text else "```"
        language = "yaml" if text is entry.prompt else _LANGUAGES.get(suffix, "text")
        blocks.append(f"{title}:\n\n{fence}{language}\n{text}{fence}")
    return blocks


def _examples(entry: Manual) -> list[tuple[str, str]]:
    where = "" if entry.file == DEFAULT_FILE else f", in `{entry.file}`"
    examples = [("Committed", entry.base), (f"In `{DEFAULT_FILE}`", entry.prompt)]
    examples += [(f"Bad{where}", entry.bad), ("Good", entry.good)]
    return [(title, text) for title, text in examples if text]


if __name__ == "__main__":
    print(markdown(), end="")
