import contextlib
import struct

import numpy as np
import PIL.Image
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nbis_wrappers import Image, NbisError, read_image, wsq_files

GREY = np.linspace(0, 255, 48 * 40).astype(np.uint8).reshape(48, 40)
SUFFIXES = ["tif", "png", "bmp", "jpg", "pgm"]


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("images")

    def save(suffix, pixels=GREY, *, mode=None, **options):
        if suffix == "wsq":
            pytest.importorskip("wsq")  # It teaches Pillow to write WSQ.
        path = folder / f"-rf dédo 1.{suffix}"
        image = PIL.Image.fromarray(pixels)
        (image.convert(mode) if mode else image).save(path, **options)
        return path

    return save


@pytest.mark.parametrize(
    ("suffix", "mode"),
    [(suffix, mode) for suffix in ("TIF", "png", "bmp") for mode in ("L", "P", "RGB", "RGBA")]
    + [("png", "LA"), ("tif", "CMYK"), ("tif", "F"), ("tif", "I"), ("pgm", "L")],
)
def test_lossless_files_give_the_same_pixels(save, suffix, mode):
    np.testing.assert_array_equal(read_image(save(suffix, mode=mode)).pixels, GREY)


@pytest.mark.parametrize("options", [{}, {"mode": "RGB"}, {"progressive": True}])
def test_jpeg(save, options):
    np.testing.assert_allclose(read_image(save("jpg", **options)).pixels, GREY * 1.0, atol=3)


@pytest.mark.parametrize("suffix", ["tif", "png", "pgm"])
@pytest.mark.parametrize("gain", [1, 4, 16, 257])
def test_16_bit_files_of_any_real_depth(save, suffix, gain):
    path = save(suffix, GREY.astype(np.uint16) * gain)
    np.testing.assert_array_equal(read_image(path).pixels, GREY)


def test_16_bit_tiff_where_zero_is_white(save):
    path = save("tif", (255 - GREY).astype("<u2") * 257)
    black_is_zero, white_is_zero = (struct.pack("<HHII", 262, 3, 1, value) for value in (1, 0))
    path.write_bytes(path.read_bytes().replace(black_is_zero, white_is_zero))
    np.testing.assert_array_equal(read_image(path).pixels, GREY)


def test_a_palette_is_looked_up(tmp_path):
    image = PIL.Image.fromarray(255 - GREY)
    image.putpalette(np.arange(255, -1, -1).repeat(3).tolist())
    image.save(tmp_path / "palette.tif")
    np.testing.assert_array_equal(read_image(tmp_path / "palette.tif").pixels, GREY)


def test_transparency_is_white_paper(save):
    black_ink = np.dstack([np.zeros_like(GREY), 255 - GREY])
    np.testing.assert_array_equal(read_image(save("png", black_ink)).pixels, GREY)


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_a_mirrored_file_is_turned_the_right_way(save, suffix):
    exif = PIL.Image.Exif()
    exif[0x0112] = 2
    np.testing.assert_array_equal(read_image(save(suffix, GREY[:, ::-1], exif=exif)).pixels, GREY)


def test_wsq_without_its_decoder_says_what_to_do(save, finger, monkeypatch):
    monkeypatch.setattr(wsq_files, "find_spec", lambda name: None)
    with pytest.raises(NbisError, match=r"dédo.*pip install wsq.*convert the images"):
        read_image(save("wsq", finger.pixels))


def test_wsq_equals_the_reference_decoding(data):
    pytest.importorskip("wsq")
    expected = np.asarray(PIL.Image.open(data / "wsq" / "cmp00010-decoded.png"))
    np.testing.assert_array_equal(read_image(data / "wsq" / "cmp00010.wsq").pixels, expected)


def test_wsq_with_a_resolution_comment(save, finger):
    path = save("wsq", finger.pixels)
    comment = b"NIST_COM 2\nPPI 1000"
    segment = struct.pack(">HH", 0xFFA8, len(comment) + 2) + comment
    tables = b"\xff\xa4"
    path.write_bytes(path.read_bytes().replace(tables, segment + tables, 1))
    image = read_image(path)
    assert (image.ppi, image.ppi_assumed) == (1000, False)
    assert np.corrcoef(image.pixels.ravel(), finger.pixels.ravel())[0, 1] > 0.98


@pytest.mark.parametrize("suffix", ["tif", "png", "bmp", "jpg"])
@pytest.mark.parametrize(
    ("tag", "ppi", "assumed"),
    [(500, 500, False), (569, 569, False), (72, 500, True), (96, 500, True), (None, 500, True)],
)
def test_only_a_believable_tag_is_believed(save, suffix, tag, ppi, assumed):
    path = save(suffix, **({"dpi": (tag, tag)} if tag else {}))
    image = read_image(path)
    assert (image.ppi, image.ppi_assumed) == (ppi, assumed)
    image = read_image(path, ppi=1000)
    assert (image.ppi, image.ppi_assumed) == (1000, False)


def test_oblong_pixels_are_refused(save):
    with pytest.raises(NbisError, match="500 ppi across but 250 ppi down"):
        read_image(save("png", dpi=(500, 250)))


@pytest.mark.parametrize("ppi", [0, -500, 19.7, 19685, np.nan])
def test_an_impossible_resolution_is_refused(save, ppi):
    with pytest.raises(NbisError, match=r"dédo.*pixels per inch"):
        read_image(save("png"), ppi=ppi)


@pytest.mark.parametrize(
    ("header", "ppi"),
    [
        (b"P5 6000 6000 255 ", None),
        (b"P5 60000 60000 255 ", None),
        (b"P5 3000 3000 255 ", 250),
        (b"\xff\xa0\xff\xa2" + struct.pack(">HBBHH", 8, 0, 255, 6000, 6000), None),
    ],
)
def test_too_many_pixels_are_refused_from_the_header_alone(tmp_path, header, ppi):
    (tmp_path / "huge").write_bytes(header)
    with pytest.raises(NbisError, match=r"huge.*25,000,000 pixels"):
        read_image(tmp_path / "huge", ppi=ppi)


@pytest.mark.parametrize("suffix", [*SUFFIXES, "wsq"])
@pytest.mark.parametrize("share", [0, 0.01, 0.9])
def test_a_truncated_file_is_named(save, finger, suffix, share):
    path = save(suffix, finger.pixels)
    content = path.read_bytes()
    path.write_bytes(content[: int(share * len(content))])
    with pytest.raises(NbisError, match=r"dédo.*damaged"):
        read_image(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(NbisError, match=r"gone\.png cannot be opened"):
        read_image(tmp_path / "gone.png")


@given(st.sampled_from(SUFFIXES), st.integers(0, 150), st.integers(0, 255))
def test_a_damaged_header_gives_an_image_or_our_error(save, suffix, place, byte):
    path = save(suffix, dpi=(500, 500))
    content = bytearray(path.read_bytes())
    content[place % len(content)] = byte
    path.write_bytes(content)
    with contextlib.suppress(NbisError):
        assert read_image(path).pixels.ndim == 2


@pytest.mark.parametrize("pixels", [GREY / 255, np.dstack([GREY] * 3), GREY[:0]])
def test_an_image_must_be_8_bit_grey(pixels):
    with pytest.raises(NbisError, match="2-D array of uint8"):
        Image(pixels, ppi=500)


def test_an_image_does_not_change_with_the_array_it_was_given():
    pixels = GREY.copy()
    image = Image(pixels, ppi=500)
    pixels[:] = 0
    np.testing.assert_array_equal(image.pixels, GREY)
