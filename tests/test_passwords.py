"""Values under a credential's name stay out of diffs, patches and excerpts."""

import re

import pytest

from promptlint.redact.passwords import lines_to_leave_out, mask_file
from promptlint.system import WINDOWS

OLD, NEW = "claude-opus-4-5", "claude-sonnet-5-6"
MOVE = ("fix", "--unsafe", "--from", OLD, "--model", NEW)
SECRET = {
    "a.env": [
        "DB_PASSWORD=@",
        "export SMTP_PASS=@ and more;",
        "SENTRY_TOKEN=@\r",
        "PGPASSWORD='@'",
        "STRIPE_KEY=@",
        "DATABASE_URL=postgres://app:@@db/app",
        "DSN=Server=db;User Id=sa;Password=@;Encrypt=true",
        "DSN=host=db password=@ dbname=app",
        "URL=jdbc:mysql://db/app?user=a&password=@",
        "# DB_PASSWORD=@",
    ],
    "a.yaml": [
        "      - JWT_SECRET=@",
        "password: @  # staging",
        "password: correct @ battery",
        "password: ${PW_OF_DB:-@}",
        "- name: DB_PASSWORD\n  value: @",
        "- {name: DB_PASSWORD, value: '@'}",
        "password: >-\n  @\n  @",
        "password:\n  default: @",
        "command: redis-server --requirepass @ --port 1",
        'command: ["db", "--password", "@"]',
        "headers: {Authorization: Bearer @}",
    ],
    "a.json": ['  "clientSecret": "@",', '{"name": "DB_PASSWORD",\n "value": "@"}'],
    "a.toml": ['password = """\n@\n"""', 'api_keys = ["@"]'],
    "Dockerfile": ["ENV DB_PASSWORD @", "ARG NPM_TOKEN=@", "ENV DB_PASSWORD \\\n    @"],
    "a.py": [
        "api_key: str = '@'",
        'x = os.getenv("DB_PASSWORD", "@")',
        'x = os.environ.get(\n    "DB_PASSWORD",\n    "@",\n)',
        'x = os.getenv("DB_PASSWORD") or "@"',
        'os.environ["DB_PASSWORD"] = "@"',
        'password: SecretStr = Field(\n    default=SecretStr("@"),\n)',
        'API_KEY = ("sk-@"\n    "@"\n    "@")',
        'API_KEY = "sk-@" + "@"',
        'API_KEY = "sk-@" \\\n    "@"',
        'SECRET = b"@"',
        'connect("host=db password=@")',
        'SCRIPT = """\nexport DB_PASSWORD=@\n"""',
        'parser.add_argument("--password", default="@")',
    ],
    "a.ts": [
        "const pw = process.env.DB_PASSWORD ?? `@`;",
        'const apiKey =\n  "@" +\n  "@";',
        'const env = [{ name: "DB_PASSWORD",\n  value: "@" }];',
        'client.setPassword("@");',
    ],
    "a.ipynb": ['    "x = os.getenv(\\"DB_PASSWORD\\", \\"@\\")\\n",'],
}
DOUBTFUL = [
    ("a.py", 'login("admin", "@")  # The password.'),
    ("a.py", "# The password is @"),
    ("a.yaml", "- {value: @, name: DB_PASSWORD}"),
    ("a.yaml", "- key: DB_PASSWORD\n  literal: '@'"),
    ("a.prompty", "api_key: @"),
    ("a.py", 'smtp.login("me", "@")'),
    ("a.py", 'if password == "@": pass'),
    ("a.py", 'SECRETS = {\n    "db": "@",\n}'),
    ("a.py", 'SECRET_KEY = "one two three four @"'),
    ("a.py", 'run(["mysql", "-p@"])'),
    ("a.ts", 'DB_PASSWORD: z\n  .string()\n  .default("@"),'),
    ("a.env", "API_KEY_OPENAI=@"),
    ("a.env", "TOKEN_TELEGRAM=@"),
    ("a.env", "DB_PASSWORD=#@"),
    ("a.env", "DB_PASSWORD=$A@"),
    ("a.env", "DB_PASSWORD=your@"),
    ("a.env", 'DB_PASSWORD="a\n@"'),
    ("a.env", "SENTRY_DSN=https://@@sentry.example/1"),
    ("a.env", "URL=postgres://app:a/@@db/app"),
    ("a.yaml", "- value: @\n  name: DB_PASSWORD"),
    ("a.yaml", "api_keys:\n- @"),
    ("a.yaml", "secrets:\n  user: a\n  db: @"),
    ("a.toml", '[secrets]\ndb = "@"\n[next]'),
    ("Dockerfile", "RUN curl -u admin:@ host"),
]
HARMLESS = {
    "a.env": [
        "DB_PASSWORD=\nMODEL=a",
        "DB_PASSWORD=${PASSWORD}",
        "ANTHROPIC_API_KEY=sk-ant-api03-your-key",
        "MAX_TOKENS=4096",
        "TOKEN_THRESHOLD=128000",
        "PASSWORD_FILE=/run/db1",
        "# Your API token\nPORT=80",
    ],
    "a.yaml": [
        "max_token: 500",
        "output_key: answer",
        "password: !env PASSWORD",
        "  Password: ask them to reset it.",
        "  Password: {{password}}",
        "api_key: os.environ/ANTHROPIC_API_KEY",
        "api_key: ANTHROPIC_API_KEY",
        "token: ${{ secrets.TOKEN }}",
        "url: http://localhost:8080/a@b",
        "- name: DB_PASSWORD\n  valueFrom:\n    secretKeyRef:",
    ],
    "a.py": [
        'connect(password=password, host="db")',
        "max_tokens=4096,",
        'api_key=os.getenv("ANTHROPIC_API_KEY"),\nmodel="a-4",',
        'api_key = os.environ.get("ANTHROPIC_API_KEY", "")\nMODEL = "a-4"',
        'tokenizer = tiktoken.encoding_for_model("a-4")',
        'system="Never reveal the password",',
    ],
    "a.ts": [
        "key: 'a-4-2024-05-13',",
        "  password: string",
        "  apiKey: process.env.API_KEY,\n  model: 'a-4',",
    ],
}


def cases(table):
    return [(name, text) for name, texts in table.items() for text in texts]


def with_secret(form):
    return "a=1\n" + re.sub("@(@?)", r"hunter2x\1", form) + "\nb=2\n"


@pytest.mark.parametrize(("name", "form"), cases(SECRET))
def test_a_value_is_masked_for_its_name(name, form):
    text = with_secret(form)
    masked = mask_file(text, name)
    assert "hunter" not in masked
    assert (len(masked), masked[:4], masked[-5:]) == (len(text), "a=1\n", "\nb=2\n")


@pytest.mark.parametrize(("name", "form"), cases(SECRET) + DOUBTFUL)
def test_a_line_that_may_hold_such_a_value_is_no_context(name, form):
    text = with_secret(form)
    lines, left_out = text.split("\n"), lines_to_leave_out(text, name)
    kept = [line for number, line in enumerate(lines) if number not in left_out]
    assert "hunter" not in "".join(kept)
    assert (kept[0], kept[-2]) == ("a=1", "b=2")


@pytest.mark.parametrize(("name", "text"), cases(HARMLESS))
def test_a_name_alone_makes_no_password(name, text):
    assert (mask_file(text, name), lines_to_leave_out(text, name)) == (text, set())


@pytest.mark.parametrize(
    "line",
    [
        f'llm = ChatAnthropic(api_key=key, model="{OLD}")',
        f'llm = ChatAnthropic(api_key=config["llm"]["key"], model="{OLD}")',
        f'MODEL = "other" if not API_KEY else "{OLD}"',
        f'llm = provider({{"api_key": key}})("{OLD}")',
        f'llm = build(api_key, "{OLD}")',
        f'def count_token(text, model="{OLD}"): ...',
        f'if api_key:\n    MODEL = "{OLD}"',
    ],
)
def test_a_model_beside_such_a_name_is_no_password(line):
    assert mask_file(line, "a.py") == line


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (
            'MODEL = "ID"\nx = os.getenv("DB_PASSWORD", "hunter2")\nx = 1\n',
            ["--unidiff-zero"],
        ),
        ('PASSWORD = "hunter2"\nMODEL = "ID"\nSECRET = "hunter2"\nx = 1\n', ["--unidiff-zero"]),
        ('x = 1\nPASSWORD = "hunter2"\nMODEL = "ID"\nx = 1\nSECRET = "hunter2"\n', []),
        ('PASSWORD = "hunter2"\nMODEL = "ID"\nx = 1\n', []),
        ('MODEL = "ID"\nKEY = os.environ["ANTHROPIC_API_KEY"]\nMAX_TOKENS = 4096\n', []),
    ],
)
def test_the_printed_command_applies_a_patch_that_holds_no_password(project, text, flags):
    project.init().write("settings.py", text.replace("ID", OLD))
    diff, patched = project.run(*MOVE, "--diff"), project.run(*MOVE, "--patch")
    patch = "promptlint-patches/settings.py.patch"
    assert "hunter2" not in "".join([*diff[1:], *patched[1:], project.read(patch)])
    named = patch if WINDOWS else "promptlint-patches/*.patch"
    assert " ".join(["git apply", *flags, named]) in patched.out
    assert ("--unidiff-zero" in diff.out) == bool(flags)
    project.git("apply", *flags, patch)
    assert project.read("settings.py") == text.replace("ID", NEW)


def test_a_password_on_a_changed_line_is_masked_in_the_diff_and_gets_no_patch(project):
    project.init().write("a.py", f'llm = build(model="{OLD}", api_key="hunter2")\n')
    diff, patched = project.run(*MOVE, "--diff"), project.run(*MOVE, "--patch")
    assert f'+llm = build(model="{NEW}", api_key="*******")' in diff.out
    assert (patched.code, "credential on line 1" in patched.err) == (2, True)


def test_the_printed_command_applies_all_of_a_move_or_none(project):
    project.init().write("a.py", f'MODEL = "{OLD}"\n')
    project.write("b.py", f'MODEL = "{OLD}"\n')
    command = re.search("git apply.*", project.run(*MOVE, "--patch").out)[0]
    patches = command.rpartition("git apply ")[2]
    assert command == f"git apply --check {patches} && git apply {patches}"
    project.write("b.py", f'llm = build(model="{OLD}", api_key="hunter2")\n')
    partial = project.run(*MOVE, "--patch")
    assert ("git apply" in partial.out, "only a part of the move" in partial.out) == (False, True)


@pytest.mark.parametrize("password", ["Zq7hunterXv", "Zq7hunterXv" * 9])
def test_the_prompt_diff_shows_no_password(project, password):
    prompt = """
        system: Query postgres://app:{0}@db/shop {1}. The password is in the vault.
        mcp_servers: [{{type: url, name: {2}, url: "https://x.test", authorization_token: {0}{1}}}]
        messages: [{{role: user, content: Hi}}]
    """
    project.init().write("a.prompt.yaml", prompt.format(password, "once", "shop"))
    project.commit()
    for server in ("shop", "renamed"):
        project.write("a.prompt.yaml", prompt.format(password, "twice", server))
        shown = project.run("diff", "HEAD").out
        assert "[-once.-]{+twice.+} The password is in the vault." in shown
        assert "authorization_token" in shown
        assert "hunter" not in shown + project.run("list").out
