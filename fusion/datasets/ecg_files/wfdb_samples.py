"""The samples of a WFDB signal file. Only the bytes that are needed are read.

The wfdb package refuses some valid headers and takes a second to import, so it serves only as the
reference in the tests.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.ecg_files.wfdb_header import Header, Signal
from fusion.datasets.folders import unreadable
from fusion.errors import InputError

Integers = NDArray[np.int64]

# For each format: the bits of a sample, and the samples and the bytes of the smallest whole block.
_PACKED = {
    **{8: (8, 1, 1), 80: (8, 1, 1), 16: (16, 1, 2), 61: (16, 1, 2), 160: (16, 1, 2)},
    **{24: (24, 1, 3), 32: (32, 1, 4), 212: (12, 2, 3), 310: (10, 3, 4), 311: (10, 3, 4)},
}
_FLAC_BITS = {508: 8, 516: 16, 524: 24}
_DIFFERENCES, _BIG_ENDIAN, _OFFSET_BINARY = 8, 61, (80, 160)


def count_frames(header: Header, channel: int) -> int:
    """The record's length, once it is checked that the signal's file holds it all."""
    signal = header.signals[channel]
    path, first = header.path.parent / signal.file, _sharing(header, channel)[0]
    if not path.is_file():
        raise InputError(f"{path} is missing. Restore it, or move {header.path.name} away.")
    if signal.format in _FLAC_BITS and header.frames:
        return header.frames
    if signal.format not in _PACKED:
        raise InputError(
            f"{header.path} stores its samples in format {signal.format}, which cannot be read. "
            "Convert the record to format 16."
        )
    _, samples, size = _PACKED[signal.format]
    width = sum(one.samples_per_frame for one in _sharing(header, channel))
    present = max(path.stat().st_size - first.offset, 0) * samples // (size * width)
    if present < max(header.frames, 1):
        promised = f"{header.frames:,}" if header.frames else "some"
        raise InputError(
            f"{path} is truncated: it holds {present:,} samples, and {header.path.name} promises "
            f"{promised}. Copy or download it again, or move the record away."
        )
    return header.frames or present


def read_frames(
    header: Header, channel: int, start: int, stop: int, *, averaged: bool = False
) -> NDArray[np.float64]:
    """One signal in its own unit, with a row for each frame. Invalid samples are NaN."""
    signal, sharing = header.signals[channel], _sharing(header, channel)
    # A skewed signal is stored that many frames late, so its last frames are missing.
    end = min(stop + signal.skew, count_frames(header, channel))
    begin = min(start + signal.skew, end)
    origin = 0 if signal.format == _DIFFERENCES else begin
    read = _read_flac if signal.format in _FLAC_BITS else _read_packed
    frames = read(header.path.parent / signal.file, sharing, origin, end)
    column = sum(s.samples_per_frame for s in header.signals[:channel] if s.file == signal.file)
    stored = frames[:, column : column + signal.samples_per_frame]
    if signal.format == _DIFFERENCES:
        stored = (signal.first_value + stored.cumsum()).reshape(stored.shape)[begin:]
    if averaged:
        stored = stored.mean(axis=1, keepdims=True).astype(np.int64)
    values = np.full((stop - start, stored.shape[1]), np.nan)
    values[: len(stored)] = (stored - signal.baseline) / signal.gain
    if signal.format != _DIFFERENCES:
        bits = _FLAC_BITS.get(signal.format) or _PACKED[signal.format][0]
        values[: len(stored)][stored == -(2 ** (bits - 1))] = np.nan
    return values


def _sharing(header: Header, channel: int) -> list[Signal]:
    return [signal for signal in header.signals if signal.file == header.signals[channel].file]


def _read_packed(path: Path, signals: list[Signal], start: int, stop: int) -> Integers:
    storage, width = signals[0].format, sum(signal.samples_per_frame for signal in signals)
    bits, samples, size = _PACKED[storage]
    first_block, skipped = divmod(start * width, samples)
    count = (stop - start) * width
    length = -(-(skipped + count) // samples) * size
    try:
        with path.open("rb") as file:
            file.seek(signals[0].offset + first_block * size)
            # The last block of a file may lack the bytes that it does not need.
            content = file.read(length).ljust(length, b"\0")
    except OSError as error:
        raise unreadable(path, error) from None
    blocks = np.frombuffer(content, np.uint8).reshape(-1, size)
    words = (blocks[:, ::-1] if storage == _BIG_ENDIAN else blocks) @ 256 ** np.arange(size)
    codes, half = _unpack(words, storage)[skipped : skipped + count], 2 ** (bits - 1)
    return ((codes if storage in _OFFSET_BINARY else codes ^ half) - half).reshape(-1, width)


def _unpack(words: Integers, storage: int) -> Integers:
    """The unsigned codes in blocks of bytes, each of which is given as one little-endian word."""

    def field(lowest: int, bits: int) -> Integers:
        return (words >> lowest) & (2**bits - 1)

    if storage == 212:
        return np.c_[field(0, 12), field(12, 4) << 8 | field(16, 8)].ravel()
    if storage == 310:
        return np.c_[field(1, 10), field(17, 10), field(27, 5) << 5 | field(11, 5)].ravel()
    if storage == 311:
        return np.c_[field(0, 10), field(10, 10), field(20, 10)].ravel()
    return words


def _read_flac(path: Path, signals: list[Signal], start: int, stop: int) -> Integers:
    """Each signal is a channel, and the offset counts samples."""
    import soundfile

    each = signals[0].samples_per_frame
    try:
        with path.open("rb") as file, soundfile.SoundFile(file) as sound:
            sound.seek(signals[0].offset + start * each)
            bits = {"PCM_S8": 8, "PCM_16": 16, "PCM_24": 24}[sound.subtype]
            samples = sound.read((stop - start) * each, dtype="int32") >> (32 - bits)
        by_signal = samples.reshape(stop - start, each, len(signals)).swapaxes(1, 2)
    except (soundfile.SoundFileError, OSError, KeyError, ValueError):
        raise InputError(
            f"{path} is not the whole FLAC file that its header describes. Copy or download it "
            "again, or move the record away."
        ) from None
    return by_signal.reshape(stop - start, each * len(signals)).astype(np.int64)
