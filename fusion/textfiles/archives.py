"""The content of a compressed file, or of a tar archive of one file."""

import bz2
import gzip
import lzma
import re
import tarfile
from pathlib import Path, PurePosixPath
from typing import IO, Any

from fusion.errors import InputError, first_few

_COMPRESSIONS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY&SY": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
_MOST_MEMBERS = 1000
_PADDING_BYTES = 2**20


def unpacked(file: IO[bytes], path: Path, limit: int) -> IO[bytes]:
    """A stream of the file's content. Nothing is written to disk."""
    start = _start(file)
    for magic, decompressed in _COMPRESSIONS.items():
        if re.match(magic, start):
            file = decompressed(file)
    if _start(file)[257:263] not in (b"ustar\0", b"ustar "):
        return file
    archive = tarfile.TarFile(fileobj=file)
    members = []
    for count, member in enumerate(archive):
        # macOS adds hidden files of its own.
        if member.isfile() and not PurePosixPath(member.name).name.startswith("."):
            members.append(member)
        if count > _MOST_MEMBERS or member.offset_data + member.size > limit:
            break
    file.read(_PADDING_BYTES)  # A checksum is tested only at the end of its stream.
    content = archive.extractfile(members[0]) if len(members) == 1 else None
    if content is None:
        names = first_few([repr(member.name) for member in members]) or "no file"
        raise InputError(f"{path} is an archive of {names}. Unpack it, and name the files to read.")
    return content


def _start(file: IO[bytes]) -> bytes:
    start = file.read(512)
    file.seek(0)
    return start
