import pytest

from fusion.datasets.downloads.fetching import fetch_set
from fusion.datasets.public_sets import PUBLIC_SETS
from fusion.errors import InputError


def test_only_the_files_needed_are_downloaded(records, record_files, mirror, tmp_path, contents):
    assert fetch_set(records, tmp_path, mirror=mirror.url + "/")
    fetched = contents(tmp_path / "ecgiddb")
    assert len(mirror.requests) == len(fetched)
    assert fetched.pop("SHA256SUMS.txt")
    assert fetched == record_files


def test_a_broken_run_shows_nothing_and_the_next_resumes(
    records, record_files, mirror, tmp_path, contents
):
    first, second = records.path + "p1/a.dat", records.path + "p2/b.dat"
    mirror.faults[second] = ["truncate", 404]
    with pytest.raises(InputError, match=r"b\.dat answered HTTP 404"):
        fetch_set(records, tmp_path, mirror=mirror.url)
    assert [path.name for path in tmp_path.iterdir()] == [".downloads"]
    fetch_set(records, tmp_path, mirror=mirror.url)
    assert mirror.starts(first) == [0]
    assert mirror.starts(second) == [0, mirror.cut, mirror.cut]
    assert record_files.items() <= contents(tmp_path / "ecgiddb").items()


def test_leftovers_of_another_source_stay_out(records, record_files, mirror, tmp_path):
    mirror.faults[records.path + "p2/b.dat"] = [404]
    with pytest.raises(InputError):
        fetch_set(records, tmp_path, mirror=mirror.url)
    del record_files["p1/a.atr"]
    mirror.publish_records(records, record_files)
    fetch_set(records, tmp_path, mirror=mirror.url)
    assert not (tmp_path / "ecgiddb/p1/a.atr").exists()


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("p2/b.dat", b"other samples", "hash is not the published one"),
        ("RECORDS", b"p1/a\n", "hash is not the published one"),
        ("SHA256SUMS.txt", b"<html>Please log in</html>", "not a database's list"),
    ],
)
def test_a_wrong_file_is_refused(records, mirror, tmp_path, name, content, reason):
    mirror.files[records.path + name] = content
    with pytest.raises(InputError, match=reason):
        fetch_set(records, tmp_path, mirror=mirror.url)
    assert not (tmp_path / "ecgiddb").exists()


@pytest.mark.parametrize(
    ("listed", "reason"),
    [
        (b"p1/a\np1/a\n", "only 1 of its 2 records"),
        (b"p1/a\np3/c\n", "no hash for p3/c.dat"),
        (b"p1/a\n../../../b\n", "not a record's name"),
        (b"p1/a\n..\\b\n", "not a record's name"),
    ],
)
def test_a_wrong_list_of_records_is_refused(
    records, record_files, mirror, tmp_path, listed, reason
):
    mirror.publish_records(records, record_files | {"RECORDS": listed})
    with pytest.raises(InputError, match=reason):
        fetch_set(records, tmp_path, mirror=mirror.url)
    assert len(mirror.requests) == 2


def test_the_published_lists_of_ecg_id_verify_it(data, offline, tmp_path):
    (tmp_path / "ecgiddb").symlink_to(data / "ecgiddb")
    assert not fetch_set(PUBLIC_SETS["ecgiddb"], tmp_path, mirror=offline)
