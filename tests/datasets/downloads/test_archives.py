import stat
import zipfile
from dataclasses import replace

import pytest

from fusion.datasets.downloads import archives
from fusion.datasets.downloads.fetching import fetch_set
from fusion.datasets.public_sets import PUBLIC_SETS
from fusion.errors import InputError


@pytest.fixture
def refused(mirror, tmp_path):
    def run(entry, reason):
        with pytest.raises(InputError, match=reason):
            fetch_set(entry, tmp_path / "data", mirror=mirror.url)
        assert [path.name for path in tmp_path.iterdir()] == ["data"]
        assert [path.name for path in (tmp_path / "data").iterdir()] == [".downloads"]

    return run


@pytest.mark.parametrize("inner", ["", "DB1_B/", "sets\\DB1_B\\"])
def test_any_inner_layout_unpacks_flat(images, image_files, mirror, tmp_path, contents, inner):
    wanted = image_files | {"readme.txt": b"names"}
    members = {inner + name.upper(): content for name, content in wanted.items()}
    clutter = {"__MACOSX/._101_1.tif": b"", "Thumbs.db": b""}
    mirror.publish_archive(images, members | clutter, zipfile.ZIP_DEFLATED)
    fetch_set(images, tmp_path, mirror=mirror.url)
    assert contents(tmp_path / images.name) == wanted
    assert not (tmp_path / ".downloads" / images.name).exists()


@pytest.mark.parametrize("fault", ["corrupt", "truncate", "truncate silently", "portal"])
def test_a_damaged_archive_is_mended(images, image_files, mirror, tmp_path, contents, fault):
    mirror.faults[images.path] = [fault]
    fetch_set(images, tmp_path, mirror=mirror.url)
    assert contents(tmp_path / images.name) == image_files


@pytest.mark.parametrize("name", ["../../../../1_1.tif", "..\\1_1.tif", "{}/1_1.tif", "C:1_1.tif"])
def test_a_path_out_of_the_folder_is_refused(images, image_files, mirror, refused, tmp_path, name):
    mirror.publish_archive(images, image_files | {name.format(tmp_path): b"x"})
    refused(images, "points outside")


def test_a_link_is_refused(images, image_files, mirror, refused):
    link = zipfile.ZipInfo("1_1.tif")
    link.external_attr = stat.S_IFLNK << 16
    mirror.publish_archive(images, image_files | {link: b".."})
    refused(images, "points outside")


def test_nothing_is_unpacked_past_the_limit(images, refused, tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "UNPACKED_LIMIT", 50_000)
    refused(images, r"limit of 0\.05 MB")
    assert not list(tmp_path.rglob("*.tif"))


def test_a_member_cannot_outgrow_its_declared_size(images, mirror, refused, tmp_path):
    mirror.publish_archive(images, {"1_1.tif": bytes(1_000_000)}, zipfile.ZIP_DEFLATED)
    true, declared = (size.to_bytes(4, "little") for size in (1_000_000, 10))
    mirror.files[images.path] = mirror.files[images.path].replace(true, declared)
    refused(images, "sound zip file")
    assert sum(path.stat().st_size for path in tmp_path.rglob("*.tif")) <= 10


def test_wrong_images_are_refused_and_a_sound_source_then_works(
    images, image_files, mirror, refused, tmp_path
):
    refused(replace(images, images=4), "3 images instead of 4")
    refused(replace(images, image_size=(150, 200)), "150 x 200")
    refused(replace(images, digest="0" * 64), "known SHA-256")
    mirror.publish_archive(images, image_files | {"101_2.tif": image_files["101_2.tif"][:9000]})
    refused(images, "101_2.tif is not a whole image")
    mirror.publish_archive(images, image_files | {"more/101_2.tif": b""})
    refused(images, "101_2.tif twice")
    mirror.publish_archive(images, image_files, zipfile.ZIP_BZIP2)
    refused(images, "unusually packed")
    mirror.publish_archive(images, image_files)
    assert fetch_set(images, tmp_path / "data", mirror=mirror.url)


@pytest.mark.parametrize("name", ["uareu", "fvc2002-db1-b"])
def test_the_real_images_have_the_catalogued_digest(data, offline, tmp_path, name):
    (tmp_path / name).symlink_to(data / name)
    assert not fetch_set(PUBLIC_SETS[name], tmp_path, mirror=offline)
