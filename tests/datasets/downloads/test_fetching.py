import errno
import os
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from fusion.cli import main
from fusion.datasets.downloads import placing
from fusion.datasets.downloads.fetching import fetch_set
from fusion.datasets.public_sets import PUBLIC_SETS
from fusion.errors import InputError


@pytest.fixture(params=["records", "images"])
def entry(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def whole(entry, mirror, tmp_path_factory, contents):
    folder = tmp_path_factory.mktemp("whole")
    fetch_set(entry, folder, mirror=mirror.url)
    mirror.requests.clear()
    return contents(folder / entry.name)


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def disk_full(*_):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def test_a_set_copied_by_hand_is_verified_offline(entry, whole, offline, tmp_path):
    write(tmp_path / entry.name, whole)
    assert not fetch_set(entry, tmp_path, mirror=offline)
    assert not (tmp_path / ".downloads").exists()


def test_a_partial_folder_is_completed_around_the_users_files(
    entry, whole, mirror, tmp_path, contents
):
    kept = max(whole)
    write(tmp_path / entry.name, {kept: whole[kept], "notes.txt": b"mine"})
    assert fetch_set(entry, tmp_path, mirror=mirror.url)
    assert contents(tmp_path / entry.name) == whole | {"notes.txt": b"mine"}
    assert not mirror.starts(entry.path + kept)


def test_a_changed_file_is_named_and_never_replaced(entry, whole, mirror, tmp_path, contents):
    changed = max(whole)
    write(tmp_path / entry.name, whole | {changed: b"mine"})
    with pytest.raises(InputError, match=re.escape(str(tmp_path / entry.name / changed))):
        fetch_set(entry, tmp_path, mirror=mirror.url)
    assert contents(tmp_path / entry.name) == whole | {changed: b"mine"}


def test_an_image_from_elsewhere_is_named(images, image_files, mirror, tmp_path):
    write(tmp_path / images.name, image_files | {"900_1.tif": b"mine"})
    with pytest.raises(InputError, match=r"900_1\.tif is not the published file"):
        fetch_set(images, tmp_path, mirror=mirror.url)


def test_a_file_in_the_folders_place_is_kept(images, mirror, tmp_path):
    write(tmp_path, {images.name: b"mine"})
    with pytest.raises(InputError, match="is not a folder"):
        fetch_set(images, tmp_path, mirror=mirror.url)
    assert (tmp_path / images.name).read_bytes() == b"mine"


def test_runs_at_once_download_once(entry, whole, mirror, tmp_path, contents):
    with ThreadPoolExecutor(3) as pool:
        runs = [pool.submit(fetch_set, entry, tmp_path, mirror=mirror.url) for _ in range(3)]
    assert sorted(run.result() for run in runs) == [False, False, True]
    assert len(mirror.requests) == len(set(mirror.requests))
    assert contents(tmp_path / entry.name) == whole


def test_a_full_disk_leaves_no_set(entry, whole, mirror, tmp_path, contents, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", disk_full)
        with pytest.raises(InputError, match="No space left"):
            fetch_set(entry, tmp_path, mirror=mirror.url)
    assert not (tmp_path / entry.name).exists()
    fetch_set(entry, tmp_path, mirror=mirror.url)
    assert contents(tmp_path / entry.name) == whole


def test_a_break_while_adding_files_takes_them_back(entry, mirror, tmp_path, contents, monkeypatch):
    steps = iter([placing._link_or_copy, disk_full])
    monkeypatch.setattr(placing, "_link_or_copy", lambda *paths: next(steps)(*paths))
    write(tmp_path / entry.name, {"notes.txt": b"mine"})
    with pytest.raises(InputError, match="No space left"):
        fetch_set(entry, tmp_path, mirror=mirror.url)
    assert contents(tmp_path / entry.name) == {"notes.txt": b"mine"}


def test_offline_it_says_what_to_download_and_where_to_put_it(entry, offline, tmp_path):
    with pytest.raises(InputError, match="cannot be reached") as raised:
        fetch_set(entry, tmp_path, mirror=offline)
    assert entry.address() in str(raised.value)
    assert str(tmp_path / entry.name) in str(raised.value)


def test_an_archive_saved_by_hand_is_used_and_kept(
    images, image_files, mirror, offline, tmp_path, contents
):
    saved = tmp_path / f"{images.name}.zip"
    saved.write_bytes(mirror.files[images.path][:-100])
    with pytest.raises(InputError, match="cannot be used"):
        fetch_set(images, tmp_path, mirror=offline)
    assert saved.exists()
    saved.write_bytes(mirror.files[images.path])
    fetch_set(images, tmp_path, mirror=offline)
    assert contents(tmp_path / images.name) == image_files
    assert saved.exists()


@pytest.mark.parametrize("address", ["{}?page=1", "{}#top", "{}x", "sets/mirror", "http://"])
def test_a_mirror_must_be_a_web_folder(images, offline, tmp_path, address):
    with pytest.raises(InputError, match="not the address of a web folder"):
        fetch_set(images, tmp_path, mirror=address.format(offline))


@pytest.fixture
def command(mirror, tmp_path):
    def run(*arguments):
        line = ["fetch", *arguments, "--mirror", mirror.url]
        return CliRunner().invoke(main, line, env={"FUSION_DATA": str(tmp_path)})

    return run


def test_the_command_shows_terms_and_citations(command, records, tmp_path, monkeypatch):
    monkeypatch.setitem(PUBLIC_SETS, "ecgiddb", records)
    output = command("ECGIDDB").output
    assert all(text in output for text in ("Attribution License", "Lugovaya 2005", "Goldberger"))
    assert f"now in {tmp_path / 'ecgiddb'}," in output
    assert "already in" in command("ecgiddb").output
    assert command("ecgiddb", "--to", str(tmp_path / "my sets")).exit_code == 0
    assert (tmp_path / "my sets/ecgiddb/RECORDS").is_file()


def test_the_command_does_not_claim_a_hash_that_nobody_knows(command, images, monkeypatch):
    monkeypatch.setitem(PUBLIC_SETS, images.name, images)
    assert "verified by the count and size of its images" in command(images.name).output


def test_the_command_lists_the_sets(command, tmp_path):
    (tmp_path / "uareu").mkdir()
    output = command().output
    assert all(f" {name} " in output for name in PUBLIC_SETS)
    assert "* uareu" in output
    assert "* qtdb" not in output


def test_a_misspelt_name_stops_the_command_before_any_download(command, mirror):
    result = command("uareu", "qtbd")
    assert result.exit_code == 1
    assert "Did you mean 'qtdb'?" in result.output
    assert not mirror.requests
