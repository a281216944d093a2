import os
import shutil
from pathlib import Path

import pytest

import capalloc_env as ca
from capalloc_env._report.page.saving import SIGNATURE, save_folder, save_page

FIRST = {"index.html": b"one", "figures/a.png": b"a", "tables/b.csv": b"b"}
SECOND = {"index.html": b"two", "figures/a.png": b"A", "figures/c.png": b"c"}


def contents(folder):
    paths = (path for path in folder.rglob("[!.]*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}


def test_a_new_report_replaces_the_old_and_leaves_the_users_files(tmp_path):
    save_folder(tmp_path, FIRST)
    (tmp_path / "figures/mine.png").write_bytes(b"mine")
    save_folder(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND | {"figures/mine.png": b"mine"}


def test_a_stale_file_that_the_user_edited_is_kept(tmp_path):
    save_folder(tmp_path, FIRST)
    (tmp_path / "tables/b.csv").write_bytes(b"edited")
    save_folder(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND | {"tables/b.csv": b"edited"}


@pytest.mark.parametrize("name", ["figures/a.png", "figures/c.png"])
def test_a_users_file_in_the_way_stops_the_report_before_any_change(tmp_path, name):
    save_folder(tmp_path, FIRST)
    (tmp_path / name).write_bytes(b"mine")
    with pytest.raises(ca.InputError, match=Path(name).name):
        save_folder(tmp_path, SECOND)
    assert contents(tmp_path) == FIRST | {name: b"mine"}


@pytest.mark.parametrize("writes", range(5))
def test_a_full_disk_leaves_whole_files_and_the_next_report_mends_it(tmp_path, monkeypatch, writes):
    save_folder(tmp_path, FIRST)
    allowed = iter(range(writes))

    def sync(_):
        if next(allowed, None) is None:
            raise OSError("No space left on device")

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", sync)
        save_folder(tmp_path, SECOND)
    assert contents(tmp_path).items() <= FIRST.items() | SECOND.items()
    assert not list(tmp_path.rglob("*part"))
    save_folder(tmp_path, FIRST)
    assert contents(tmp_path) == FIRST


def test_a_report_of_format_1_is_known_as_ours(tmp_path):
    shutil.copytree(Path(__file__).parent / "report-format-1", tmp_path, dirs_exist_ok=True)
    save_folder(tmp_path, SECOND)
    assert contents(tmp_path) == SECOND


@pytest.mark.parametrize("text", ["", "[]", '{"format": 2, "files": {}}'])
def test_a_manifest_that_cannot_be_read_is_named(tmp_path, text):
    (tmp_path / ".capalloc-report.json").write_text(text)
    with pytest.raises(ca.InputError, match="damaged or from a newer version"):
        save_folder(tmp_path, FIRST)


def test_a_single_page_replaces_only_a_report(tmp_path):
    save_page(page := tmp_path / "page.html", SIGNATURE + b"one")
    save_page(page, b"mine")
    with pytest.raises(ca.InputError, match="not from an earlier report"):
        save_page(page, SIGNATURE)
    assert page.read_bytes() == b"mine"
