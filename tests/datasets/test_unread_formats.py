import numpy as np
import pytest

from fusion.datasets import find_impressions, find_recordings
from fusion.datasets.ecg_files import EcgOptions
from fusion.datasets.inspection import inspect_data
from fusion.errors import InputError
from tests.datasets.samples import write_blank, write_record

WAVE = np.sin(np.arange(500) / 7)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("ana.ACQ", b"\0\xff", "not read: Biopac AcqKnowledge. Export the recording as text"),
        ("ana.dat", b"\0\xff", "WFDB without its .hea header"),
        ("ana.xml", b"<a/>", "XML, such as HL7 aECG"),
        ("101_1.bin", b"FMR\0 20\0\xff", "ISO 19794-2 or ANSI 378 minutiae. Export the images"),
        ("all.zip", b"\0\xff", "Unpack it"),
    ],
)
def test_a_format_is_named_wherever_it_is_given(tmp_path, name, content, message):
    (folder := tmp_path / "data").mkdir()
    (folder / name).write_bytes(content)
    manifest = tmp_path / "list.csv"
    manifest.write_text(f"subject,trait,path\nana,ecg,data/{name}\nana,fingerprint,data/{name}x\n")
    (folder / f"{name}x").touch()
    for attempt in (
        lambda: find_recordings(folder),
        lambda: find_impressions(folder),
        lambda: find_recordings(manifest),
        lambda: inspect_data(folder / name, EcgOptions()),
    ):
        with pytest.raises(InputError, match=message):
            attempt()


def test_unread_files_among_others_are_listed(tmp_path):
    write_record(tmp_path / "ana", WAVE)
    for name in ("ana.h5", "ben.h5", "notes.json", "ben_1.iso"):
        (tmp_path / name).touch()
    assert list(find_recordings(tmp_path).skipped) == ["ben.h5"]
    assert list(inspect_data(tmp_path, EcgOptions())[0].skipped) == ["ben.h5", "ben_1.iso"]
    write_blank(tmp_path / "ana_1.png")
    assert list(find_impressions(tmp_path).skipped) == ["ben_1.iso"]


def test_text_may_go_by_any_suffix_in_a_manifest(tmp_path):
    np.savetxt(tmp_path / "ana.ecg", WAVE)
    (tmp_path / "manifest.csv").write_text("subject,trait,path\nana,ecg,ana.ecg\n")
    with pytest.raises(InputError, match="Pass --sampling-rate"):
        find_recordings(tmp_path)
    assert find_recordings(tmp_path, sampling_rate=250).subjects["ana"][0].seconds == 2
