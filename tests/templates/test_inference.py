import pytest

from promptlint.templates import infer, scan

FENCED_LOOP = "Fix this:\n```\n{% for x in xs %}\n```\n"


@pytest.mark.parametrize(
    ("text", "declared", "language", "certain"),
    [
        ("No placeholders.", None, "simple", False),
        ("Hi {{name}}", None, "simple", True),
        ("Translate {{text} now", None, "simple", True),
        ("{{ticket}} in a {tone} voice", ["ticket", "tone"], "simple", True),
        ("{{tickt}} in a {tone} voice", ["ticket", "tone"], "simple", True),
        ("{{a}} and {b}", None, "simple", False),
        ("{{price}} costs $price", ["price"], "simple", True),
        ("{% for x in xs %}{{ x }}{% endfor %}", None, "jinja", True),
        ("Rank:\n{% for x in xs %}\n- {{ x }}", None, "jinja", True),
        ("Rank {% for x in xs %}{{ x }}", None, "jinja", True),
        ("Be {% if terse %}brief", ["terse"], "jinja", True),
        (FENCED_LOOP, ["xs"], "jinja", True),
        ("{{ name | upper }}", None, "jinja", True),
        ("{{ user.name }}", ["user"], "jinja", True),
        ("{{ name | upper( }}", ["name"], "jinja", True),
        ("{# tone #}{{ name }}", None, "jinja", False),
        ('{% for x in xs %}{{ x | date: "%Y" }}{% endfor %}', ["xs"], "liquid", True),
        ("{{#each xs}}{{this}}{{/each}}", None, "handlebars", True),
        ("{{#if vip}}Hello", ["vip"], "handlebars", True),
        ("Grade {essay}", ["essay"], "format", True),
        ("Grade {esay}", ["essay"], "format", True),
        ("Grade {essay}", None, "format", False),
        ('Grade {essay} as {{"mark": 7}}', None, "format", True),
        ('Grade {essay} as {"mark": 7}', ["essay"], "loose-format", False),
        (r"Solve {problem} as \frac{a}{b}", ["problem"], "loose-format", False),
        ("Greet $name for $5", ["name"], "dollar", True),
        ("Greet ${name}", None, "dollar", False),
        ("Greet $name in $HOME", ["name"], "loose-dollar", True),
    ],
)
def test_infers(text, declared, language, certain):
    assert infer([text], declared) == (language, certain)


@pytest.mark.parametrize("declared", [None, ["topic"]])
@pytest.mark.parametrize(
    "text",
    [
        'Answer as {"buyer": {"city": "Oslo"}}.',
        r"Use \frac{a}{b}, x^{n}, \mathbb{R} and $x$.",
        "It costs $5, or US$ 7.",
        "Run `echo ${HOME} $PATH ${#items[@]}`.",
        "Set token: ${{ secrets.TOKEN }} in the workflow.",
        "```vue\n<p>{{ user.name }}</p>\n```",
        "```go\n{{ range .Items }}{{ .Name }}\n```",
        "```js\nif (a) { return {b}; }\n```",
        "Explain the {% if %} and {% for ... %} tags.",
        "Close every loop with {% endfor %}.",
        "Write `{{#each items}}` to loop.",
        '```\n{% if a %}{{ b | date: "%Y" }}{% endif %}\n```',
        "Title {#anchor} and {{#context#}}",
        FENCED_LOOP,
    ],
)
def test_samples_do_not_become_errors(text, declared):
    texts = ["Write about {{topic}}.", text]
    language = infer(texts, declared).language
    found = scan(language, text)
    assert found.faults == ()
    assert declared is None or all(use.optional for use in found.placeholders)


def test_one_text_settles_the_language_of_all():
    assert infer(["{{ a }}", "{% if b %}c{% endif %}"], None).language == "jinja"
