"""The import that `extract` adds works in each way that the program could be run before."""

import json
import sys

import pytest

from tests.compile.tools import output_of

ROLE = "You are a helpful assistant. Answer in one sentence."
PYTHON = f'PROMPT = "{ROLE}"\nprint(PROMPT)\n'
MAIN = f'PROMPT = "{ROLE}"\nif __name__ == "__main__":\n    print(PROMPT)\n'
SCRIPT = f'const PROMPT = "{ROLE}";\nconsole.log(PROMPT);\n'
PACKAGE = {"app/__init__.py": "", "app/util.py": "", "app/bots/__init__.py": ""}

# The files, of which the first is extracted; commands; flags; and the line that is added.
LAYOUTS = {
    "script": ({"chat.py": "#!/usr/bin/env python\n" + PYTHON}, ["chat.py"], "", "import comp"),
    "future": (
        {"chat.py": '"""Chat."""\nfrom __future__ import annotations\n' + PYTHON},
        ["chat.py"],
        "",
        "annotations\n\nimport compiled_prompts\n",
    ),
    "script in a folder": (
        {"tools/chat.py": "import util\n" + PYTHON, "tools/util.py": ""},
        ["tools/chat.py"],
        "",
        "import util\nimport compiled_prompts\n",
    ),
    "script or module": (
        {"app/chat.py": MAIN, **PACKAGE},
        ["app/chat.py", "-m app.chat"],
        "",
        "if __package__:",
    ),
    "absolute": (
        {"app/bots/chat.py": "import app.util\n" + PYTHON, **PACKAGE},
        ["-m app.bots.chat"],
        "",
        "from app import compiled_prompts\n",
    ),
    "relative": (
        {"app/bots/chat.py": "from .. import util\n" + PYTHON, **PACKAGE},
        ["-m app.bots.chat"],
        "",
        "from .. import compiled_prompts\n",
    ),
    "sorted among its package's imports": (
        {"app/chat.py": "import os\n\nfrom app.bots import *\n" + PYTHON, **PACKAGE},
        ["-m app.chat"],
        "",
        "\nfrom app import compiled_prompts\nfrom app.bots import *\n",
    ),
    "imported only by a neighbour": (
        {
            "app/bots/texts.py": PYTHON,
            "app/bots/chat.py": "from . import texts\nfrom app import util",
            **PACKAGE,
        },
        ["-m app.bots.chat"],
        "",
        "from app import compiled_prompts\n",
    ),
    "the usual names are taken": (
        {"app/chat.py": MAIN, "app/app_prompts.py": "x = 1", "compiled_prompts.py": "", **PACKAGE},
        ["app/chat.py", "-m app.chat"],
        "",
        "import app_compiled_prompts\n",
    ),
    "imported from a folder that is no package": (
        {"src/bots/chat.py": PYTHON, "src/__init__.py": "", "src/main.py": "import bots.chat"},
        ["src/main.py"],
        "",
        "from bots import compiled_prompts\n",
    ),
    "path set first": (
        {
            "app/chat.py": "import sys\nsys.path.append('.')\nfrom app import util\n" + MAIN,
            **PACKAGE,
        },
        ["app/chat.py"],
        "",
        "from app import util\nfrom app import compiled_prompts\n",
    ),
    "circle": (
        {
            "app/chat.py": PYTHON,
            "app/__init__.py": "from .chat import PROMPT",
            "m.py": "import app",
        },
        ["m.py"],
        "",
        "from . import compiled_prompts\n",
    ),
    "name in use": (
        {
            "chat.py": "def f(prompts):\n"
            + "".join(f"    {x}\n" for x in PYTHON.splitlines())
            + "f(1)"
        },
        ["chat.py"],
        "--module prompts.py",
        "import prompts as compiled_prompts\n\n\ndef f",
    ),
    "module outside the package": (
        {"app/chat.py": PYTHON, "main.py": "import app.chat", **PACKAGE},
        ["main.py"],
        "--module gen/prompts.py",
        "from gen import prompts\n",
    ),
    "folder of plug-ins": (
        {
            "cogs/chat.py": "import util\n" + PYTHON + "setup = int\n",
            "util.py": "",
            "bot.py": "import importlib, os\nfor name in os.listdir('cogs'):\n"
            "    importlib.import_module(f'cogs.{name[:-3]}').setup()\n",
        },
        ["bot.py"],
        "",
        "import util\nimport compiled_prompts\n",
    ),
    "installed package that a script goes through": (
        {
            "app/chat.py": "import app.util\n" + PYTHON,
            "pyproject.toml": '[project]\nname = "app"\n',
            "docs/make.py": "for name in os.listdir('app'): importlib.import_module(name)\n",
            **PACKAGE,
        },
        ["-m app.chat"],
        "",
        "from app import compiled_prompts\n",
    ),
    "imported, and run by a command in the manual": (
        {"app/chat.py": PYTHON, "m.py": "import app.chat", "README.md": "python app/chat.py"},
        ["app/chat.py", "m.py"],
        "",
        "if __package__:",
    ),
    "folder that its index goes through": (
        {
            "commands/chat.js": SCRIPT + "exports.run = Date;\n",
            "commands/index.js": "for (const name of require('fs').readdirSync(__dirname))\n"
            "  if (name !== 'index.js') require(`./${name}`).run();\n",
        },
        ["commands/index.js"],
        "",
        '"../compiled-prompts.js"',
    ),
    "comment that names the file": (
        {"chat.cjs": "// chat.cjs\n" + SCRIPT},
        ["chat.cjs"],
        "",
        "// chat.cjs\nconst compiledPrompts",
    ),
    "es module": (
        {"src/a/chat.js": SCRIPT, "package.json": json.dumps({"type": "module"})},
        ["src/a/chat.js"],
        "",
        'import * as compiledPrompts from "../compiled-prompts.js";\n',
    ),
    "commonjs": (
        {"chat.js": "#!/usr/bin/env node\n'use strict';\n" + SCRIPT},
        ["chat.js"],
        "",
        "'use strict';\n\nconst compiledPrompts = require('./compiled-prompts.js');\n",
    ),
    "commonjs in a circle": (
        {
            "chat.cjs": "exports.f = f;\nrequire('./b.cjs');\nfunction f() {\n" + SCRIPT + "}\n",
            "b.cjs": "require('./chat.cjs').f();",
        },
        ["chat.cjs"],
        "",
        "require('./compiled-prompts.cjs');\n\nexports.f",
    ),
    "es module in a commonjs package": (
        {"chat.mjs": SCRIPT, "package.json": "{}"},
        ["chat.mjs"],
        "--module lib/prompts.js",
        'import * as prompts from "./lib/prompts.js";\n',
    ),
}


@pytest.mark.parametrize(("files", "commands", "flags", "added"), LAYOUTS.values(), ids=LAYOUTS)
def test_the_program_still_runs(project, files, commands, flags, added):
    for name, content in files.items():
        project.write(name, content.encode())
    program = next(iter(files))
    result = project.init().run("extract", program, *flags.split())
    assert result.code == 0, result.out + result.err
    project.git("apply", "promptlint-patches/extract.patch")
    assert added in project.read(program)
    runner = [sys.executable, "-BS"] if program.endswith(".py") else ["node"]
    assert {output_of(*runner, *command.split()) for command in commands} == {f"{ROLE}\n"}
    assert project.findings() == []


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"tsconfig.json": '{"compilerOptions": {"module": "NodeNext"}}'}, "../compiledPrompts.js"),
        ({"tsconfig.json": '{"compilerOptions": {"module": "commonjs"}}'}, "../compiledPrompts"),
        ({"app/main.ts": 'import "./bots/chat.ts";'}, "../compiledPrompts.ts"),
        ({"tsconfig.json": "{}", "next.config.js": ""}, "../../lib/compiledPrompts"),
        ({"tsconfig.json": "{}", "package.json": '["expo-router"]'}, "../../lib/compiledPrompts"),
        ({"tsconfig.json": '{"compilerOptions": {"rootDir": "app/bots"}}'}, "./compiledPrompts"),
        (
            {"tsconfig.json": '{"extends": "node20"}', "package.json": '{"type": "module"}'},
            "../compiledPrompts.js",
        ),
    ],
)
def test_a_typescript_import_is_written_as_the_project_resolves_it(project, files, expected):
    for name, content in {"app/bots/chat.ts": SCRIPT, **files}.items():
        project.write(name, content)
    assert f'from "{expected}";' in project.init().run("extract", "app", "--diff").out


def test_a_supabase_function_is_a_deno_program(project):
    project.write("tsconfig.json", "{}")
    project.write("supabase/functions/chat/index.ts", SCRIPT + "Deno.serve(handle);\n")
    assert '"../_shared/compiledPrompts.ts";' in project.init().run("extract", ".", "--diff").out


@pytest.mark.parametrize("steps", [["."], ["lib", "main.py"], ["main.py", "lib"]])
def test_two_folders_on_the_path_do_not_get_modules_of_one_name(project, steps):
    project.init().write("lib/chat.py", PYTHON)
    project.write("main.py", "import sys\nsys.path.append('lib')\nimport chat\n" + PYTHON)
    for step in steps:
        assert project.run("extract", step).code == 0
        project.git("apply", "promptlint-patches/extract.patch")
    assert output_of(sys.executable, "-BS", "main.py") == f"{ROLE}\n" * 2


def test_an_alias_is_used_where_the_program_uses_it(project):
    project.write("tsconfig.json", '{"compilerOptions": {"paths": {"@/*": ["./src/*"]}}}')
    project.write("src/lib/db.ts", "export const db = 1;")
    project.write("src/app/a/route.ts", 'import { db } from "@/lib/db";\n' + SCRIPT)
    assert 'from "@/compiledPrompts";' in project.init().run("extract", "src", "--diff").out


@pytest.mark.parametrize(
    ("files", "module", "reason"),
    [
        ({"tools/chat.py": MAIN}, "lib/prompts.py", "nothing shows that its program can import"),
        ({"chat.py": PYTHON, "lib/__init__.py": "import chat"}, "lib/p.py", "circle of imports"),
        ({"chat.py": PYTHON}, "my-prompts.py", "cannot import `my-prompts`"),
        ({"chat.py": PYTHON}, "prompts.ts", "not in its program's language"),
        ({"chat.cjs": SCRIPT}, "prompts.mjs", "cannot `require`"),
        ({"a/chat.py": PYTHON, "m.py": "runpy.run_path('a/chat.py')"}, "a/p.py", "by path"),
        ({"chat.js": SCRIPT, "a.html": '<script src="chat.js">'}, "p.js", "a script in a page"),
        ({"chat.js": f'const PROMPT = "{ROLE}";'}, "p.js", "a script in a page"),
        ({"chat.js": SCRIPT + "if (typeof module) module.exports = 1;"}, "p.js", "in a page"),
    ],
)
def test_a_module_that_the_program_may_not_reach(project, files, module, reason):
    for name, content in files.items():
        project.write(name, content)
    result = project.init().run("extract", next(iter(files)), "--module", module)
    assert result.code == 1
    assert reason in result.out
