"""From a file's bytes to UTF-8 lines: encodings, byte-order marks and line ends."""

import codecs
import gzip
import lzma
import tarfile
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from fusion.errors import InputError
from fusion.files import PathLike
from fusion.textfiles.archives import unpacked

MAX_UNPACKED_BYTES = 8 * 2**30
MAX_WHOLE_TEXT_BYTES = 256 * 2**20
MAX_LINE_BYTES = 64 * 2**20
BLOCK_BYTES = 4 * 2**20

# UTF-32 comes first, because its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_NAME_THE_ENCODING = "Save it as UTF-8, or name its encoding with --encoding (encoding= in Python)."


def read_text(path: PathLike, *, encoding: str | None = None) -> str:
    """The whole of a small text file, with ``\\n`` for every line end.

    Parameters
    ----------
    path
        The file, which may be gzipped.
    encoding
        Its encoding, if it has no byte-order mark and is not UTF-8, UTF-16 or Windows-1252.

    Examples
    --------
    >>> read_text(__file__).startswith('\"\"\"From')
    True
    """
    return b"".join(utf8_blocks(Path(path), encoding, limit=MAX_WHOLE_TEXT_BYTES)).decode()


def utf8_blocks(
    path: Path, encoding: str | None, *, limit: int | None = None, quiet: bool = False
) -> Iterator[bytes]:
    """Yield a text file as UTF-8, in blocks of whole lines that end in ``\\n``."""
    chunks = _unpacked_chunks(path, limit or MAX_UNPACKED_BYTES)
    first = next(chunks, b"")
    chunks = chain([first], chunks)
    encoding = _marked_encoding(first) or encoding or _unmarked_utf16(first)
    if encoding:
        return _whole_lines(path, _transcoded(path, chunks, encoding))
    if b"\0" in first[:1024] and _first_undecodable(first[:1024], "utf-8") is not None:
        raise InputError(f"{path} is not a text file. Export its content as CSV.")
    return _utf8_or_western(path, _whole_lines(path, chunks), quiet)


@contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    """Turn a failure to read ``path`` into a message."""
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from None
    except (gzip.BadGzipFile, EOFError, zlib.error, lzma.LZMAError, tarfile.TarError) as error:
        raise damaged(path, error) from None
    except OSError as error:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.") from None
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None


def damaged(path: Path, error: Exception) -> InputError:
    return InputError(f"{path} is damaged or cut short ({error}). Copy or export it again.")


def too_large(path: Path, limit: int) -> InputError:
    return InputError(
        f"{path} holds more than {limit // 2**20:,} MiB when unpacked, which is the limit for "
        "such a file. Leave out the rows or columns that are not needed."
    )


def _unpacked_chunks(path: Path, limit: int) -> Iterator[bytes]:
    with explaining_failure(path), path.open("rb") as file:
        if path.stat().st_size > limit:
            raise too_large(path, limit)
        stream = unpacked(file, path, limit)
        size = 0
        while chunk := stream.read(BLOCK_BYTES):
            size += len(chunk)
            if size > limit:
                raise too_large(path, limit)
            yield chunk


def _marked_encoding(start: bytes) -> str | None:
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)


def _unmarked_utf16(start: bytes) -> str | None:
    even, odd = start[0:400:2], start[1:400:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


def _transcoded(path: Path, chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    try:
        "".encode(encoding)
        decoder = codecs.getincrementaldecoder(encoding)()
    except LookupError:
        raise InputError(
            f"There is no encoding {encoding!r}. Use a name such as utf-8, cp1252 or gbk."
        ) from None
    line = 1
    for chunk in chain(chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].decode(encoding, "replace").count("\n")
            raise InputError(
                f"{path}, line {line}, is not {encoding} text. {_NAME_THE_ENCODING}"
            ) from None
        line += text.count("\n")
        yield text.encode()


def _whole_lines(path: Path, chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        text = rest + chunk
        # A last \r may be half of a \r\n, so it waits for the next chunk.
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        if end:
            yield _unix_line_ends(text[:end])
        rest = text[end:]
        if len(rest) > MAX_LINE_BYTES:
            raise InputError(
                f"{path} has a line of more than {MAX_LINE_BYTES // 2**20} MiB, which is the "
                "limit. Check that it is a text file with one row on each line."
            )
    if rest:
        yield _unix_line_ends(rest + b"\n")


def _unix_line_ends(text: bytes) -> bytes:
    return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in text else text


def _utf8_or_western(path: Path, blocks: Iterator[bytes], quiet: bool) -> Iterator[bytes]:
    """Pass UTF-8 on, and read anything else as Windows-1252 unless the file mixes the two."""
    line, has_utf8, first_other = 1, False, None
    for block in blocks:
        if not block.isascii():
            has_utf8 = has_utf8 or not block.decode(errors="ignore").isascii()
            offset = _first_undecodable(block, "utf-8")
            if offset is not None and first_other is None:
                first_other = line + block.count(b"\n", 0, offset)
            if first_other is not None:
                if has_utf8 or _first_undecodable(block, "cp1252") is not None:
                    raise InputError(
                        f"{path}, line {first_other}, is not UTF-8, and the file's encoding "
                        f"cannot be told. {_NAME_THE_ENCODING}"
                    )
                block = block.decode("cp1252").encode()
        line += block.count(b"\n")
        yield block
    if first_other is not None and not quiet:
        warnings.warn(
            f"{path}, line {first_other}, is not UTF-8, so the file was read in the encoding "
            f"Windows-1252, and names may be misspelt. {_NAME_THE_ENCODING}",
            stacklevel=2,
        )


def _first_undecodable(text: bytes, encoding: str) -> int | None:
    try:
        text.decode(encoding)
    except UnicodeDecodeError as error:
        return error.start
    return None
