"""The downloader, run as a command against a server on 127.0.0.1."""

import io
import os
import socket
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[1] / "fetch_minelib.py"
NAMES = ["tiny.blocks", "tiny.cpit", "tiny.pcpsp", "tiny.prec", "tiny.upit"]
BODY = b"0 0\n1 1 0\n"
SILENCE = object()


def raw(body, *headers, status="200 OK"):
    return "\r\n".join([f"HTTP/1.1 {status}", *headers, "", ""]).encode() + body


def whole(body, *headers, status="200 OK"):
    return raw(body, f"Content-Length: {len(body)}", *headers, status=status)


def zipped(name, body=BODY):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as members:
        members.writestr(name, body)
    return archive.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.removeprefix("/data/")
        self.server.asked.append(name)
        reply = self.server.replies.get(name, whole(b"", status="404 Not Found"))
        if not self.headers["User-Agent"].startswith("Mozilla/5.0"):
            reply = whole(b"", status="403 Forbidden")
        if reply is SILENCE:
            self.server.closing.wait()
        else:
            self.wfile.write(reply)


@pytest.fixture
def site():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.replies = dict.fromkeys(NAMES, whole(BODY))
        server.asked, server.closing = [], threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.closing.set()
        server.shutdown()


@pytest.fixture
def fetch(site, tmp_path):
    def run(*arguments, port=site.server_port):
        command = [sys.executable, SCRIPT, "--base-url", f"http://127.0.0.1:{port}/data/", *arguments]
        environment = {**os.environ, "no_proxy": "*"}
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=60)

    return run


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "minelib"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def all_but(missing):
    return {name: BODY for name in NAMES if name != missing}


def test_a_mine_arrives_in_the_default_folder(fetch, folder):
    result = fetch("tiny")
    assert (result.returncode, result.stderr) == (0, "")
    assert contents(folder) == dict.fromkeys(NAMES, BODY)


def test_the_folder_is_created(fetch, tmp_path):
    assert fetch("tiny", "--to", "a/b").returncode == 0
    assert contents(tmp_path / "a/b") == dict.fromkeys(NAMES, BODY)


def test_files_that_are_present_are_kept(fetch, site, folder):
    folder.mkdir()
    (folder / "tiny.prec").write_bytes(b"mine")
    (folder / "tiny.blocks.gz").write_bytes(b"mine")
    assert fetch("tiny").returncode == 0
    assert sorted(site.asked) == ["tiny.cpit", "tiny.pcpsp", "tiny.upit"]
    assert (folder / "tiny.prec").read_bytes() == b"mine"


@pytest.mark.parametrize("member", ["tiny.prec", "inner/tiny.prec", "../tiny.prec"])
def test_a_zip_archive_stands_in_for_a_file(fetch, site, folder, member):
    del site.replies["tiny.prec"]
    site.replies["tiny.files.zip"] = whole(zipped(member))
    assert fetch("tiny").returncode == 0
    assert contents(folder) == dict.fromkeys(NAMES, BODY)
    assert list(folder.parent.iterdir()) == [folder]


def test_one_archive_serves_the_whole_mine(fetch, site, folder):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as members:
        for name, body in all_but("tiny.pcpsp").items():
            members.writestr(name, body)
    site.replies = {"tiny.files.zip": whole(archive.getvalue())}
    result = fetch("tiny")
    assert (result.returncode, result.stderr) == (0, "")
    assert contents(folder) == all_but("tiny.pcpsp")
    assert sorted(site.asked) == sorted([*NAMES, "tiny.files.zip"])


@pytest.mark.parametrize(
    ("archive", "cause"),
    [
        (zipped("tiny.prec")[:-30], "cut short or damaged"),
        (zipped("other.prec"), "does not hold tiny.prec"),
        (zipped("tiny.prec", b""), "empty file"),
    ],
    ids=["cut", "other file", "empty"],
)
def test_a_bad_archive_is_refused(fetch, site, folder, archive, cause):
    del site.replies["tiny.prec"]
    site.replies["tiny.files.zip"] = whole(archive)
    result = fetch("tiny")
    assert result.returncode == 1 and cause in result.stderr
    assert contents(folder) == all_but("tiny.prec")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (raw(BODY, "Content-Length: 99"), "cut short at 10 of 99 bytes"),
        (raw(b"4\r\n0 0\n\r\n", "Transfer-Encoding: chunked"), "cut short"),
        (raw(BODY[:-2]), "middle of a line"),
        (b"", "cut short"),
        (whole(b""), "empty file"),
        (whole(b"Sorry\n", "Content-Type: text/html; charset=utf-8"), "web page"),
        (whole(b"\n<!DOCTYPE html>\n", "Content-Type: text/plain"), "web page"),
        (whole(b"", status="404 Not Found"), "404"),
        (whole(BODY, status="500 Internal Server Error"), "500"),
    ],
)
def test_a_bad_download_leaves_no_file_and_spares_the_others(fetch, site, folder, reply, cause):
    site.replies["tiny.prec"] = reply
    result = fetch("tiny")
    assert result.returncode == 1
    assert result.stderr.startswith("error: tiny.prec: ") and cause in result.stderr
    assert contents(folder) == all_but("tiny.prec")


def test_a_download_of_unknown_length_comes_with_a_warning(fetch, site, folder):
    site.replies["tiny.prec"] = raw(BODY)
    result = fetch("tiny")
    assert result.returncode == 0 and result.stderr.startswith("warning: tiny.prec: ")
    assert contents(folder) == dict.fromkeys(NAMES, BODY)


def test_a_silent_server_times_out(fetch, site, folder):
    site.replies["tiny.prec"] = SILENCE
    result = fetch("tiny", "--timeout", "0.5")
    assert result.returncode == 1 and "tiny.prec: the server sent nothing for 0.5 s" in result.stderr
    assert not (folder / "tiny.prec").exists()


def test_a_mine_may_lack_its_pcpsp_model(fetch, site, folder):
    del site.replies["tiny.pcpsp"]
    result = fetch("tiny")
    assert result.returncode == 0 and "tiny.pcpsp: not on the server" in result.stdout
    assert contents(folder) == all_but("tiny.pcpsp")


def test_an_unknown_mine_fails_and_spares_the_next(fetch, folder):
    result = fetch("absent", "tiny")
    assert result.returncode == 1 and "absent.prec: the server answered 404" in result.stderr
    assert contents(folder) == dict.fromkeys(NAMES, BODY)


def test_an_unreachable_server_is_reported_once(fetch, folder):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        result = fetch("tiny", "--timeout", "2", port=deaf.getsockname()[1])
    assert result.returncode == 1 and result.stderr.count("cannot reach the server") == 1
    assert contents(folder) == {}


def test_an_unusable_folder_is_reported(fetch, site, folder):
    folder.write_bytes(b"")
    result = fetch("tiny")
    assert result.returncode == 1 and result.stderr.startswith("error: ") and "minelib" in result.stderr
    assert site.asked == []


@pytest.mark.parametrize("arguments", [[], ["../tiny"], ["tiny", "--timeout", "0"], ["tiny", "--base-url", "data"]])
def test_bad_arguments_are_refused(fetch, site, folder, arguments):
    assert fetch(*arguments).returncode == 2
    assert site.asked == [] and not folder.exists()
