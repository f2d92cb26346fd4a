"""Output that is redirected on Windows is cp1252, or another small code page."""

import json

import pytest
from click.testing import CliRunner

from fusion.cli import main


@pytest.fixture
def scores(tmp_path):
    rows = [f"{n % 2},{n % 2 + n / 15},{n % 2 + n * 7 % 20 / 15}" for n in range(20)]
    path = tmp_path / "指紋.csv"
    path.write_text("\n".join(["genuine,指紋,café", *rows]), encoding="utf-8")
    return str(path)


def run(*arguments, charset):
    return CliRunner(charset=charset).invoke(main, arguments, catch_exceptions=False)


@pytest.mark.parametrize("charset", ["cp1252", "cp437"])
def test_what_a_code_page_lacks_is_spelt_out_or_escaped(scores, charset):
    arguments = ("evaluate", scores, "--resamples", "0")
    full, limited = (run(*arguments, charset=each).stdout for each in ("utf-8", charset))
    assert all(text in full for text in ("→", "指紋", "café"))
    assert all(text in limited for text in ("->", r"\u6307\u7d0b", "café"))
    assert len(limited.splitlines()) == len(full.splitlines())


def test_json_loses_nothing(scores):
    arguments = ("evaluate", scores, "--resamples", "0", "--json")
    full, limited = (run(*arguments, charset=each).stdout for each in ("utf-8", "cp1252"))
    assert json.loads(limited) == json.loads(full)


def test_an_error_names_its_file(tmp_path):
    result = run("verify", str(tmp_path / "指紋"), charset="cp1252")
    assert result.exit_code
    assert r"\u6307\u7d0b" in result.stderr
