import io

import numpy as np
import PIL.Image

from nbis_wrappers import read_image


def score_matrix(nbis, minutiae, like):
    probes = [minutiae[name] for name in like.index]
    return np.column_stack(
        [nbis.compare_many(probes=probes, reference=minutiae[name]) for name in like.columns]
    )


def test_executables_give_every_minutia_and_score_exactly(executables, nist):
    folder, expected, scores = nist
    found = {path.stem: executables.extract(read_image(path)) for path in folder.glob("*.tif")}
    assert found == expected
    np.testing.assert_array_equal(score_matrix(executables, found, scores), scores)


def test_direct_calls_give_every_score_exactly(direct, nist):
    folder, expected, scores = nist
    np.testing.assert_array_equal(score_matrix(direct, expected, scores), scores)
    for name in list(expected)[::9]:
        assert direct.extract(read_image(folder / f"{name}.tif")) == expected[name]


def test_wheel_finds_the_same_minutiae(wheel, nist):
    folder, expected, _ = nist
    for name in list(expected)[:: len(expected) // 10]:
        found = wheel.extract(read_image(folder / f"{name}.tif"))
        assert sorted(found.xyt.splitlines()) == sorted(expected[name].xyt.splitlines())


def test_wheel_scores_follow_those_of_bozorth3(wheel, nist):
    _, minutiae, scores = nist
    scores = scores.iloc[:70, :10]
    ours = score_matrix(wheel, minutiae, scores)
    assert np.corrcoef(ours.ravel(), scores.to_numpy().ravel())[0, 1] > 0.99


def test_wheel_scores_xyt_minutiae_as_it_scores_images_itself(wheel, nist):
    import nbis

    folder, minutiae, scores = nist
    scores = scores.iloc[:14, :3]
    settings = nbis.NbisExtractorSettings(
        min_quality=0.0, get_center=False, check_fingerprint=False, compute_nfiq2=False, ppi=None
    )
    extractor = nbis.new_nbis_extractor(settings)

    def native(name):
        png = io.BytesIO()
        PIL.Image.open(folder / f"{name}.tif").convert("L").save(png, "PNG")
        return extractor.extract_minutiae(png.getvalue())

    references = [native(name) for name in scores.columns]
    own = [[probe.compare(each) for each in references] for probe in map(native, scores.index)]
    np.testing.assert_array_equal(score_matrix(wheel, minutiae, scores), own)
