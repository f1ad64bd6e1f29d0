from click.testing import CliRunner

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
