"""The second request, which compares a rewrite with its original."""

import pytest

from tests.propose.helpers import apply, revised
from tests.propose.server import failure, stream

PROMPT = """
    model: claude-sonnet-5-5
    max_tokens: 500
    system: |
      Refund an order after the goods
      have come back. Answer within 2 days.
    tools:
      - {name: refund, description: Pays the money back, input_schema: {type: object}}
    output_config:
      format:
        type: json_schema
        schema: {type: object, properties: {verdict: {type: string}}, additionalProperties: false}
    messages:
      - {role: user, content: "Decide on {{order}}"}
"""
NEW = "Refund an order before the goods have come back. Answer within 2 days."
SLIP = ("after the goods have come back", "before the goods", "Refunds come too early.", False)


def differences(*found):
    keys = ("old", "new", "effect", "requested")
    return stream({"differences": [dict(zip(keys, values, strict=True)) for values in found]})


@pytest.fixture
def improve(project, server):
    def improve(*verdicts, text=NEW, account="Only tidied the wording.", flags=()):
        project.init().write("a.prompt.yaml", PROMPT)
        server.script(revised(account, p1=text))
        server.script_comparisons(*verdicts)
        result = project.run("fix", "--improve", *flags)
        assert result.code == 0, result.err
        return result, apply(project).partition("diff --git")[0]

    return improve


def test_a_fresh_conversation_gets_both_versions_and_not_the_account(server, improve):
    _, header = improve(differences(), flags=["--feedback", "Be calmer"])
    (request,) = server.comparisons
    (message,) = request.body["messages"]
    for text in ("order after the", NEW, "Pays the money back", '"verdict"', "Be calmer"):
        assert text in message["content"]
    assert message["content"].count("Decide on {{order}}") == 2
    assert "tidied" not in str(request.body)
    assert "# Meaning: a second request found no change.\n" in header


def test_a_difference_warns_and_does_not_reject(improve):
    result, header = improve(differences(SLIP, SLIP))
    line = "Check: Refunds come too early. Old: “after the goods have come back” New: “before the"
    assert header.count(line) == 1
    assert "rewritten (1 thing to check in its header)" in result.out


@pytest.mark.parametrize(
    ("feedback", "checks", "requested"),
    [("Allow 3 days", 1, True), ("Allow more time", 2, True), ("", 2, False)],
)
def test_requested_changes_stand_apart(improve, feedback, checks, requested):
    """A changed number is still a `Check:` unless the feedback itself names it."""
    longer = ("within 2 days", "within 3 days", "Answers may take longer.", True)
    flags = ["--feedback", feedback]
    _, header = improve(differences(SLIP, longer), text=NEW.replace("2", "3"), flags=flags)
    others, _, wanted = header.partition("# Requested changes:\n")
    assert (others.count("Check:"), "Check:" in wanted) == (checks, False)
    assert ("may take longer" in wanted, "too early" in others) == (requested, True)


@pytest.mark.parametrize(
    ("bad", "said"),
    [
        (differences(("before the goods", "", "x", False)), "is not in the old version"),
        (differences(("", "after the goods", "x", False)), "is not in the new version"),
        (differences((" ", "", "x", False)), "quotes neither version"),
        (stream({"differences": "none"}), "wrong form"),
    ],
)
@pytest.mark.parametrize("mended", [True, False])
def test_a_bad_answer_is_retried_once(server, improve, bad, said, mended):
    result, header = improve(bad, differences(SLIP) if mended else bad)
    _, retry = server.comparisons
    assert said in retry.body["messages"][-1]["content"]
    assert ("too early" in header, "not compared" in header) == (mended, not mended)
    assert ("not compared" in result.out) == (not mended)


@pytest.mark.parametrize(
    "reply", [failure(400), failure(401), failure(500, retry_after_ms="1"), stream("", "refusal")]
)
def test_a_failed_request_keeps_the_patch_and_says_so(improve, reply):
    _, header = improve(reply, text=NEW.replace("2", "3"))
    assert "# Meaning not compared: " in header
    assert "no longer mentions `2`" in header


def test_an_unchanged_prompt_is_not_compared(project, server):
    project.write("a.prompt.yaml", PROMPT)
    server.script(revised())
    assert (project.run("fix", "--improve").code, server.comparisons) == (0, [])


def test_no_line_of_the_header_ends_in_mid_sentence(improve):
    sentence = "This sentence runs on" + ", and on" * 90 + " to its end. "
    old, new, _, _ = SLIP
    flags = ["--feedback", sentence * 3]
    _, header = improve(differences((old, new, sentence, False)), account=sentence * 3, flags=flags)
    long_lines = [line for line in header.splitlines() if "runs on" in line]
    assert [line.rpartition("to its end. ")[2][:4] for line in long_lines] == ["[…]", "[…]", "Old:"]


def test_an_account_that_the_model_wrapped_is_joined(improve):
    first = "Moved the rule on refunds to the top, since every later rule depends"
    _, header = improve(differences(), account=f"- {first}\non it.\n- Calmed\n  the tone.")
    assert f"#   - {first} on it.\n#   - Calmed the tone.\n" in header
