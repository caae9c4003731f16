"""Saving is whole, overwrites nothing unasked, and loses no work."""

import asyncio
import os

import pytest

from heatbalance.app import workspace as workspace_module
from heatbalance.app.drafts import ConflictError, Drafts
from heatbalance.app.workspace import MODELS, TooLargeError, Workspace
from heatbalance.errors import InputError
from heatbalance.examples import examples

TEXT = 'format = 1\ntitle = "20 °C"\n'


@pytest.fixture
def drafts(tmp_path):
    (tmp_path / "unit.toml").write_text(TEXT, "utf-8")
    return Drafts(Workspace(tmp_path))


def test_opening_and_saving_an_example_changes_no_byte(drafts, tmp_path):
    for path in examples().values():
        drafts.save(drafts.start(path.name, path.read_bytes()), path.name, overwrite=False)
        assert (tmp_path / path.name).read_bytes() == path.read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_keeps_its_form(drafts, tmp_path, encoding):
    path, text = tmp_path / "unit.toml", TEXT.replace("\n", "\r\n")
    path.write_bytes(text.encode(encoding))
    drafts.save(draft := drafts.of_file("unit.toml"), "unit.toml", overwrite=False)
    assert path.read_bytes() == text.encode(encoding)
    draft.change(draft.text.replace("20", "Δ"))
    drafts.save(draft, "unit.toml", overwrite=False)
    assert path.read_bytes() == text.replace("20", "Δ").encode(encoding.replace("cp1252", "utf-8"))


def test_unsaved_work_survives_a_crash_and_still_guards_the_file(drafts, tmp_path):
    (draft := drafts.of_file("unit.toml")).change("half typed [")
    drafts.keep(draft)
    (tmp_path / "unit.toml").write_text("theirs")
    restarted = Drafts(Workspace(tmp_path))
    found = restarted.of_file("unit.toml")
    assert found.text == "half typed ["
    with pytest.raises(ConflictError, match="changed by another program"):
        restarted.save(found, "unit.toml", overwrite=False)
    restarted.save(found, "unit.toml", overwrite=True)
    assert not Drafts(Workspace(tmp_path)).open


def test_neither_another_file_nor_another_tab_is_overwritten(drafts):
    with pytest.raises(ConflictError, match="already exists"):
        drafts.save(draft := drafts.start("new.toml", b""), "unit.toml", overwrite=False)
    draft.change("from one tab")
    with pytest.raises(ConflictError, match="another tab"):
        draft.expect(0)


def test_a_failed_save_leaves_the_file_and_the_work(drafts, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    (draft := drafts.of_file("unit.toml")).change("new")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        drafts.save(draft, "unit.toml", overwrite=False)
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == [TEXT]
    assert draft.is_changed


@pytest.mark.parametrize(
    "name", ["../a.toml", "..\\a.toml", "{outside}/a.toml", "link/a.toml", "a.py", "nul.toml", "\0"]
)
def test_no_other_file_can_be_named(tmp_path, name):
    (tmp_path / "plant").mkdir()
    if name.startswith("link"):
        (tmp_path / "plant" / "link").symlink_to(tmp_path)
    with pytest.raises(InputError):
        Workspace(tmp_path / "plant").path(name.format(outside=tmp_path), MODELS)


def test_an_upload_is_limited_and_replaces_nothing(drafts, tmp_path, monkeypatch):
    async def chunks(count):
        for _ in range(count):
            yield b"12345"

    monkeypatch.setattr(workspace_module, "MAX_UPLOAD_BYTES", 10)
    workspace = Workspace(tmp_path)
    assert asyncio.run(workspace.receive("../unit.toml", chunks(2))) == "unit (2).toml"
    with pytest.raises(TooLargeError):
        asyncio.run(workspace.receive("log.csv", chunks(3)))
    assert sorted(path.name for path in tmp_path.iterdir()) == ["unit (2).toml", "unit.toml"]
