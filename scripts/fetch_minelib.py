#!/usr/bin/env python3
"""Download mines from MineLib. Each file appears whole or not at all, and files already present are kept."""

import argparse
import http.client
import math
import os
import re
import shutil
import sys
import tempfile
import urllib.error
import urllib.parse
import urllib.request
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

BASE_URL = "https://minelib.org/v1/data/"
MINES = "newman1 zuck_small kd zuck_medium p4hd marvin w23 zuck_large sm2 mclaughlin_limit mclaughlin"
EXTENSIONS = ("blocks", "prec", "upit", "cpit", "pcpsp")
# A mine need not have a model with destinations.
OPTIONAL = ("pcpsp",)
# Some servers turn away Python's own name, so this one has the form of a browser's.
USER_AGENT = "Mozilla/5.0 (compatible; Orebound)"


class FetchError(Exception):
    """The server did not deliver a usable file."""


class NotFoundError(FetchError):
    """The server has no such file."""


def download(url: str, target: Path, timeout: float) -> bool:
    """Save `url` as `target`. Return whether the server marked the end, so that a cut would have shown."""
    request = urllib.request.Request(url, headers={"User-Agent": USER_AGENT})
    try:
        with urllib.request.urlopen(request, timeout=timeout) as response, target.open("wb") as out:
            if response.headers.get_content_type() in ("text/html", "application/xhtml+xml"):
                raise FetchError("the server sent a web page instead of the file")
            promised, chunked = response.length, response.chunked
            shutil.copyfileobj(response, out)
            if promised is not None and out.tell() != promised:
                raise FetchError(f"the download was cut short at {out.tell()} of {promised} bytes")
            return promised is not None or bool(chunked)
    except urllib.error.HTTPError as error:
        kind = NotFoundError if error.code in (404, 410) else FetchError
        raise kind(f"the server answered {error.code} {error.reason}") from error
    except urllib.error.URLError as error:
        raise ConnectionError(f"cannot reach the server: {error.reason}") from error
    except TimeoutError as error:
        raise FetchError(f"the server sent nothing for {timeout:g} s") from error
    except (http.client.HTTPException, ConnectionError) as error:
        raise FetchError(f"the download was cut short or garbled: {error}") from error


def unpack(archive: Path, target: Path) -> None:
    """Save the member of `archive` that has the name of `target`, whatever folder it is in."""
    try:
        with zipfile.ZipFile(archive) as members:
            member = next((name for name in members.namelist() if PurePosixPath(name).name == target.name), None)
            if member is None:
                raise NotFoundError(f"the archive does not hold {target.name}")
            with members.open(member) as source, target.open("wb") as out:
                shutil.copyfileobj(source, out)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise FetchError(f"the archive is cut short or damaged: {error}") from error


def check_content(path: Path, *, known_whole: bool) -> None:
    """Refuse what cannot be a whole MineLib file."""
    with path.open("rb") as file:
        head = file.read(1024).removeprefix(b"\xef\xbb\xbf").lstrip()
        file.seek(max(0, path.stat().st_size - 3))
        tail = file.read()
    if not head:
        raise FetchError("the server sent an empty file")
    if head.startswith(b"<"):
        raise FetchError("the server sent a web page instead of the file")
    if not known_whole and not tail.endswith((b"\n", b"EOF")):
        raise FetchError("the download was cut short in the middle of a line")


class Archive:
    """The zip archive of all the files of a mine, which is asked for at most once, when first needed."""

    def __init__(self, url: str, path: Path, timeout: float) -> None:
        self.url, self.path, self.timeout = url, path, timeout
        self.is_asked = False
        self.failure: FetchError | None = None

    def extract(self, target: Path) -> None:
        if not self.is_asked:
            self.is_asked = True
            try:
                download(self.url, self.path, self.timeout)
            except FetchError as error:
                self.failure = error
        if self.failure is not None:
            raise self.failure
        unpack(self.path, target)


def fetch(url: str, archive: Archive, target: Path, timeout: float) -> None:
    """Download `url`, or else take the file from `archive`, and put it in place as `target` once checked."""
    draft = archive.path.with_name(target.name)
    try:
        known_whole = download(url, draft, timeout)
    except NotFoundError:
        archive.extract(draft)
        known_whole = True
    check_content(draft, known_whole=known_whole)
    if not known_whole:
        print(f"warning: {target.name}: the server gave no length, so check that it is whole", file=sys.stderr)
    os.replace(draft, target)


def fetch_mine(mine: str, base_url: str, folder: Path, timeout: float) -> bool:
    """Fetch the files of `mine` that `folder` lacks, and return whether it is now complete."""
    complete = True
    stem = f"{base_url.rstrip('/')}/{mine}"
    with tempfile.TemporaryDirectory(prefix=".fetch-", dir=folder) as scratch:
        archive = Archive(f"{stem}.files.zip", Path(scratch, "archive"), timeout)
        for extension in EXTENSIONS:
            target = folder / f"{mine}.{extension}"
            if target.is_file() or Path(f"{target}.gz").is_file():
                print(f"{target}: already present", flush=True)
                continue
            try:
                fetch(f"{stem}.{extension}", archive, target, timeout)
                print(f"{target}: {target.stat().st_size:,} bytes", flush=True)
            except FetchError as error:
                if isinstance(error, NotFoundError) and extension in OPTIONAL:
                    print(f"{target}: not on the server", flush=True)
                else:
                    print(f"error: {target.name}: {error}", file=sys.stderr)
                    complete = False
    return complete


def mine_name(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_-]+", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not the name of a mine, such as newman1")
    return text


def web_address(text: str) -> str:
    parts = urllib.parse.urlsplit(text)
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise argparse.ArgumentTypeError(f"{text!r} is not an http or https address")
    return text


def seconds(text: str) -> float:
    value = float(text)
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError("give seconds, above 0")
    return value


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="Exit codes: 0 success; 1 a file failed; 2 bad arguments; 130 interrupted."
    )
    parser.add_argument("mines", nargs="+", type=mine_name, metavar="MINE", help=f"any of: {MINES}")
    parser.add_argument("--to", type=Path, default="minelib", metavar="DIR", help="default: %(default)s")
    parser.add_argument("--base-url", type=web_address, default=BASE_URL, metavar="URL", help="default: %(default)s")
    parser.add_argument(
        "--timeout", type=seconds, default=60, metavar="SECONDS", help="the longest silence; default: %(default)s"
    )
    arguments = parser.parse_args(argv)
    try:
        arguments.to.mkdir(parents=True, exist_ok=True)
        results = [fetch_mine(mine, arguments.base_url, arguments.to, arguments.timeout) for mine in arguments.mines]
    except OSError as error:
        # An unreachable server or an unusable folder would fail every later file too.
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
