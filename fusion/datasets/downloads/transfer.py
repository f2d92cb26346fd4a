"""One file over HTTP: resumed, retried, bounded in size, and accepted only once it is checked."""

import os
import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

import requests
from tqdm import tqdm

from fusion import __version__

SIZE_LIMIT = 500_000_000
TIMEOUT_SECONDS = 20.0
PAUSE_SECONDS = (1.0, 2.0, 4.0)
_LONGEST_REQUESTED_PAUSE = 60
_TRANSIENT_STATUSES = {408, 425, 429, 500, 502, 503, 504}


class Unobtainable(Exception):
    """The set cannot be had from this source, and trying again now would not help."""


class Damaged(Exception):
    """What arrived is not what was published. Another copy may be sound."""


class _Interrupted(Exception):
    def __init__(self, reason: str, requested_pause: float = 0) -> None:
        super().__init__(reason)
        self.requested_pause = requested_pause


def open_session() -> requests.Session:
    session = requests.Session()
    # Ranges count the bytes as sent, so compression would make resuming impossible.
    session.headers.update({"User-Agent": f"fusion/{__version__}", "Accept-Encoding": "identity"})
    return session


def download(
    session: requests.Session, url: str, path: Path, check: Callable[[Path], object]
) -> None:
    """Complete ``path`` from ``url``, until ``check`` stops raising `Damaged`.

    ``path`` may be left partial, so it must lie where nobody takes it for data.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists() and _passes(check, path):
        return
    failures = damaged_copies = 0
    furthest = _size(path)
    while True:
        requested_pause = 0.0
        try:
            _receive(session, url, path)
            check(path)
            return
        except Damaged as error:
            path.unlink(missing_ok=True)
            damaged_copies += 1
            furthest, reason = 0, str(error)
        except _Interrupted as error:
            # Keep retrying a poor connection for as long as it makes progress.
            failures = 1 if _size(path) > furthest else failures + 1
            furthest, reason = max(furthest, _size(path)), str(error)
            requested_pause = error.requested_pause
        if (tries := max(failures, damaged_copies)) > len(PAUSE_SECONDS):
            raise Unobtainable(f"{url} failed {tries} times: {reason}")
        tqdm.write(f"{path.name}: {reason}. Trying again.", file=sys.stderr)
        time.sleep(max(PAUSE_SECONDS[tries - 1], requested_pause))


def _passes(check: Callable[[Path], object], path: Path) -> bool:
    try:
        check(path)
    except Damaged:
        return False
    return True


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _receive(session: requests.Session, url: str, path: Path) -> None:
    held = _size(path)
    headers = {"Range": f"bytes={held}-"} if held else {}
    try:
        with session.get(url, headers=headers, stream=True, timeout=TIMEOUT_SECONDS) as response:
            if held and response.status_code == requests.codes.range_not_satisfiable:
                return  # Nothing is left to send, so the check decides.
            _write(response, url, path, _first_byte(response, url, held))
    except requests.exceptions.SSLError:
        raise _Interrupted("no trusted, secure connection could be made") from None
    except (requests.ConnectionError, requests.Timeout):
        raise _Interrupted("the server cannot be reached or has stopped answering") from None
    except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
        raise _Interrupted("the transfer broke off") from None
    except requests.RequestException as error:
        raise Unobtainable(f"{url} cannot be requested ({error})") from None


def _first_byte(response: requests.Response, url: str, held: int) -> int:
    """Where in the file the body starts. Servers are free to ignore a range."""
    status = response.status_code
    if status == requests.codes.ok:
        return 0
    if status == requests.codes.partial_content:
        sent = re.match(r"bytes (\d{1,18})-", response.headers.get("Content-Range", ""))
        if not sent or int(sent[1]) > held:
            raise Damaged("the server sent the wrong part")
        return int(sent[1])
    if status in _TRANSIENT_STATUSES:
        pause = min(_number(response, "Retry-After"), _LONGEST_REQUESTED_PAUSE)
        raise _Interrupted(f"the server answered HTTP {status}", pause)
    raise Unobtainable(f"{url} answered HTTP {status}")


def _number(response: requests.Response, header: str) -> int:
    text = response.headers.get(header, "")
    return int(text) if re.fullmatch(r"[0-9]{1,18}", text) else 0


def _write(response: requests.Response, url: str, path: Path, start: int) -> None:
    too_large = Unobtainable(f"{url} is larger than the limit of {SIZE_LIMIT / 1e6:g} MB a file")
    promised = _number(response, "Content-Length")
    if start + promised > SIZE_LIMIT:
        raise too_large
    with (
        path.open("ab") as file,
        tqdm(
            desc=path.name,
            initial=start,
            total=start + promised if promised else None,
            unit="B",
            unit_scale=True,
            leave=False,
            delay=0.5,
            disable=None,
        ) as progress,
    ):
        file.truncate(start)
        size = start
        for chunk in response.iter_content(1 << 14):
            if (size := size + len(chunk)) > SIZE_LIMIT:
                file.truncate(0)
                raise too_large
            file.write(chunk)
            progress.update(len(chunk))
        file.flush()
        os.fsync(file.fileno())
