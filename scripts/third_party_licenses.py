"""Writes THIRD_PARTY_LICENSES.txt: the licences of the crates that the binaries and the wheels link, on any system.

Run it after a change to Cargo.lock. With --check it writes nothing, and exits with 1 if the file is out of date.
"""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TARGET = ROOT / "THIRD_PARTY_LICENSES.txt"
SYSTEMS = ["x86_64-unknown-linux-gnu", "x86_64-pc-windows-msvc", "aarch64-apple-darwin"]
NOTICE = re.compile(r"(licen[cs]e|copying|copyright|notice|unlicense)", re.I)
RULE = "=" * 100

Package = dict[str, Any]


def linked() -> list[Package]:
    """The crates of others that the Python module depends on when it runs. The command's are among them."""
    filters = [word for system in SYSTEMS for word in ("--filter-platform", system)]
    command = ["cargo", "metadata", "--locked", "--format-version", "1", *filters]
    metadata = json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)
    packages = {package["id"]: package for package in metadata["packages"]}
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    pending = [key for key, package in packages.items() if package["name"] == "orebound-python"]
    found = set()
    while pending:
        key = pending.pop()
        if key not in found and all("proc-macro" not in target["kind"] for target in packages[key]["targets"]):
            found.add(key)
            pending += [dep["pkg"] for dep in nodes[key]["deps"] if any(not use["kind"] for use in dep["dep_kinds"])]
    return sorted((packages[key] for key in found if packages[key]["source"]), key=title)


def title(package: Package) -> str:
    return f"{package['name']} {package['version']} ({package['license']})"


def notices(package: Package) -> list[str]:
    """The texts of its licence files, and those of any C library in a folder of its own."""
    folder = Path(package["manifest_path"]).parent
    paths = sorted([*folder.glob("*"), *folder.glob("*/*")], key=Path.as_posix)
    files = [path for path in paths if path.is_file() and path.suffix != ".rs" and NOTICE.match(path.name)]
    texts = [file.read_text(encoding="utf-8", errors="replace") for file in files]
    authors = ", ".join(author.partition(" <")[0] for author in package["authors"]) or "its authors"
    stated = f"{package['name']} comes with no licence file. It is by {authors}, under {package['license']}."
    return ["\n".join(line.rstrip() for line in text.strip().splitlines()) for text in texts] or [stated]


def text() -> str:
    """Each different text stands once, under all the crates that have it."""
    sections: dict[str, tuple[list[str], str]] = {}
    for package in linked():
        for notice in notices(package):
            sections.setdefault(" ".join(notice.split()), ([], notice))[0].append(title(package))
    parts = ["\n".join([RULE, *dict.fromkeys(crates), RULE, "", notice, ""]) for crates, notice in sections.values()]
    return "\n".join(["Orebound's binaries and wheels link these crates.\n", *parts])


if __name__ == "__main__":
    if sys.argv[1:] != ["--check"]:
        TARGET.write_text(text(), encoding="utf-8", newline="\n")
    elif TARGET.read_text(encoding="utf-8") != text():
        sys.exit(f"{TARGET.name} is out of date; run scripts/{Path(__file__).name}")
