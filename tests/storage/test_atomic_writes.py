import errno
import itertools
import os
import shutil

import pandas as pd
import pytest

import netsift as ns

OLD = ns.Network("abc", [("a", "b")], info={"method": "old"})
OLD.ranking = pd.DataFrame({"score": [1.0]})
NEW = ns.Network("wxyz", [("w", "x"), ("y", "z")], info={"method": "new"})
STEPS = "replace", "fsync", "unlink", "rmdir", "mkdir"


def at_step(patch, number, act):
    """Calls `act` just before the file system is changed for the number-th time."""
    count = itertools.count(1)

    def watched(function):
        def call(*arguments, **keywords):
            if next(count) == number:
                act()
            return function(*arguments, **keywords)

        return call

    for name in STEPS:
        patch.setattr(os, name, watched(getattr(os, name)))


def whole_result(folder):
    found = ns.load(folder)
    expected = {"old": OLD, "new": NEW}[found.info["method"]]
    pd.testing.assert_frame_equal(found.edges, expected.edges)
    assert found.genes == expected.genes
    assert (found.ranking is None) == (expected.ranking is None)
    assert (folder / "notes.txt").read_text() == "mine"
    return found.info["method"]


def folder_with_old_result(path):
    ns.save(OLD, path, report=False)
    (path / "notes.txt").write_text("mine")
    return path


def test_a_kill_at_any_step_leaves_one_whole_result(tmp_path):
    """A copy of the folder taken at a step is what a kill would have left there."""
    seen = []
    for number in itertools.count(1):
        folder, left = folder_with_old_result(tmp_path / f"{number}"), tmp_path / f"left{number}"
        with pytest.MonkeyPatch.context() as patch:
            at_step(patch, number, lambda f=folder, to=left: shutil.copytree(f, to))
            ns.save(NEW, folder, report=False)
        if not left.exists():
            break
        seen.append(whole_result(left))
        ns.save(NEW, left, report=False)
        assert {path.name for path in left.glob("[!.]*")} == {p.name for p in folder.iterdir()}
    assert seen.count("old") > 5
    assert seen.count("new") > 5
    assert seen == sorted(seen, reverse=True)


@pytest.mark.parametrize("number", range(2, 8))
def test_a_full_disk_leaves_the_old_result_and_no_litter(tmp_path, number):
    before = sorted(folder_with_old_result(tmp_path).iterdir())

    def fail():
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.MonkeyPatch.context() as patch, pytest.raises(OSError, match="No space"):
        at_step(patch, number, fail)
        ns.save(NEW, tmp_path, report=False)
    assert whole_result(tmp_path) == "old"
    assert sorted(tmp_path.iterdir()) == before


def test_an_edited_file_is_the_users(tmp_path):
    folder_with_old_result(tmp_path)
    (tmp_path / "ranking.tsv").write_text("my notes")
    ns.save(NEW, tmp_path, report=False)
    assert (tmp_path / "ranking.tsv").read_text() == "my notes"
    (tmp_path / "edges.tsv").write_text("my edges")
    with pytest.raises(ns.InputError, match=r"'edges\.tsv'.*changed since"):
        ns.save(OLD, tmp_path)


def test_a_result_does_not_replace_its_own_input(run):
    run("simulate", "hub", "--n-genes", 20, "-o", "made")
    assert "would replace" in run("infer", "made/expression.tsv", "-o", "made", status=1).text
    assert ns.load("made").data.shape[1] == 20
