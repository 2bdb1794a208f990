#!/usr/bin/env python3
"""Runs clang-tidy on every file that some builds compile, except those that have passed as they are."""

from __future__ import annotations

import argparse
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CODE_SUFFIXES = (".cpp", ".hpp", ".h", ".cu", ".cuh")
EXEMPT = (
    "pch/",  # no code
    "tests/cuda/nvrtc/standard_library.h",  # cannot be compiled beside the real standard library
    "tests/support/old_doctest/",  # nor this beside a recent doctest
)


@dataclass
class Unit:
    """One compilation of one file."""

    folder: Path
    file: str
    compiler: str
    flags: list[str]
    digest: bytes = b""
    reads: set[Path] = field(default_factory=set)  # the project's own files, the source among them

    @property
    def name(self) -> str:
        return os.path.relpath(self.folder / self.file, ROOT)


def units_of(build: Path) -> list[Unit]:
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        if Path(words[0]).name == "ccache":
            del words[0]
        # Meson ends each command with the names of its outputs and its input, from -MD on.
        units.append(Unit(Path(entry["directory"]), entry["file"], words[0], words[1 : words.index("-MD")]))
    return units


def preprocess(unit: Unit) -> Unit:
    """Fills in `digest` and `reads`. What does not preprocess is left for clang-tidy to report."""
    command = [unit.compiler, *unit.flags, "-w", "-E", "-P", "-H", unit.file]
    result = subprocess.run(command, cwd=unit.folder, capture_output=True, check=False)
    headers = re.findall(r"^\.+ (.+)$", os.fsdecode(result.stderr), re.MULTILINE)
    paths = {Path(os.path.normpath(unit.folder / name)) for name in [unit.file, *headers]}
    unit.reads = {path for path in paths if ROOT in path.parents}
    # The files themselves too, since comments and macros change the verdict.
    texts = [result.stdout, *(path.read_bytes() for path in sorted(unit.reads))]
    unit.digest = hashlib.sha256(b"".join(texts)).digest()
    return unit


@lru_cache(maxsize=None)
def differs_on_arm(path: Path) -> bool:
    return re.search(rb"__aarch64__|__ARM_|__x86_64__|__SSE", path.read_bytes()) is not None


def select(builds: list[list[Unit]]) -> list[Unit]:
    """All of the first build, and of the others what the first lacks or compiles differently."""
    units = list(builds[0])
    seen = {path for unit in units for path in unit.reads}
    for build in builds[1:]:
        for unit in build:
            written = [path for path in unit.reads if unit.folder not in path.parents]
            if any(path not in seen or differs_on_arm(path) for path in written):
                units.append(unit)
    return units


def check(unit: Unit, cache: Path, setup: bytes) -> str:
    """Returns "unchanged", "passed" or "failed"."""
    stamp = cache / hashlib.sha256(setup + unit.digest).hexdigest()
    if stamp.exists():
        return "unchanged"

    # The flags are GCC's, and so is the job of warning.
    flags = [*unit.flags, "-w", "-Wno-error"]
    if Path(unit.compiler).name.startswith("aarch64"):
        # Given a sysroot, Clang looks only there for the standard library, which comes with the compiler.
        libgcc = subprocess.check_output([unit.compiler, "-print-libgcc-file-name"], text=True).strip()
        flags += ["--target=aarch64-linux-gnu", f"--gcc-install-dir={Path(libgcc).parent}"]
    command = ["clang-tidy", "--quiet", unit.file, "--", *flags]
    result = subprocess.run(command, cwd=unit.folder, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(f"{unit.name}:\n{result.stdout or result.stderr}", flush=True)
        return "failed"
    stamp.touch()
    return "passed"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", nargs="+", type=Path, help="configured Meson build folders")
    parser.add_argument("--cache", required=True, type=Path, help="folder that remembers what has passed")
    parser.add_argument("--only", default="", help="check only the paths that start with this")
    parser.add_argument("--complete", action="store_true", help="fail if the builds leave out some file")
    arguments = parser.parse_args()

    arguments.cache.mkdir(parents=True, exist_ok=True)
    # The first lines only: a later one names this machine's CPU.
    setup = b"".join(subprocess.check_output(["clang-tidy", "--version"]).splitlines()[:2])
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0")
    setup += b"".join((ROOT / name).read_bytes() for name in tracked if name.endswith(".clang-tidy"))
    setup += Path(__file__).read_bytes()

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        builds = [
            list(pool.map(preprocess, (u for u in units_of(build) if u.name.startswith(arguments.only))))
            for build in arguments.builds
        ]
        units = select(builds)
        results = list(pool.map(lambda unit: check(unit, arguments.cache, setup), units))

    read = {path for unit in units for path in unit.reads}
    code = [name for name in tracked if name.endswith(CODE_SUFFIXES) and name.startswith(arguments.only)]
    unseen = [name for name in code if ROOT / name not in read and not name.startswith(EXEMPT)]
    for name in unseen:
        print(f"Not checked, because none of these builds compiles it: {name}")
    counts = ", ".join(f"{word} {results.count(word)}" for word in ("passed", "unchanged", "failed"))
    print(f"clang-tidy: {counts}")
    return 1 if "failed" in results or not results or (arguments.complete and unseen) else 0


if __name__ == "__main__":
    sys.exit(main())
