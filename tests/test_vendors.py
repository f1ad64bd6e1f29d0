"""A vendor is one module with its data, and gets no rule that does not name its API."""

import json
import subprocess
import sys

from tests.support import ROOT

MODULE = """
from promptlint.catalog.vendor import Vendor

class Acme(Vendor):
    name = home = "acme"
    title = "Acme"
    id_pattern = r"anvil-\\d[\\w.-]*"
    id_signs = ("anvil-",)
    apis = ("acme",)

VENDOR = Acme()
"""
MODELS = {
    "anvil-1": {"deprecated": "2026-01-01", "retired": "2026-06-01", "replacement": "anvil-2"},
    "anvil-2": {"prefill": False, "sampling": "none", "max-output": 10},
}
# Each parameter, and the last turn, would be an error on a Claude model with the same abilities.
PROMPT = """
model: anvil-2
max_tokens: 500
temperature: 1.5
messages:
  - {role: user, content: Name a river.}
  - {role: assistant, content: "River: "}
"""
RUN = """
import sys
from promptlint.catalog import vendors
vendors.__path__.append(sys.argv[1])
from promptlint.cli import main
main(["check", "--format", "json", "--as-of", "2026-12-25", "--endpoint", "messages"])
"""


def test_a_made_up_vendor_needs_one_module_and_draws_none_of_claudes_rules(project):
    project.write("extra/acme.py", MODULE)
    project.write("extra/acme.json", json.dumps({"models": MODELS}))
    project.write("app/new.prompt.yaml", PROMPT)
    project.write("app/old.prompt.yaml", PROMPT.replace("anvil-2", "anvil-1"))
    project.write("app/.env.example", "MODEL=anvil-1\n")
    project.write("app/settings.py", 'MODEL = "anvil-1"\n')
    done = subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{RUN}", "../extra"],
        cwd=project.path / "app",
        capture_output=True,
        text=True,
    )
    findings = json.loads(done.stdout)["findings"]
    assert [(found["path"], found["severity"], found["rule"]) for found in findings] == [
        (".env.example", "warning", "retired-model"),
        ("old.prompt.yaml", "error", "retired-model"),
        ("settings.py", "warning", "retired-model"),
    ]
    assert all(found["help"].startswith("Write `anvil-2`.") for found in findings)
