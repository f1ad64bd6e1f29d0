import shlex

import pytest

from promptlint.propose.backends.offline.finder import OfflineFinder
from promptlint.propose.draft import Draft, DraftPart
from promptlint.propose.template_syntax import find_syntax
from promptlint.rendering import load
from tests.propose.helpers import apply, patches

STORY = "The parcel came on 3 May 2026 and the lamp was broken."
LETTER = f"From: dana@example.com\n\nHi,\n\n{STORY}\n\nPlease check it.\n\nBest regards,\nDana"
CODE = "def add(a, b):\n    return a - b"
TRACE = 'Traceback (most recent call last):\n  File "a.py", line 1\nKeyError: 3'
TALK = "Ann: We ship on Friday.\nBen: The tests are red.\nAnn: Then fix them."


def draft(*turns):
    pairs = [turn if isinstance(turn, tuple) else ("user", turn) for turn in turns]
    syntax = [tuple(find_syntax("simple", text, cautious=True)) for _, text in pairs]
    return Draft(tuple(DraftPart(*pair, syntax=s) for pair, s in zip(pairs, syntax, strict=True)))


def found(*turns, copy=None):
    ours = draft(*turns)
    finder = OfflineFinder([ours, *([draft(copy)] if copy else [])])
    values = finder.find(ours).values
    return [(v.name, ours.parts[p.part].text[p.start : p.end]) for v in values for p in v.places]


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        (f"Summarize it.\n<email>\n{STORY}\n</email>", "EMAIL", STORY),
        (f"<customer_message>{STORY}</customer_message>\nReply.", "CUSTOMER_MESSAGE", STORY),
        (f"Summarize the following article:\n\n{STORY}\n", "ARTICLE", STORY),
        (f'Classify this review: "{STORY}"\n\nBe brief.', "REVIEW", STORY),
        (f'Translate this text:\n"""\n{STORY}\n"""\nThanks.', "TEXT", STORY),
        ("Review this code:\n```py\nx = f(a, b)\n```\nBe kind.", "CODE", "x = f(a, b)"),
        (f"Reply to this email.\n\n{LETTER}\n\nKeep it short.", "EMAIL", LETTER),
        (f"Reply to this email.\n\n{LETTER}\nKeep it short.", "EMAIL", LETTER),
        ("Answer the following question: Why is the sky blue?", "QUESTION", "Why is the sky blue?"),
        (f"I got this email:\n\n{STORY}\n\nHow should I respond?", "EMAIL", STORY),
        (f"Summarize this post.\n\n{STORY}\n\n{STORY}\n", "POST", f"{STORY}\n\n{STORY}"),
        (f"Read this story:\n\n{STORY}\n\nThen list its facts:\n- one a line", "STORY", STORY),
        (f"Write a response to the following review:\n{STORY}", "REVIEW", STORY),
        (f"Proofread the text below.\n---\n{STORY}\n---\n", "TEXT", STORY),
        (f"{STORY}\n\nSummarize the text above.", "TEXT", STORY),
        (f"Is it positive?\n\nReview: {STORY}\nSentiment:", "REVIEW", STORY),
        (f"What does this Python function do?\n\n```python\n{CODE}\n```", "CODE", CODE),
        (f"Can you fix my code?\n\n{CODE}\n", "CODE", CODE),
        (f"Why do I get this error?\n\n{TRACE}", "ERROR", TRACE),
        (f"Write notes from this transcript:\n\n{TALK}\n\nBe brief.", "TRANSCRIPT", TALK),
        (("system", "Escalations go to help@fern.test."), "ESCALATION_EMAIL", "help@fern.test"),
        (f"Is it urgent?\nTicket: {STORY}", "TICKET", STORY),
        (("system", "Today is Monday, March 2, 2026."), "CURRENT_DATE", "Monday, March 2, 2026"),
        ("It is due 2026-04-01.", "DUE_DATE", "2026-04-01"),
        (("system", "Escalate to billing@fern.example."), "BILLING_EMAIL", "billing@fern.example"),
        ("Write to dana@example.com today.", "EMAIL_ADDRESS", "dana@example.com"),
        ("Summarize https://news.example/a?b=1.", "URL", "https://news.example/a?b=1"),
        ("Ship to 12 Mill Road, Leeds.", "STREET_ADDRESS", "12 Mill Road, Leeds"),
        ("Call +44 20 7946 0000 now.", "PHONE_NUMBER", "+44 20 7946 0000"),
        ("Where is order #48213?", "ORDER_ID", "48213"),
        ("Put the reply into Brazilian Portuguese.", "TARGET_LANGUAGE", "Brazilian Portuguese"),
        ("Write a parser in Rust.", "PROGRAMMING_LANGUAGE", "Rust"),
        ("Decline in a firm but polite tone.", "TONE", "firm but polite"),
        ('Rephrase "we are closed".', "TEXT", "we are closed"),
        ("Plan a party. The budget is $1,200.", "BUDGET", "$1,200"),
        ("Suggest 5 short names.", "NAME_COUNT", "5"),
        ("Book a table at 7:30 pm.", "TIME", "7:30 pm"),
        ("Plan a 45-minute lesson.", "DURATION", "45-minute"),
        ("Write a haiku about the first frost.", "TOPIC", "the first frost"),
        ("Write a slogan.\nProduct: wool socks", "PRODUCT", "wool socks"),
        ("Write a note to Dana Reyes.", "NAME", "Dana Reyes"),
        (
            "Here are our sales:\nregion,units\nNorth,4\n\nWho leads?",
            "SALES",
            "region,units\nNorth,4",
        ),
        (f"Explain it.\n\n<clause>\n{STORY}\n</clause>", "CLAUSE", STORY),
        ('Put "still here" on a mug.', "QUOTE", "still here"),
        ("Give the crosswind on runway 27.", "RUNWAY", "27"),
        ("Contest the fine, reference LS40918.", "REFERENCE", "LS40918"),
        ("Size a dipole for 14.2 MHz.", "QUANTITY", "14.2 MHz"),
        ("Write a toast. Attendees are Raj, Elise and Tom.", "NAMES", "Raj, Elise and Tom"),
        ("Read aloud to young children.", "AUDIENCE", "young children"),
        ("Decode it.\n\nEGPB 141150Z 24028KT BKN008", "TEXT", "EGPB 141150Z 24028KT BKN008"),
        ("Invoice number: INV-2026-0042", "INVOICE_NUMBER", "INV-2026-0042"),
    ],
)
def test_values_that_a_person_would_keep(text, name, value):
    assert found(text) == [(name, value)]


@pytest.mark.parametrize(
    "text",
    [
        ("system", "Answer in German, in 3 sentences, in a calm tone. Refund up to $50."),
        "Summarize it in 3 bullet points in German.\n\n{{text}}",
        "Answer the user in 3 sentences.",
        "Reply as JSON with:\n- title: The title\n- tags: A list",
        "Summarize this email:\n\nWe met on 3 May 2026 in Oslo.\n\nPlease review the list by then.",
        "Use ISO dates, e.g. 2026-03-01.",
        "Examples:\nWrite to dana@example.com\n",
        f"<example>\n<email>{STORY}</email>\n</example>",
        f"Text: {STORY}\nLabel: bad\n\nText: {{{{text}}}}\nLabel:",
        "Reply in this form:\n<message>a short and polite greeting</message>",
        "<document>\n[paste the whole document here]\n</document>",
        "<document>\nFrom the archive of {{title}} in full\n</document>",
        "Put it in <text> tags and then close with </text>.",
        "Summarize the following article.\n\nThe summary should be short and free of jargon.",
        "Summarize the following article.\nKeep it short and free of jargon.",
        "Summarize this article:\n\nThe council voted for trams.\n\nThree bullets, no jargon.",
        "Summarize this email:\n\nThe launch moves to Monday.\n\nPlease review the list by then.",
        "Summarize this article:\n\nThe council voted for these:\n\n- trams\n- buses",
        "Fix this code:\n\nx = f(a, b) + 1\n\n# now the rest\ny = x",
        "You are an editor of a small newspaper.\n\nSummarize the text above.",
        "Classify this ticket.\nPossible categories are billing, shipping and other.",
        "Analyze the following code and list bugs.\n\nEach bug goes on a line of its own.",
        "User message: the text typed by the customer",
        "Follow these rules:\n\nReplies are always in plain English.",
        "Send anthropic-version: 2023-06-01 with gpt-4o-2024-08-06.",
        "Run `git log --since 2026-01-01` and clone git@host.example:a/b.",
        'Return {"email": "dana@example.com"}',
        "In order 1000 rows fit. See the policy 2024 and Executive Order 14179.",
        ("system", "The shop opened on 1 May 2019. The docs are at https://docs.example/start."),
        "It is due 2026-01-01, 2026-02-01. Due 2026-03-01. Due 2026-04-01. Due 2026-05-01.",
    ],
)
def test_what_belongs_to_the_prompt_stays(text):
    assert found(text) == []


def test_sample_dialogue_stays():
    turns = ["Where is order #111?", ("assistant", "Order #111 left."), "Where is order #222?"]
    assert found(*turns) == [("ORDER_ID", "222")]


def test_a_value_is_taken_wherever_it_recurs():
    assert (
        found(("system", "Mention AB-1234."), "On ticket AB-1234.")
        == [("TICKET_ID", "AB-1234")] * 2
    )


@pytest.mark.parametrize(
    ("template", "ours", "theirs", "name"),
    [
        (
            "Translate the whole text into %s and keep its layout.",
            "German",
            "Thai",
            "TARGET_LANGUAGE",
        ),
        ("Answer each of the questions in a %s tone, and be brief.", "formal", "playful", "TONE"),
        ("Sum the text up in %s bullet points for the board.", "3", "5", "BULLET_COUNT"),
        ("You are the support agent for %s. Be kind to all of them.", "Fern Ltd", "Oak", "COMPANY"),
        ("Write a short and lively product description for %s.", "a lamp", "wool socks", "PRODUCT"),
        ("Write a short and lively slogan that is aimed at %s.", "teenagers", "hikers", "AUDIENCE"),
        ("List the ten best things that one can do in %s.", "Lisbon", "New York", "LOCATION"),
        ("Write a short and neutral biography of %s for us.", "Hypatia", "Euclid", "SUBJECT"),
        ("You are a debater who is %s the motion of the house.", "proposing", "opposing", None),
        ("When you are in doubt, %s ask the user what was meant.", "always", "never", None),
    ],
)
def test_near_identical_prompts(template, ours, theirs, name):
    assert found(template % ours, copy=template % theirs) == ([(name, ours)] if name else [])


def test_copies_may_also_differ_in_an_id():
    text = "Say where order %s is now, and put the whole answer into %s."
    values = found(text % ("AB-1234", "German"), copy=text % ("AB-9876", "Thai"))
    assert values == [("ORDER_ID", "AB-1234"), ("TARGET_LANGUAGE", "German")]


def test_copies_that_also_differ_in_wording_are_not_copies():
    text = "You are the support agent for %s. Be kind to all of them."
    ours, theirs = ("system", text % "Fern"), ("system", text % "Oak" + " Then explain it.")
    assert found(ours, copy=theirs) == []
    assert found(ours, copy=("system", text % "Oak")) == [("COMPANY", "Fern")]


def test_after_sample_dialogue_the_last_message_is_the_input():
    turns = ["It broke.", ("assistant", "bad"), "It came on time, at $5."]
    assert found(*turns) == [("INPUT", "It came on time, at $5.")]


def test_the_endpoints_own_example(project):
    system = "system: You are a professional English to German translator\n"
    turn = "messages:\n  - role: user\n    content: Translate hello to German\n"
    path = project.init().write("a.prompt.yaml", system + turn)
    assert project.run("fix", "--templatize").code == 0
    apply(project)
    request = load(path).render(TEXT="goodbye", TARGET_LANGUAGE="Thai")
    assert request["system"] == "You are a professional English to Thai translator"
    assert request["messages"][0]["content"] == "Translate goodbye to Thai"


def test_weaker_candidates_are_flags_to_copy(project):
    turn = "messages:\n  - role: user\n    content: Say why Ada O'Neil beat Zed.\n"
    path = project.init().write("a.prompt.yaml", turn)
    result = project.run("fix", "--templatize")
    assert patches(project) == []
    flags = shlex.split(result.err.partition("Possible variables: ")[2].splitlines()[0])
    assert flags == ["--var", "NAME=Ada O'Neil", "--var", "NAME_2=Zed"]
    project.run("fix", "--templatize", *flags)
    apply(project)
    assert load(path).variables == ("NAME", "NAME_2")


def test_with_no_key_it_is_the_default(project):
    project.init()
    content = (
        "version: 3\nmessages:\n  - role: user\n    content: Put it all into %s by 2027-01-05\n"
    )
    paths = [project.write(f"{name}.prompt.yaml", content % name) for name in ("Dutch", "Greek")]
    project.commit()
    before = [load(path).render() for path in paths]
    result = project.run("fix", "--templatize")
    assert result.code == 0
    assert "Dutch.prompt.yaml.patch: TARGET_LANGUAGE, DUE_DATE" in result.out
    assert "offline back end" in apply(project)
    assert [load(path).render() for path in paths] == before
    assert load(paths[0]).version == "4"
    assert project.findings() == []
    assert project.run("fix", "--templatize").out == ""


def test_a_skipped_file_says_what_was_found(project):
    project.write(
        "prompts.yaml", "prompt: Tell {name} politely where their order A-48213 is now.\n"
    )
    result = project.run("fix", "--templatize")
    assert (result.code, patches(project)) == (0, [])
    assert "order_id found, but the program that loads it is not known" in result.err


def test_a_request_whose_loader_is_unknown_waits_for_unsafe(project):
    project.init().write("a.yaml", "messages:\n- role: user\n  content: Where is order FC-20931?\n")
    assert "`--unsafe`" in project.run("fix", "--templatize").err
    assert not patches(project)
    project.run("fix", "--templatize", "--unsafe")
    assert 'ORDER_ID = "FC-20931"' in apply(project)
