import pytest

from fusion.datasets import find_impressions
from fusion.errors import InputError
from tests.datasets.samples import write_blank


def found(folder, files):
    for file in files:
        write_blank(folder / file)
    dataset = find_impressions(folder)
    return {finger: [i.name for i in group] for finger, group in dataset.subjects.items()}, dataset


def test_fingers_by_file_name(tmp_path):
    (tmp_path / "._012_1_1.tif").write_bytes(b"\0")
    files = ["012_10_1.tif", "012_1_10.TIF", "012_1_9.png", "012_1_9.tif", "logo.png"]
    fingers, dataset = found(tmp_path, files)
    assert list(fingers.items()) == [
        ("012_1", ["012_1_9.png", "012_1_10.TIF"]),
        ("012_10", ["012_10_1.tif"]),
    ]
    assert list(dataset.skipped) == ["012_1_9.tif", "logo.png"]


def test_fingers_by_folder(tmp_path):
    fingers, _ = found(tmp_path, ["ana/a.png", "ana/b.png", "ben/a.png"])
    assert fingers == {"ana": ["ana/a.png", "ana/b.png"], "ben": ["ben/a.png"]}


def test_a_folder_of_several_fingers_is_not_one_subject(tmp_path):
    with pytest.raises(InputError, match=r"several fingers \(101 and 102\)"):
        found(tmp_path, [f"DB1_B/{finger}_{n}.tif" for finger in (101, 102) for n in (1, 2)])


def test_names_that_tell_nothing(tmp_path):
    with pytest.raises(InputError, match="do not tell whose"):
        found(tmp_path, ["left.png", "right.png"])


@pytest.mark.parametrize(
    ("folder", "ppi"),
    [
        ("fvc2002-db2-b", 569),
        ("FVC2004/Dbs/DB3_A", 512),
        ("FVC2004/DB2_B", 500),
        ("FVC2002/DB1_B", 500),
        ("db2", 500),
    ],
)
def test_fvc_resolutions(tmp_path, folder, ppi):
    _, dataset = found(tmp_path / folder, ["101_1.tif"])
    assert dataset.subjects["101"][0].read().ppi == ppi


@pytest.mark.parametrize(("name", "fingers"), [("uareu", 65), ("fvc2002-db1-b", 10)])
def test_public_sets(data, name, fingers):
    assert [len(group) for group in find_impressions(data / name).subjects.values()] == [
        8
    ] * fingers
