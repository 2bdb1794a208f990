#!/usr/bin/env python3
"""Runs clang-tidy on every file that some builds compile, except those that have passed as they are."""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Unit:
    """One compilation of one file."""

    folder: Path
    file: str
    compiler: str
    flags: list[str]

    @property
    def source(self) -> Path:
        return (self.folder / self.file).resolve()


def units_of(build: Path) -> list[Unit]:
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        if Path(words[0]).name == "ccache":
            del words[0]
        # Meson ends each command with the names of its outputs and its input, from -MD on.
        units.append(Unit(Path(entry["directory"]), entry["file"], words[0], words[1 : words.index("-MD")]))
    return units


def select(builds: list[Path]) -> list[Unit]:
    """All of the first build, and of the others what the first lacks or compiles differently."""
    units = units_of(builds[0])
    seen = {unit.source for unit in units}
    for build in builds[1:]:
        units += [
            u for u in units_of(build) if u.source not in seen or b"__aarch64__" in u.source.read_bytes()
        ]
    return units


def check(unit: Unit, cache: Path, setup: bytes) -> str:
    """Returns "unchanged", "passed" or "failed"."""
    # With comments (-C), since NOLINT and argument comments change the verdict.
    preprocess = [unit.compiler, *unit.flags, "-w", "-E", "-C", "-P", unit.file]
    preprocessed = subprocess.run(preprocess, cwd=unit.folder, stdout=subprocess.PIPE, check=True).stdout
    stamp = cache / hashlib.sha256(setup + unit.source.read_bytes() + preprocessed).hexdigest()
    if stamp.exists():
        return "unchanged"

    flags = [*unit.flags, "-Wno-unknown-warning-option", "-Wno-ignored-optimization-argument"]
    if Path(unit.compiler).name.startswith("aarch64"):
        flags.append("--target=aarch64-linux-gnu")
    command = ["clang-tidy", "--quiet", unit.file, "--", *flags]
    result = subprocess.run(command, cwd=unit.folder, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(f"{os.path.relpath(unit.source, ROOT)}:\n{result.stdout or result.stderr}", flush=True)
        return "failed"
    stamp.touch()
    return "passed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", nargs="+", type=Path, help="configured Meson build folders")
    parser.add_argument("--cache", required=True, type=Path, help="folder that remembers what has passed")
    parser.add_argument("--only", default="", help="check only the paths that start with this")
    arguments = parser.parse_args()

    arguments.cache.mkdir(parents=True, exist_ok=True)
    setup = subprocess.check_output(["clang-tidy", "--version"]) + Path(__file__).read_bytes()
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0")
    setup += b"".join((ROOT / name).read_bytes() for name in tracked if name.endswith(".clang-tidy"))

    units = [
        u for u in select(arguments.builds) if os.path.relpath(u.source, ROOT).startswith(arguments.only)
    ]
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda unit: check(unit, arguments.cache, setup), units))

    compiled = {unit.source for unit in units}
    for name in tracked:
        if name.endswith((".cpp", ".cu")) and name.startswith(arguments.only) and ROOT / name not in compiled:
            print(f"Not compiled by itself in these builds: {name}")
    print(
        "clang-tidy:",
        ", ".join(f"{word} {results.count(word)}" for word in ("passed", "unchanged", "failed")),
    )
    return 1 if "failed" in results or not results else 0


if __name__ == "__main__":
    sys.exit(main())
