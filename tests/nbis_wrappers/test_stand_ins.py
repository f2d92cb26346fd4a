"""Finding, calling and surviving the executables, with small programs in their place."""

import os
import sys
import tempfile
from importlib import metadata

import numpy as np
import pytest

from nbis_wrappers import Image, Minutiae, NbisError, backend, executables
from nbis_wrappers.wheel import Wheel

pytestmark = pytest.mark.skipif(os.name == "nt", reason="the stand-ins are POSIX scripts")

PREAMBLE = f"""#!{sys.executable} -IS
import os, sys, time
if sys.argv[1:] == ["-version"]:
    print("NBIS Non-Export Control Software Version: Release 5.0.0")
    sys.exit()
"""

# It wants 8-bit grey PNG and no flags, and reports the image's size as a minutia.
MINDTCT = """
image, root = sys.argv[1:]
png = open(image, "rb").read()
assert png[1:4] == b"PNG" and png[24:26] == bytes([8, 0])
width, height = int.from_bytes(png[16:20]), int.from_bytes(png[20:24])
with open(root + ".xyt", "w") as file:
    print(width, height, 90, 50, file=file)
"""

# It has the real one's limits on lists. The score is the probe's first x plus the reference's y.
BOZORTH3 = """
assert sys.argv[1:-1] == ["-b", "-A", "outfmt=spg", "-M"]
names = open(sys.argv[-1]).read().split("\\n")[:-1][:20_000]
for probe, reference in zip(names[::2], names[1::2]):
    score = int(open(probe).read().split()[0]) + int(open(reference).read().split()[1])
    print(score, probe, reference)
"""


def marked(x=0, y=0):
    return Minutiae(x=[x] * 10, y=[y] * 10, theta=[0] * 10, quality=[1] * 10)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty folder for programs, on a machine that has none."""
    monkeypatch.delenv("NBIS_BIN", raising=False)
    monkeypatch.delenv("NBIS_BACKEND", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "-my nbís").mkdir()
    return tmp_path / "-my nbís"


@pytest.fixture
def install(folder, monkeypatch):
    def install(mindtct=MINDTCT, bozorth3=BOZORTH3, *, variable="NBIS_BIN"):
        for name, body in {"mindtct": mindtct, "bozorth3": bozorth3}.items():
            (folder / name).write_text(PREAMBLE + body)
            (folder / name).chmod(0o755)
        monkeypatch.setenv(variable, str(folder))
        return backend()

    return install


@pytest.mark.parametrize("variable", ["NBIS_BIN", "PATH"])
def test_executables_are_used_when_found(install, variable):
    nbis = install(variable=variable)
    assert nbis.name == "executables"
    assert nbis.description.endswith("NBIS 5.0.0")


def test_a_relative_nbis_bin_works(install, folder, finger, monkeypatch):
    install()
    monkeypatch.chdir(folder.parent)
    monkeypatch.setenv("NBIS_BIN", folder.name)
    assert len(backend().extract(finger)) == 1


def test_a_name_beats_the_variable_which_beats_the_search(wheel, install, monkeypatch):
    install()
    monkeypatch.setenv("NBIS_BACKEND", "wheel")
    assert backend().name == "wheel"
    assert backend("executables").name == "executables"


def test_a_wrong_nbis_bin_never_falls_back(install, folder, monkeypatch):
    install(variable="PATH")
    monkeypatch.setenv("NBIS_BIN", str(folder / "typo"))
    with pytest.raises(NbisError, match=r"NBIS_BIN is .*typo.*mindtct or bozorth3"):
        backend()


def test_a_program_that_cannot_run_is_named(install, folder):
    install()
    (folder / "bozorth3").chmod(0o644)
    with pytest.raises(NbisError, match=r"no executable bozorth3\."):
        backend()


def test_missing_or_misspelt_back_ends_are_errors(folder, monkeypatch):
    with pytest.raises(NbisError, match="Set NBIS_BIN"):
        backend("executables")
    monkeypatch.setenv("NBIS_BACKEND", "weel")
    with pytest.raises(NbisError, match=r"'weel' \(from NBIS_BACKEND\)"):
        backend()


def test_a_platform_without_the_wheel_is_told_what_to_install(monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "distribution", absent)
    with pytest.raises(NbisError, match="Install NIST's mindtct and bozorth3"):
        Wheel()


def test_another_build_has_another_identity(install):
    assert install().identity != install(bozorth3=BOZORTH3 + "# patched").identity


def test_mindtct_gets_a_grey_png_of_500_ppi(install, finger):
    fine = Image(finger.pixels, ppi=1000)
    assert install().extract(fine).xyt == "120 144 90 50\n"


def test_probe_and_reference_keep_their_sides(install):
    assert install().compare(probe=marked(x=1, y=20), reference=marked(x=300, y=50)) == 51


def test_an_overflow_is_a_failure_not_a_match(install):
    scores = install().compare_many(probes=[marked(7), marked(4000)], reference=marked())
    np.testing.assert_array_equal(scores, [7, np.nan])


def test_more_than_10000_probes_are_all_scored_in_order(install):
    probes = [marked(x) for x in range(7)] * 1430
    scores = install().compare_many(probes=probes, reference=marked())
    assert scores.tolist() == list(range(7)) * 1430


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("os.kill(os.getpid(), 9)", r"crashed \(Killed"),
        ("sys.exit('ERROR: out of memory')", "exit status 1: ERROR: out of memory"),
        ("pass", "wrote no minutiae file|printed 0 scores"),
        ("print('?'); open('found.xyt', 'w').write('?')", "line 1|printed 0 scores"),
        ("time.sleep(60)", "gave no answer"),
    ],
)
def test_a_failing_program_gives_a_clear_error_and_leaves_no_files(
    install, finger, tmp_path, monkeypatch, body, message
):
    nbis = install(body, body)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    if "sleep" in body:
        for limit in ("_SECONDS_A_CALL", "_SECONDS_A_COMPARISON", "_SECONDS_A_MEGAPIXEL"):
            monkeypatch.setattr(executables, limit, 0.1)
    with pytest.raises(NbisError, match=f"^mindtct.*({message})"):
        nbis.extract(finger)
    with pytest.raises(NbisError, match=f"^bozorth3.*({message})"):
        nbis.compare(probe=marked(), reference=marked())
    assert not list(tmp_path.glob("nbis-*"))


def test_a_missing_score_is_noticed(install):
    nbis = install(bozorth3=BOZORTH3.replace("20_000", "4"))
    with pytest.raises(NbisError, match=r"3 pairs.*2 scores"):
        nbis.compare_many(probes=[marked()] * 3, reference=marked())


def test_an_unwritable_scratch_folder_is_explained(install, finger, tmp_path, monkeypatch):
    nbis = install()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    with pytest.raises(NbisError, match="TMPDIR"):
        nbis.extract(finger)
