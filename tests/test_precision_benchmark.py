from click.testing import CliRunner

from benchmarks import coverage
from benchmarks.precision import main
from tests.support import Project


def test_it_clones_and_counts(project):
    origin = Project(project.path / "host" / "shop" / "app")
    origin.write("a.prompt.yaml", "model: claude-2.1\nmessages: [{role: usr, content: Hi}]\n")
    origin.write(".env", "MODEL=claude-2.1\nPORT=80\n")
    commit = origin.init().commit()
    rows = ["a.prompt.yaml\t1\tx\tfault", ".env\t2\tx\tfault", ".env\t1\tx\tsilent"]
    lines = ["repo\tcommit\tpath\tline\tkind\tverdict", *(f"shop/app\t{commit}\t{r}" for r in rows)]
    project.write("labels.tsv", "\n".join(lines))
    host = (project.path / "host").as_uri()
    result = CliRunner().invoke(main, ["labels.tsv", "clones", "--clone-from", host])
    assert result.output.splitlines() == [
        "Repositories: 1",
        "Faults found on their line: 1 of 2 (50%)",
        "Look-alikes with a warning: 1 of 1 (100%)",
        "Look-alikes with an error: 0 of 1 (0%)",
        "Errors with no label, to be read: 1",
    ]


def test_coverage_counts_the_changes_that_diff_shows(project):
    origin = Project(project.path / "shop+app")
    origin.write("a.py", 'SYSTEM_PROMPT = "Be brief."\nTITLE = "The bicycle shop"\n')
    origin.write("prompts/a.txt", "Sois bref.")
    origin.init().commit()
    rows = ["a.py\t1", "a.py\t2", "prompts/a.txt"]
    project.write("labels.tsv", "repo\tpath\tline\n" + "".join(f"shop/app\t{r}\n" for r in rows))
    assert CliRunner().invoke(
        coverage.main, ["labels.tsv", ".", "--details"]
    ).output.splitlines() == [
        "shop/app/a.py:2: not shown",
        "Repositories: 1",
        "Prompt files: 1 of 1 changes shown (100%)",
        "Prompts in code: 1 of 2 changes shown (50%)",
    ]
