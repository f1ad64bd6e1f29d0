"""Patches, judged by git itself."""

import os
import random

import pytest

from promptlint import system
from promptlint.errors import PromptlintError
from promptlint.fix.changes import FileChange
from promptlint.fix.patches import PatchError, PatchFolder, diff_of, patch_of
from promptlint.source.file import decode
from promptlint.workspace.discovery import File
from tests.support import fake_key


def change(project, name, old, new):
    old, new = (text if isinstance(text, bytes) else text.encode() for text in (old, new))
    project.write(name, old)
    return FileChange(File(name, str(project.path)), decode(name, old), decode(name, new))


def assert_applies(project, changes):
    project.git("apply", *(PatchFolder().write(one, ["Why"]) for one in changes))
    for file, _, new, _ in changes:
        assert (project.path / file.path).read_bytes() == new.to_bytes()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a\r\nb\r\nc\r\n", "a\r\nB\r\nc\r\n"),
        ("a\nb", "a\nB"),
        ("a\nb", "A\nb"),
        ("a\nb", "a\nb\n"),
        ("a\nb\n", "a"),
        ("a\rb\r", "a\rB\r"),
        ("a\u2028b\x0c\nc\n", "a\u2028b\x0c\nC\n"),
        ("-- a\n++ b\n", "++ b\n"),
        ("\ufeffa\nb\n", "\ufeffA\nb\n"),
        ("a\r\nb\r\n".encode("utf-16"), "a\r\nß\r\n".encode("utf-16")),
        ("\n".join(map(str, range(99))).encode("utf-32"), "b\n".encode("utf-32")),
    ],
)
def test_any_line_end_and_encoding(project, old, new):
    assert_applies(project.init(), [change(project, "a.yaml", old, new)])


def test_a_file_that_git_converts(project):
    project.init().write(".gitattributes", "*.yaml working-tree-encoding=UTF-16LE-BOM\n")
    old, new = (f"\ufeff{text}\n".encode("utf-16-le") for text in "aß")
    assert_applies(project, [change(project, "a.yaml", old, new)])


def test_a_binary_patch_in_a_sha256_repository(project):
    project.git("init", "--quiet", "--object-format=sha256")
    assert_applies(project, [change(project, "a.yaml", "a".encode("utf-16"), "b".encode("utf-16"))])


@pytest.mark.posix
def test_any_name_gets_its_own_visible_patch(project):
    names = ["a b/c d.yaml", "ü/日本 語.yaml", 'q"\\\t.yaml', "a/b", "a__b", "a_/b", "a/_b", "-x"]
    names += [
        ".github/a",
        "_.github/a",
        "/".join(["long" * 30] * 3),
        "/".join(["long" * 30] * 2) + "/x",
    ]
    assert_applies(project.init(), [change(project, name, "a\n", "b\n") for name in names])
    patches = os.listdir("promptlint-patches")
    assert len([name for name in patches if not name.startswith(".")]) == len(names)


@pytest.mark.parametrize("length", [30, 3000])
def test_random_changes(project, length):
    changes = []
    for seed in range(12):
        dice = random.Random(seed)
        old = [f"{dice.randrange(length)}\n" for _ in range(length)]
        new = list(old)
        for _ in range(length // 10):
            start = dice.randrange(len(new))
            new[start : start + dice.choice([0, 1, 1, 20])] = ["x\n"] * dice.choice([1, 2, 20])
        changes.append(change(project, f"{seed}.yaml", "".join(old), "".join(new)))
    assert_applies(project.init(), changes)


def test_a_link_is_patched_at_its_target(project):
    target = change(project.init(), "real/a.yaml", "a\n", "b\n")
    os.symlink("real/a.yaml", "link.yaml")
    assert_applies(project, [target._replace(file=File("link.yaml", str(project.path)))])


def test_context_stops_short_of_a_credential(project):
    key = fake_key()
    old = f"top\n{key}\na\nb\n{key}\nc\nd\n"
    one = change(
        project.init(), "a.yaml", old, old.replace("\na\n", "\nA\n").replace("\nc\n", "\nC\n")
    )
    assert b"sk-" not in patch_of(one)
    assert_applies(project, [one])


@pytest.mark.parametrize(("old", "encoding"), [("@ {}\n", "utf-8"), ("@\n\n\n\n\n{}", "utf-16")])
def test_a_patch_that_needs_a_credential_is_refused_and_the_diff_masks_it(project, old, encoding):
    text = old.format(fake_key())
    one = change(project, "a.yaml", text.encode(encoding), text.replace("@", "b").encode(encoding))
    with pytest.raises(PatchError, match="credential on line"):
        patch_of(one)
    assert "+b" in diff_of(one)
    assert fake_key()[-20:] not in diff_of(one)


def test_a_header_is_only_text(project):
    header = [f"\x1b[2J {fake_key()}\n--- a/x\n+++ b/x\n@@ -1 +1 @@\r##[error]"]
    patch = patch_of(change(project, "a.yaml", "a\n", "b\n"), header).decode()
    comment = patch[: patch.index("diff --git")]
    assert all(line.startswith("# ") and line.isprintable() for line in comment.splitlines())
    assert fake_key()[-20:] not in patch
    assert "##[" not in patch


def test_only_our_own_patches_are_replaced_or_deleted(project):
    one, folder = change(project, "a.yaml", "a\n", "b\n"), PatchFolder()
    path = folder.write(one)
    assert folder.write(one) == path
    assert folder.discard(one.file)
    assert not os.path.exists(path)

    project.write(path, "mine\n")
    assert not folder.discard(one.file)
    with pytest.raises(PromptlintError, match="did not write"):
        folder.write(one)
    assert project.read(path) == "mine\n"


def test_the_folder_may_not_be_a_link_out_of_the_repository(project, tmp_path):
    project.init()
    os.symlink(tmp_path, "promptlint-patches")
    with pytest.raises(PromptlintError, match="outside the repository"):
        PatchFolder()
    assert os.path.isfile(PatchFolder(str(tmp_path)).write(change(project, "a.yaml", "a", "b")))


def test_one_patch_changes_several_files_and_creates_others(project):
    changes = [
        FileChange.creating(File("new dir/b.yaml", str(project.init().path)), "b\n"),
        change(project, "a.yaml", "a".encode("utf-16"), "b".encode("utf-16")),
        change(project, "c.py", "c\n", "C\n"),
    ]
    folder = PatchFolder()
    assert folder.write_whole("all", changes, ["Why"]) == "promptlint-patches/all.patch"
    project.git(*folder.apply_command(changes[0].file, "all").split()[1:])
    for one in changes:
        assert (project.path / one.file.path).read_bytes() == one.new.to_bytes()


def test_on_windows_the_command_names_each_patch(project, monkeypatch):
    changes, folder = [change(project.init(), name, "a\n", "b\n") for name in "ab"], PatchFolder()
    paths = [folder.write(one) for one in changes]
    monkeypatch.setattr(system, "WINDOWS", True)
    assert folder.apply_command(changes[0].file).split() == ["git", "apply", *paths]
