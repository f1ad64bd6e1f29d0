"""Hostile files, each under a 1 GiB cap on memory: `python -m benchmarks.hostile [NAME...]`."""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from benchmarks.measure import measure, tool

_TURN = "messages:\n- role: user\n  content: "
_MEGABYTE = 2**20


def _text(body: str, head: str = "", style: str = "|") -> str:
    return f"{head}{_TURN}{style}\n    " + body.replace("\n", "\n    ") + "\n"


def _filled(piece: str, head: str = "", style: str = "|") -> Callable[[], str]:
    """A text of 2 MB that is one piece over and over."""
    return lambda: _text("a " + piece * (2 * _MEGABYTE // len(piece.encode())), head, style)


def _bomb() -> str:
    levels = (f"x-{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))
    return f"x-0: &a0 [x]\n{''.join(levels)}{_TURN}Hi\n"


def _notebook(output: object) -> str:
    cell = {"cell_type": "code", "source": [_CALL], "outputs": [{"data": output}]}
    return json.dumps({"cells": [cell]})


def _promptfoo(count: int) -> str:
    """Prompts that each use a variable of their own, and one with no value."""
    prompts = "".join(f"- Answer {{{{value_{n}}}}} and {{{{other_{n}}}}}\n" for n in range(count))
    tests = "".join(f"- vars: {{value_{n}: a}}\n" for n in range(count))
    return f"providers: [anthropic:messages:claude-sonnet-5-6]\nprompts:\n{prompts}tests:\n{tests}"


_CALL = 'client.messages.create(model="claude-2.1")\n'
_JINJA = "template_format: jinja\n"
FILES: dict[str, Callable[[], str | bytes]] = {
    "100,000 nested brackets": lambda: "messages: " + "[" * 100_000 + "]" * 100_000,
    "alias bomb": _bomb,
    "cycle": lambda: "messages: &a [*a]\n",
    "200 MB": lambda: _TURN + "word " * 40 * _MEGABYTE,
    "binary": lambda: bytes(range(256)) * 4096,
    "5,000 parentheses in Jinja": lambda: _text(f"{{{{ {'(' * 5000}a{')' * 5000} }}}}", _JINJA),
    "50,000 unclosed {{": lambda: _text("{{a " * 50_000),
    "50,000 unclosed {{ in Jinja": lambda: _text("{{" * 50_000, _JINJA),
    "100,000 unclosed <a": lambda: _text("<a " * 100_000),
    "100,000 open tags": lambda: _text("<a>\nb\n" * 100_000),
    "100,000 repeated keys": lambda: f"{_TURN}Hi\n" + "a: 1\n" * 100_000,
    "40,000 bad messages": lambda: "messages:\n" + "- {role: usr, content: [1]}\n" * 40_000,
    "20,000 ignore comments": lambda: _text("a\u200b" * 999) + "# promptlint: ignore[a]\n" * 20_000,
    "2 MB of placeholders": _filled("{{a}} ", "variables: [b]\n"),
    "2 MB of braces": _filled("{"),
    "2 MB of format braces": _filled("{ }", "template_format: format\n"),
    "2 MB of spaces": _filled(" "),
    "2 MB of backticks": _filled("` ``"),
    "2 MB of fences": _filled("```a\n"),
    "2 MB of escapes": _filled("A.\\n", style=">"),
    "2 MB of folded lines": _filled("- ab\n", style=">"),
    "2 MB of zero widths": _filled("a\u200b"),
    "2 MB of mojibake": _filled("aÃ©"),
    "2 MB of key prefixes": _filled("sk-ant-api03-"),
    "app.py: 1 MB of brackets": lambda: _CALL + "([{" * 350_000,
    "app.py: 20,000 calls": lambda: _CALL * 20_000,
    "app.ts: 20,000 nested blocks": lambda: _CALL + "{" * 20_000 + "}" * 20_000,
    "app.py: a 9 MB table of numbers": lambda: f"{_CALL}TABLE = [{'1,' * 4_500_000}]\n",
    "app.ts: a 9 MB table of numbers": lambda: _CALL + "1,1,1,1,1,1,1,1,1,\n" * 475_000,
    "app.py: 9 MB of operators": lambda: _CALL + "- ~ " * 2_250_000,
    "app.py: 9 MB of escapes": lambda: f"{_CALL}x = '" + "\\n" * 4_500_000 + "'\n",
    "app.tsx: 9 MB of open elements": lambda: _CALL + "<a>\n" * 2_250_000,
    "app.py: 8,000 comment lines": lambda: f"{_CALL}def f():\n    pass\n" + "# Old.\n" * 8000,
    "app.ts: 80,000 comment lines": lambda: _CALL + "// Old.\n" * 80_000,
    "app.py: 200 MB": lambda: "# Data.\n" * 25_000_000 + _CALL,
    "app.ipynb: 45 MB of outputs": lambda: _notebook({"image/png": "iVBOR" * 9_000_000}),
    "app.ipynb: 45 MB of numbers": lambda: _notebook({"application/json": [0] * 15_000_000}),
    "promptfooconfig.yaml: 1,500 variables": lambda: _promptfoo(1500),
    "1,000 missing includes": lambda: (
        "messages:\n"
        + "".join(f"- {{role: user, content: !include {n}.md }}\n" for n in range(1000))
    ),
    "app.json: 100,000 brackets": lambda: '{"model": "claude-2.1", "a": ' + "[" * 100_000,
    "app.toml: 100,000 models": lambda: "".join(f'model{n} = "claude-2.1"\n' for n in range(10**5)),
}
"""A title may begin with the name of its file, which is otherwise a prompt file."""


def main() -> None:
    for title in sys.argv[1:] or FILES:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / (title.rpartition(": ")[0] or "a.prompt.yaml")
            content = FILES[title]()
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
            subprocess.run(["git", "init", "--quiet"], cwd=folder, check=True)
            command = [tool("promptlint"), "check", "--format=json", "--quiet", "--allow-empty"]
            run = measure(command, path.parent, 2**30)
            if run.code not in (0, 1):
                raise SystemExit(f"{title}: exit {run.code}\n{run.output[:2000]}")
            notices, brace, report = run.output.partition("{\n")
            rules = Counter(found["rule"] for found in json.loads(brace + report)["findings"])
            result = ", ".join(f"{count} {rule}" for rule, count in rules.items())
            result = result or ("skipped with a warning" if notices else "passes")
            print(
                f"{title:38} {run.processor_seconds:6.2f} s {run.megabytes:5.0f} MB  {result}",
                flush=True,
            )


if __name__ == "__main__":
    main()
