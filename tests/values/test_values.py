"""What an expression may be. `A` is certain, `A=` a default, and `A?` one of several."""

import pytest

from tests.values.repository import marked

MARKS = {"certain": "", "default": "=", "one-of": "?"}


def known(text):
    values, expr = marked(text)
    found = (value for value in values.alternatives(expr) if value.string)
    return " ".join(sorted(value.string + MARKS[value.certainty] for value in found))


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ('x = "A"\nx = "B"\nuse(x)', "B"),
        ('x = "A"\nuse(x)\nx = "B"', "A"),
        ('x = "A"\nwhile go:\n    use(x)\n    x = "B"', "A? B?"),
        ('x = "A"\nif go:\n    x = "B"\nuse(x)', "A? B?"),
        ('x = "A"\ndef f():\n    use(x)\nx = "B"', "B"),
        ('x = y = "A"\nuse(x)', "A"),
        ('def f(x=None):\n    if x is None:\n        x = "A"\n    use(x)', "A="),
        ('def f(x=None):\n    if not x:\n        x = "A"\n    use(x)', "A="),
        ('def f(x=None):\n    if x == "old":\n        x = "A"\n    use(x)', "A?"),
        ('def f(x):\n    use(x if x else "A")', "A="),
        ('def f(x):\n    use(x if x is not None else "A")', "A="),
        ('match k:\n    case 1:\n        x = "A"\n    case 2:\n        use(x)', "A?"),
        ('for x in ["A", "B"]:\n    use(x)', "A? B?"),
        ('for x in {"k": "A"}:\n    use(x)', ""),
        ('PAIR = ("A", "B")\na, b = PAIR\nuse(b)', "B"),
        ('L = ["A", "B"]\nuse(L[-1])', "B"),
        ('L = ["A", "B"]\nL.insert(0, x)\nuse(L[0])', "A?"),
        ('import random\nuse(random.choice(["A", "B"]))', "A? B?"),
        ('import os\nuse(os.getenv("X", "a-1").strip())', "a-1="),
        ('from os import getenv as env\nuse(env("X", "A"))', "A="),
        ('from mine import getenv\nuse(getenv("X", "A"))', ""),
        ('use(config.get("llm", "system"))', ""),
        ('use(config.get("llm", "model-4-5"))', "model-4-5="),
        ('import requests\nuse(requests.get("url", "model-4-5"))', ""),
        ('def f(**kwargs):\n    use(kwargs.get("role", "user"))', "user="),
        ('use(getattr(settings, "x", "A"))', "A="),
        ('T = {"a": "A", "b": "B"}\nuse(T[k])', "A? B?"),
        ('T = {"a": "A", "b": "B"}\ndef f(k="b"):\n    use(T[k])', "A? B="),
        ('T = {"a": "A", "b": "B"}\ndef f(k="b"):\n    use(T.get(k, k))', "A? B="),
        ('T = {"a": "A"}\nuse(T.get(k, "C"))', "A? C="),
        ('T = {"a": "A"}\nuse(T.get("z", "C"))', "C"),
        ('T = {"a": {"id": "A"}, "b": {"id": "B"}}\nuse(T[k]["id"])', "A? B?"),
        ('class K(Enum):\n    X = "x"\n    Y = "y"\nT = {K.X: "A", K.Y: "B"}\nuse(T[K.Y])', "B"),
        ('T = {}\nT["a"] = "A"\nuse(T["a"])', "A"),
        ('T = {"a": "A"}\nU = T.copy()\nU["a"] = "B"\nuse(T["a"])', "A"),
        ('T = {"a": "A"}\nU = T | {"a": "B"}\nuse(U["a"])', "B"),
        ('T = {"a": "A"}\nuse(dict(T, b="B")["a"])', "A"),
        ('T = {"a": "A"}\ndef g(t):\n    t["a"] = y\ng(T)\nuse(T["a"])', "A?"),
        ('T = {"a": "A"}\ndef g(t):\n    return t["b"]\ng(T)\nuse(T["a"])', "A"),
        ('T = {"a": {"b": "A"}}\nfor t in T.values():\n    t.clear()\nuse(T["a"]["b"])', "A?"),
        ('def g():\n    return "A"\nuse(g())', "A"),
        ('def g(x="A"):\n    return x\nuse(g("B"))', "B"),
        ('def g(x="A"):\n    return x\nuse(g(x=y))', ""),
        ('def g(x="A"):\n    return x\nuse(g(**y))', "A="),
        ('def g(**kw):\n    return kw["x"]\nuse(g(x="A"))', "A"),
        ('def g(k):\n    if k:\n        return "A"\n    return "B"\nuse(g(z))', "A? B?"),
        ('def g(k):\n    if k:\n        return "A"\nuse(g(z))', "A?"),
        ('@retry\ndef g():\n    return "A"\nuse(g())', ""),
        ('def g():\n    yield "B"\n    return "A"\nuse(g())', ""),
        ('def g(k):\n    if k == "a":\n        return "A"\n    return "B"\nuse(g("b"))', "B"),
        (
            'T = {"a": "A", "b": "B"}\ndef g(k):\n    if k in T:\n        return T[k]\n'
            '    return k\ndef f(k="a"):\n    use(g(k))',
            "A= B? a?",
        ),
        ('def f(k="a"):\n    use("A" if k != "a" else "B")', "A? B="),
        ('g = lambda: "A"\nuse(g())', "A"),
        ("def g():\n    return h()\ndef h():\n    return g()\nuse(g())", ""),
    ],
)
def test_python(code, expected):
    assert known(code) == expected


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ('class S(BaseSettings):\n    x: str = "A"\nuse(S().x)', "A="),
        ('@dataclass\nclass S:\n    w: int\n    x: str = "A"\nuse(S(1, "B").x)', "B"),
        ('@dataclass\nclass S:\n    x: str = "A"\nuse(S(x=y).x)', ""),
        ('class S:\n    x: str = "A"\n@lru_cache\ndef get():\n    return S()\nuse(get().x)', "A="),
        ('class S:\n    x: str = "A"\ndef f(s: Optional[S]):\n    use(s.x)', "A="),
        ('class L:\n    x: str = "A"\nclass S:\n    llm: L = L()\nuse(S().llm.x)', "A="),
        (
            'class L:\n    x = "A"\nclass S:\n    l: L = Field(default_factory=L)\nuse(S().l.x)',
            "A=",
        ),
        ('class S:\n    def __init__(self, x="A"):\n        self.x = x\nuse(S("B").x)', "B"),
        ('class S:\n    def __init__(self, x="A"):\n        self.x = x\nuse(S().x)', "A"),
        (
            'class S:\n    def __init__(self, x="A"):\n        self.x = x\n'
            "class T(S):\n    def __init__(self):\n        super().__init__(y)\nuse(T().x)",
            "",
        ),
        ('class S:\n    @property\n    def x(self):\n        return "A"\nuse(S().x)', "A"),
        (
            'class S:\n    X = "A"\n    @classmethod\n    def g(cls):\n        return cls.X\n'
            "use(S.g())",
            "A",
        ),
        ('class S:\n    @staticmethod\n    def g(x):\n        return x\nuse(S().g("A"))', "A"),
        ('class S:\n    x = "A"\nclass T(S):\n    def f(self):\n        use(self.x)', "A="),
        (
            'class S:\n    x = "A"\n    def f(self):\n        use(self.x)\nclass T(S):\n'
            '    x = "B"',
            "A? B?",
        ),
        ('class S:\n    x = "A"\nclass T(S):\n    x = "B"\nuse(T().x)', "B="),
        (
            'class S:\n    x = "A"\n    def f(self):\n        use(self.x)\ns = S()\ns.x = "B"',
            "A? B?",
        ),
        (
            'class S:\n    x = "A"\n    def f(self):\n        use(self.x)\nclass T:\n    x = "B"',
            "A=",
        ),
        (
            'class S:\n    def g(self):\n        return "A"\n    def f(self):\n'
            "        use(self.g())\n"
            'class T(S):\n    def g(self):\n        return "B"',
            "A?",
        ),
        ("class S(T):\n    pass\nclass T(S):\n    pass\nuse(S().x)", ""),
    ],
)
def test_python_classes(code, expected):
    assert known(code) == expected


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ('let x;\nx = "A";\nuse(x)', "A"),
        ('function f(x) { x ??= "A"; use(x) }', "A="),
        ('function f(x) { if (!x) x = "A"; use(x) }', "A="),
        ('const C = { a: { b: "A" } } as const;\nconst { a: { b } } = C;\nuse(b)', "A"),
        ('const C = { a: "A" };\nconst { b = "B" } = C;\nuse(b)', "B="),
        ('const [, b] = ["A", "B"];\nuse(b)', ""),
        ('const g = ({ x = "A" } = {}) => x;\nuse(g({ x: "B" }))', "B"),
        ('const g = ({ x = "A" } = {}) => x;\nuse(g())', "A"),
        ('const T = { a: "A", b: "B" };\nconst f = (k = "a") => use(T[k] ?? k)', "A= B?"),
        ('enum K { X = "x" }\nconst T = { [K.X]: "A", y: "B" };\nuse(T[K.X])', "A"),
        ('const L = [{ id: "A" }, { id: "B" }];\nuse(L.find((m) => m.on).id)', "A? B?"),
        ('for (const { id } of [{ id: "A" }]) use(id)', "A?"),
        ('const D = { x: "A" };\nconst f = (o) => use({ ...D, ...o }.x)', "A?"),
        ('const D = { x: "A" };\nObject.assign(D, o);\nuse(D.x)', "A?"),
        ('class C { static X = "A"; get x() { return C.X } }\nuse(new C().x)', "A"),
        ('class C { x = "A"; f() { use(this.x) } }\nclass D extends C { x = "B" }', "A? B?"),
        ('const C = { x: "A" } as const;\nstart(C);\nuse(C.x)', "A"),
        ('use(_.get(roles, "User"))', ""),
        ('use(await store.get("chat", "json"))', ""),
        ('use(config.get("MODEL", "model-4-5"))', "model-4-5="),
    ],
)
def test_typescript(code, expected):
    assert known(f"--- main.ts\n{code}") == expected


@pytest.mark.parametrize(
    "text",
    [
        'from s import X\nuse(X)\n--- s.py\nX = "A"',
        'import s as t\nuse(t.X)\n--- s.py\nX = "A"',
        'from s import *\nuse(X)\n--- s.py\nX = "A"',
        'import a.b.s\nuse(a.b.s.X)\n--- a/b/s.py\nX = "A"',
        'from a import s\nuse(s.X)\n--- a/__init__.py\n--- a/s.py\nX = "A"',
        'from a import Y\nuse(Y)\n--- a/__init__.py\nfrom .s import X as Y\n--- a/s.py\nX = "A"',
        '--- a/b/m.py\nfrom .. import s\nuse(s.X)\n--- a/s.py\nX = "A"',
        '--- tools/m.py\nfrom a.s import X\nuse(X)\n--- src/a/s.py\nX = "A"',
        '--- t/m.py\nfrom s import X\nuse(X)\n--- t/__init__.py\n--- t/s.py\nX = "A"\n--- src/s.py',
        '--- api/app/x/m.py\nfrom app.s import X\nuse(X)\n--- api/app/s.py\nX = "A"',
        'def f():\n    from s import X\n    use(X)\n--- s.py\nX = "A"',
        "try:\n    from .s import X\nexcept ImportError:\n    from s import X\nuse(X)\n"
        '--- s.py\nX = "A"',
        'from s import X\nY = "A"\nuse(X)\n--- s.py\nfrom main import Y as X',
        '--- m.ts\nimport { X as Y } from "./s.js";\nuse(Y)\n--- s.ts\nexport const X = "A";',
        '--- m.ts\nimport * as s from "./s";\nuse(s.X)\n--- s.tsx\n'
        'const Y = "A"; export { Y as X };',
        '--- m.ts\nimport s from "./s";\nuse(s.x)\n--- s/index.ts\nexport default { x: "A" };',
        '--- m.ts\nimport g from "./s";\nuse(g())\n--- s.ts\n'
        'export default function g() { return "A" }',
        '--- m.ts\nimport { X } from "./a";\nuse(X)\n--- a.ts\n'
        'const X = "B"; export * from "./s";\n'
        '--- s.ts\nexport const X = "A";',
        '--- m.ts\nimport { s } from "./a";\nuse(s.X)\n--- a.ts\nexport * as s from "./s";\n'
        '--- s.ts\nexport const X = "A";',
        '--- m.ts\nimport { X } from "./a";\nuse(X)\n--- a.ts\n'
        'export { default as X } from "./s";\n'
        '--- s.ts\nexport default "A";',
        '--- m.js\nconst { X } = require("./s");\nuse(X)\n--- s.js\n'
        'const X = "A"; module.exports = { X };',
        '--- m.js\nconst s = require("./s");\nuse(s.X)\n--- s.js\nmodule.exports = { X: "A" };',
        '--- m.cjs\nuse(require("./s.cjs").X)\n--- s.cjs\nexports.X = "A";',
        '--- m.ts\nconst { X } = await import("./s");\nuse(X)\n--- s.ts\nexport const X = "A";',
        '--- web/app/m.ts\nimport { X } from "@/s";\nuse(X)\n--- web/src/s.ts\n'
        'export const X = "A";\n'
        '--- web/tsconfig.json\n{ // c\n"compilerOptions": { "paths": { "@/*": ["./src/*"], } } }',
        '--- a/m.ts\nimport { X } from "lib/s";\nuse(X)\n--- src/lib/s.ts\nexport const X = "A";\n'
        '--- a/tsconfig.json\n{"extends": "../base"}\n'
        '--- base.json\n{"compilerOptions": {"baseUrl": "src"}}',
    ],
)
def test_imports(text):
    assert known(text) == "A"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('import s\nuse(s.X)\n--- s.py\nX = "A"\n--- b.py\nimport s\ns.X = "B"', "A? B?"),
        ('T = {"a": "A"}\nuse(T["a"])\n--- b.py\nfrom main import T as U\nU.clear()', "A?"),
        ('T = {"a": "A"}\nuse(T["a"])\n--- b.py\nfrom main import *\nT["a"] = y', "A?"),
        ('T = {"a": "A"}\nuse(T["a"])\n--- b.py\nfrom other import T\nT.clear()', "A"),
        (
            '--- m.ts\nexport const T = { a: "A" };\nuse(T.a)\n--- b.ts\n'
            'import { T } from "./m"; T.a = y',
            "A?",
        ),
        (
            '--- m.js\nconst T = { a: "A" };\nuse(T.a);\nmodule.exports = T\n--- b.js\n'
            'require("./m").a = y',
            "A?",
        ),
        (
            'class S:\n    x = "A"\n    def f(self):\n        use(self.x)\n'
            '--- b.py\nfrom main import S\nclass T(S):\n    x = "B"',
            "A? B?",
        ),
        ('--- v2/app/m.py\nfrom app.s import X\nuse(X)\n--- app/s.py\nX = "A"', ""),
        ('--- app/app/m.py\nfrom app.s import X\nuse(X)\n--- app/app/s.py\nX = "A"', "A"),
        ("from a import X\nuse(X)\n--- a.py\nfrom b import X\n--- b.py\nfrom a import X", ""),
        (
            '--- m.ts\nimport { X } from "./a";\nuse(X)\n--- a.ts\nexport * from "./b"\n'
            '--- b.ts\nexport * from "./a"',
            "",
        ),
        (
            '--- m.ts\nimport { X } from "@/s";\nuse(X)\n--- tsconfig.json\n'
            '{"extends": "./tsconfig"',
            "",
        ),
    ],
)
def test_other_modules_count(text, expected):
    assert known(text) == expected


def test_long_chains_end():
    names = "".join(f"x{n + 1} = x{n} if a else x{n}\n" for n in range(400))
    assert known(f'x0 = "A"\n{names}use(x400)') == ""
    calls = "".join(f"def f{n + 1}(x):\n    return f{n}(x) or f{n}(x)\n" for n in range(200))
    assert known(f'def f0(x):\n    return x\n{calls}use(f200("A"))') == ""
    modules = "".join(f"--- m{n}.py\nfrom m{n + 1} import X\n" for n in range(300))
    assert known(f'from m0 import X\nuse(X)\n{modules}--- m300.py\nX = "A"') == ""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "from c import client\nuse(client.go)\n--- c.py\nimport lib\nclient = lib.Client()",
            "lib.Client().go",
        ),
        (
            "from lib import Client\ndef make():\n    return Client()\nuse(make().go)",
            "lib.Client().go",
        ),
        ('import lib\ndef f(c: "lib.Client | None"):\n    use(c.go)', "lib.Client().go"),
        ("import lib\nwith lib.Client() as c:\n    use(c.go)", "lib.Client().go"),
        ("import lib\nc = lib.A() if a else lib.B()\nuse(c.go)", "?.c.go"),
        ("class Client:\n    pass\nuse(Client().go)", "?.Client().go"),
        (
            "--- p/m.py\nimport lib\nuse(lib.Client)\n--- p/lib.py\nimport lib\nClient = 1",
            "lib.Client",
        ),
        (
            '--- m.ts\nimport C from "lib";\n'
            "class A { constructor(private c: C) {} f() { use(this.c.go) } }",
            "lib().go",
        ),
    ],
)
def test_a_callee_is_known_by_where_it_comes_from(text, expected):
    values, expr = marked(text)
    assert values.origin(expr).path == expected


def test_only_the_bodies_that_are_asked_about_are_translated():
    values, expr = marked('X = "A"\ndef f():\n    use(X)\ndef g():\n    return other()')
    assert values.follow(expr).string == "A"
    assert [body.text for body in values.program._bodies] == ["return other()"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('p = "a"\np += "b"\nuse(p.strip())', [("a", "part", "strip"), ("b", "part", "strip")]),
        ('def g(t):\n    return dedent(t).format(x=1)\nuse(g("a"))', [("a", "dedent", "format")]),
        ('use("".join(["a", x]))', [("a", "part", "join")]),
        ("--- m.ts\nuse(dedent`a`.replace(x, y))", [("a", "dedent", "replace")]),
    ],
)
def test_pieces(text, expected):
    values, expr = marked(text)
    assert [(p.value.string, *(s.kind for s in p.steps)) for p in values.pieces(expr)] == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "--- a/m.py\nfrom pathlib import Path\n"
            'use((Path(__file__).parent / "p.txt").read_text())',
            ("p.txt", True, True),
        ),
        (
            'def load(n):\n    with open(f"d/{n}.txt") as f:\n        return f.read()\n'
            'use(load("p"))',
            ("d/p.txt", False, True),
        ),
        (
            'import os\nuse(open(os.path.join(folder(), "d", "p.txt")).read())',
            ("d/p.txt", False, False),
        ),
        (
            '--- m.ts\nimport path from "node:path";\n'
            'use(readFileSync(path.join(__dirname, "../p.md")))',
            ("../p.md", True, True),
        ),
        (
            '--- m.ts\nuse(await readFile(new URL("./p.md", import.meta.url), "utf8"))',
            ("p.md", True, True),
        ),
    ],
)
def test_the_file_that_is_read(text, expected):
    values, expr = marked(text)
    path = values.file_read(expr)
    assert (path.text, path.module is not None, path.is_certain) == expected


def test_values_that_depend_on_one_another_leave_time_for_the_next():
    steps = "    if x.startswith(p):\n        x = x.replace(p, q)\n" * 12
    assert known(f'x = read()\nwhile go:\n{steps}y = "A"\nuse(x if go else y)') == "A?"
