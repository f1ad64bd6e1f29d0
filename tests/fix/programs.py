"""Generates small programs that call a model, and runs them against a client that only records."""

import json
import subprocess
import sys

MOVES = {"anthropic": ("claude-opus-4-5", "claude-sonnet-5-6"), "openai": ("gpt-4o", "gpt-6-luna")}
_STAYING = {"anthropic": "claude-haiku-4-5", "openai": "gpt-4.1"}
_METHODS = {"anthropic": "messages.create", "openai": "chat.completions.create"}
_IDS = ("literal", "constant", "imported", "environment", "choice")
_HOLDERS = ("inline", "inline", "whole", "part", "imported part", "assigned")
_OTHER_USES = ("none", "none", "read", "keys", "second call", "staying call", "function")


class _Python:
    suffix, comment = ".py", "#"
    anthropic = "import os, anthropic\nclient = anthropic.Anthropic()"
    openai = "import os, openai\nclient = openai.OpenAI()"
    define, export, require = "{} = {}", "{} = {}", "from {1} import {0}"
    environment, choice = 'os.environ.get("UNSET_MODEL", {})', "{0} if os.sep else {0}"
    entry, argument, spread, call = '"{}": {}', "{}={}", "**{}", "client.{}({})"
    keys, function = "note(sorted({}))", 'def show(p): note(p["temperature"])\nshow({})'


class _JavaScript:
    suffix, comment = ".js", "//"
    anthropic = 'const Sdk = require("@anthropic-ai/sdk");\nconst client = new Sdk();'
    openai = 'const OpenAI = require("openai");\nconst client = new OpenAI();'
    define, export = "const {} = {};", "exports.{} = {};"
    require = 'const {{ {0} }} = require("./{1}");'
    environment, choice = "process.env.UNSET_MODEL ?? {}", "process.pid ? {0} : {0}"
    entry, argument, spread, call = "{}: {}", "{}: {}", "...{}", "client.{}({{{}}});"
    keys, function = "note(Object.keys({}));", "const show = (p) => note(p.temperature);\nshow({});"


LANGUAGES = {"python": _Python, "javascript": _JavaScript}


def _laid_out(dice, language, entries):
    """The inside of a pair of brackets, in one of the ways that people write it."""
    entries, remark = dice.sample(entries, len(entries)), f"  {language.comment} a, b"
    return dice.choice(
        [
            ", ".join(entries),
            ",".join(entries) + ",",
            ",\n    ".join(entries),
            "\n    " + ",\n    ".join(entries) + "\n",
            "".join(f"\n\t{entry},{dice.choice(['', remark])}" for entry in entries) + "\n",
            "\n    " + "\n  , ".join(entries) + "\n",
            "\n    " + f"{remark}\n  , ".join(entries) + "\n",
            "".join(entry + dice.choice([", ", ",\n", "\n,", "\n,\n"]) for entry in entries),
        ]
    )


def generate(dice, language, vendor, name):
    """The files of one program by their paths, and whether its call shares nothing."""
    lines, exported = [getattr(language, vendor)], []

    def bound(word, value, is_imported=False):
        variable = f"{word}_{name}".upper()
        if is_imported:
            exported.append(language.export.format(variable, value))
            lines.append(language.require.format(variable, f"{name}_config"))
        else:
            lines.append(language.define.format(variable, value))
        return variable

    def mapping(fields):
        entries = [language.entry.format(*field) for field in fields.items()]
        return "{" + _laid_out(dice, language, entries) + "}"

    def send(fields, *spreads):
        arguments = [language.argument.format(*field) for field in fields.items()]
        arguments += map(language.spread.format, spreads)
        lines.append(language.call.format(_METHODS[vendor], _laid_out(dice, language, arguments)))

    model, source = json.dumps(MOVES[vendor][0]), dice.choice(_IDS)
    if source != "literal":
        value = getattr(language, source, "{}").format(model)
        model = bound("model", value, source == "imported")
    temperature = dice.choice(["0.2", "(0.2)", "", ""]) or bound("warmth", "0.2")
    options = {"temperature": temperature, "max_tokens": "4000"}
    own = {"model": model, "messages": '[{"role": "user", "content": "Hi"}]'}
    holder, use, shared = dice.choice(_HOLDERS), dice.choice(_OTHER_USES), None
    if holder == "inline":
        send(own | options)
    elif holder == "whole":
        send({}, shared := bound("request", mapping(own | options)))
    elif holder == "assigned":
        shared = bound("options", mapping({"max_tokens": "4000"}))
        lines.append(f'{shared}["temperature"] = {temperature};')
        send(own, shared)
    else:
        is_imported = holder == "imported part"
        options |= {"temperature": "0.2"} if is_imported else {}
        send(own, shared := bound("options", mapping(options), is_imported))
    if shared and use in ("keys", "function"):
        lines.append(getattr(language, use).format(shared))
    elif shared and use == "read":
        lines.append(f'note([{shared}["temperature"], {shared}["max_tokens"]]);')
    elif shared and use != "none" and holder != "whole":
        send(own | ({"model": f'"{_STAYING[vendor]}"'} if use == "staying call" else {}), shared)
    files = {f"{name}_main": lines, f"{name}_config": exported}
    newline = dice.choice(["\n", "\n", "\r\n"])
    texts = {path: "\n".join([*body, ""]) for path, body in files.items() if body}
    programs = {path + language.suffix: text.replace("\n", newline) for path, text in texts.items()}
    return programs, holder == "inline"


_PYTHON_RUNNER = """
import builtins, glob, json, runpy, sys
from types import SimpleNamespace as Bag
def create(**request): events.append({"request": json.loads(json.dumps(request))})
client = Bag(messages=Bag(create=create), chat=Bag(completions=Bag(create=create)))
sys.modules.update(anthropic=Bag(Anthropic=lambda: client), openai=Bag(OpenAI=lambda: client))
builtins.note = lambda value: events.append({"note": value})
results = {}
for path in glob.glob("*_main.py"):
    events = results[path] = []
    runpy.run_path(path)
print(json.dumps(results))
"""
_NODE_RUNNER = """
const Module = require("module"), load = Module._load, results = {};
let events;
const create = (request) => events.push({ request: JSON.parse(JSON.stringify(request)) });
function Client() { return { messages: { create }, chat: { completions: { create } } }; }
Module._load = (name, ...rest) => (/^openai|^@anthropic/.test(name) ? Client : load(name, ...rest));
globalThis.note = (note) => events.push({ note });
for (const path of require("fs").readdirSync(".").filter((name) => name.endsWith("_main.js"))) {
  events = results[path] = [];
  require(`./${path}`);
}
console.log(JSON.stringify(results));
"""


def run_all(language, folder):
    """By program, what it sent and what it noted. They all run in one process."""
    python = [sys.executable, "-B", "-c", _PYTHON_RUNNER]
    command = python if language is _Python else ["node", "-e", _NODE_RUNNER]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)
