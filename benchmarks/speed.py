"""promptlint, yamllint and check-jsonschema on the same files: `python -m benchmarks.speed`."""

import statistics
import subprocess
import tempfile
from pathlib import Path

from benchmarks import inputs
from benchmarks.measure import Run, measure, tool

_SCHEMA = Path(__file__).resolve().parent.parent / "schemas" / "prompt.schema.json"
_COMMIT = ["git", "-c", "user.name=Bench", "-c", "user.email=bench@example.com", "commit", "-qm."]


def compare(title: str, texts: list[str], repeats: int, rivals: bool = False) -> float:
    """Print one workload's rows, and return promptlint's median time."""
    has_prompts = "messages:" in texts[0]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        names = inputs.write(folder, texts, ".prompt.yaml" if has_prompts else ".yaml")
        # A repository with a commit, so that the version rules have their work to do.
        for step in (["git", "init", "-q"], ["git", "add", "."], _COMMIT):
            subprocess.run(step, cwd=folder, check=True)
        target = names[0] if len(names) == 1 else "."
        own = ["check", target, "--allow-empty", "--as-of", "2026-12-24", "--fail-on", "warning"]
        commands = {"promptlint": [tool("promptlint"), *own]}
        if rivals:
            commands["yamllint"] = [tool("yamllint"), target]
            schema = ["--schemafile", str(_SCHEMA)]
            commands["check-jsonschema"] = [tool("check-jsonschema"), *schema, *names]
        runs: dict[str, list[Run]] = {label: [] for label in commands}
        for _ in range(repeats):  # In turn, so that a slow spell hits all alike.
            for label, command in commands.items():
                run = measure(command, folder)
                if run.code:
                    raise SystemExit(f"{label} failed on {title}:\n{run.output[:2000]}")
                runs[label].append(run)
    times = {
        label: statistics.median(run.seconds for run in found) for label, found in runs.items()
    }
    for label, seconds in times.items():
        peak = max(run.megabytes for run in runs[label])
        ratio = seconds / times["promptlint"]
        print(f"{title:24} {label:17} {seconds:8.3f} s {ratio:6.2f}x {peak:6.0f} MB", flush=True)
    return times["promptlint"]


def main() -> None:
    prompts = [inputs.prompt(number) for number in range(10_000)]
    compare("1 prompt", prompts[:1], repeats=31, rivals=True)
    thousand = compare("1,000 prompts", prompts[:1000], repeats=5, rivals=True)
    all_prompts = compare("10,000 prompts", prompts, repeats=3)
    others = compare("10,000 other files", [inputs.other(n) for n in range(10_000)], repeats=3)
    small = compare("200 KB prompt", [inputs.prompt(0, 200_000)], repeats=7)
    large = compare("2 MB prompt", [inputs.prompt(0, 2_000_000)], repeats=7)
    print(f"\n10,000 prompts take {all_prompts / thousand:.1f} times as long as 1,000")
    print(f"10,000 prompts take {all_prompts / others:.1f} times as long as 10,000 other files")
    print(f"2 MB takes {large / small:.1f} times as long as 200 KB")


if __name__ == "__main__":
    main()
