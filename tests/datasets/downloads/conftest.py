"""A loopback mirror that misbehaves on request, and two small sets on it."""

import hashlib
import io
import random
import socket
import threading
import zipfile
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image

from fusion.datasets.downloads import transfer
from fusion.datasets.public_sets import PUBLIC_SETS


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror, path = self.server, self.path.lstrip("/")
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        mirror.requests.append((path, start))
        fault = mirror.faults[path].pop(0) if mirror.faults[path] else None
        if isinstance(fault, int) or path not in mirror.files:
            return self.send_error(fault or 404)
        content = b"<html>Please log in</html>" if fault == "portal" else mirror.files[path]
        if fault == "ignore range":
            start = 0
        if start >= len(content):
            return self.send_error(416)
        body = bytearray(content[start:])
        self.send_response(206 if start else 200)
        if start:
            first = start + (fault == "wrong range")
            self.send_header("Content-Range", f"bytes {first}-{len(content) - 1}/{len(content)}")
        if fault not in ("no length", "truncate silently"):
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if fault == "corrupt":
            body[len(body) // 2] ^= 0xFF
        if fault in ("truncate", "truncate silently", "stall"):
            body = body[: mirror.cut]
        with suppress(ConnectionError):
            self.wfile.write(body)
        if fault == "stall":
            mirror.stalled.set()
            mirror.closing.wait()
        return None

    def log_message(self, *_):
        pass


class Mirror(ThreadingHTTPServer):
    cut = 1 << 15

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.files, self.faults, self.requests = {}, defaultdict(list), []
        self.stalled, self.closing = threading.Event(), threading.Event()

    def starts(self, path):
        return [start for asked, start in self.requests if asked == path]

    def publish_records(self, entry, files):
        sums = "".join(f"{hashlib.sha256(files[name]).hexdigest()} {name}\n" for name in files)
        for name, content in {**files, "SHA256SUMS.txt": sums.encode()}.items():
            self.files[entry.path + name] = content

    def publish_archive(self, entry, members, compression=zipfile.ZIP_STORED):
        archive = io.BytesIO()
        with zipfile.ZipFile(archive, "w", compression) as zipped:
            for name, content in members.items():
                zipped.writestr(name, content)
        self.files[entry.path] = archive.getvalue()


@pytest.fixture(autouse=True)
def impatient_and_direct(monkeypatch):
    monkeypatch.setattr(transfer, "PAUSE_SECONDS", (0, 0, 0))
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture
def mirror():
    with Mirror() as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture
def offline():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        return f"http://127.0.0.1:{closed.getsockname()[1]}"


@pytest.fixture
def record_files():
    noise = random.Random(0)
    files = {"RECORDS": b"p1/a\np2/b\n", "p1/a.atr": b"marks"}
    for record in ("p1/a", "p2/b"):
        files |= {f"{record}.hea": record.encode(), f"{record}.dat": noise.randbytes(200_000)}
    return files


@pytest.fixture
def records(mirror, record_files):
    entry = replace(PUBLIC_SETS["ecgiddb"], records=2)
    mirror.publish_records(entry, record_files | {"p1/a.xws": b"unused", "logo.png": b"unused"})
    return entry


@pytest.fixture
def image_files():
    noise, files = random.Random(0), {}
    for name in ("101_1.tif", "101_2.tif", "102_1.tif"):
        file = io.BytesIO()
        Image.frombytes("L", (200, 150), noise.randbytes(200 * 150)).save(file, "TIFF")
        files[name] = file.getvalue()
    return files


@pytest.fixture
def images(mirror, image_files):
    entry = replace(PUBLIC_SETS["fvc2004-db1-b"], images=3, image_size=(200, 150))
    mirror.publish_archive(entry, image_files)
    return entry


@pytest.fixture
def contents():
    def read(folder):
        files = [path for path in folder.rglob("*") if path.is_file()]
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}

    return read
