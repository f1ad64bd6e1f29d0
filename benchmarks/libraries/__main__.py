"""Runs the programs of `matrix.toml` with the pinned libraries, and records what each one sends.

    python -m benchmarks.libraries FOLDER [--only PATTERN] [--record]

The libraries are installed into FOLDER, which takes about 1 GB, and Node 22 must be on the path.
Nothing is sent to a vendor: a server on loopback gets each request, and refuses it. The script
prints each outcome that differs from the record. The test of the table of libraries reads the
record, so run that test after `--record`.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from benchmarks.libraries.matrix import HERE, Outcome, Program, programs, record, recorded

_HEADERS = ("anthropic-version", "anthropic-beta")
_REFUSAL = b'{"error": {"code": 400, "type": "invalid_request_error", "message": "Observed."}}'
_KEYS = ("ANTHROPIC", "ANTHROPIC_FOUNDRY", "OPENAI", "AZURE", "GEMINI", "GOOGLE")
_MORE_KEYS = ("GOOGLE_GENERATIVE_AI", "GROQ", "OPENROUTER", "AI_GATEWAY")
# The programs get no other variables, so no real key, proxy or tracing service is in reach.
_ENVIRONMENT = {
    **{f"{name}_API_KEY": "none" for name in (*_KEYS, *_MORE_KEYS)},
    "AWS_ACCESS_KEY_ID": "none",
    "AWS_SECRET_ACCESS_KEY": "none",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
    "NO_GCE_CHECK": "true",
    "METADATA_SERVER_DETECTION": "none",
    "LITELLM_LOCAL_MODEL_COST_MAP": "True",
    "LITELLM_LOCAL_ANTHROPIC_BETA_HEADERS": "True",
    "LITELLM_MODE": "PRODUCTION",  # It then reads no `.env` file.
    "LANGSMITH_TRACING": "false",
    "OTEL_SDK_DISABLED": "true",
    "HF_HUB_OFFLINE": "1",
    "DO_NOT_TRACK": "1",
}
_arrived: dict[int, Outcome] = {}


class _Observer(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        number, url = self.path[1:].split("/", 1)
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        request = {"url": url.partition("?")[0], "body": body}
        if headers := {name: self.headers[name] for name in _HEADERS if self.headers[name]}:
            request["headers"] = headers
        _arrived.setdefault(int(number), request)
        self.send_response(400)
        self.send_header("content-type", "application/json")
        self.send_header("content-length", str(len(_REFUSAL)))
        self.end_headers()
        self.wfile.write(_REFUSAL)

    def log_message(self, format: str, *args: object) -> None:
        pass


def _install(pins: Path, folder: Path) -> None:
    """Install what has changed since the last run."""
    pip = [sys.executable, "-m", "pip", "--python", "py", "install", "--quiet"]
    steps = {
        "requirements.txt": [
            [sys.executable, "-m", "venv", "--without-pip", "py"],
            [*pip, "--requirement", "requirements.txt"],
        ],
        "package.json": [["npm", "install", "--ignore-scripts", "--legacy-peer-deps"]],
    }
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(HERE / "run.mjs", folder)
    for name, commands in steps.items():
        stamp = folder / f"{name}.installed"
        if not stamp.exists() or stamp.read_bytes() != (pins / name).read_bytes():
            shutil.copy(pins / name, folder)
            for command in commands:
                subprocess.run(command, cwd=folder, check=True)
            shutil.copy(pins / name, stamp)


def _observe(folder: Path, chosen: list[Program]) -> dict[str, Outcome]:
    runners = {
        ".py": [str(folder / "py/bin/python"), "-I", str(HERE / "run.py")],
        ".mjs": ["node", "run.mjs"],
    }
    environment = {**_ENVIRONMENT, "PATH": os.environ["PATH"], "HOME": str(folder)}
    raised: dict[str, str] = {}
    _arrived.clear()
    with ThreadingHTTPServer(("127.0.0.1", 0), _Observer) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for suffix, runner in runners.items():
            batch = [(n, each.code) for n, each in enumerate(chosen) if each.suffix == suffix]
            with (folder / f"errors{suffix}.log").open("w") as log:
                raised |= json.loads(
                    subprocess.check_output(
                        [*runner, str(server.server_port)],
                        input=json.dumps(batch).encode(),
                        stderr=log,
                        cwd=folder,
                        env=environment,
                    )
                )
        server.shutdown()
    return {
        each.name: _arrived.get(n) or {"raised": " ".join(raised.get(str(n), "").split())[:160]}
        for n, each in enumerate(chosen)
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="where the libraries are installed")
    parser.add_argument("--only", default="", help="run the programs whose name matches")
    parser.add_argument("--record", action="store_true", help="update observed.jsonl")
    options = parser.parse_args()
    folder, before = options.folder.resolve(), recorded()
    chosen = [each for each in programs() if re.search(options.only, each.name)]
    outcomes: dict[str, Outcome] = {}
    for releases in sorted({each.releases for each in chosen}):
        _install(HERE / releases, folder / releases)
        outcomes |= _observe(folder / releases, [p for p in chosen if p.releases == releases])
    changed = [name for name, outcome in outcomes.items() if before.get(name) != outcome]
    for name in changed:
        print(f"{name}\n  was {before.get(name)}\n  now {outcomes[name]}")
    if options.record:
        record(before | outcomes)
    print(f"{len(chosen)} programs, {len(changed)} changed")
    return int(bool(changed and not options.record))


if __name__ == "__main__":
    sys.exit(main())
