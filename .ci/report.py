#!/usr/bin/env python3
"""Sums up what the stages of .ci/run left in a folder, and fails if any of them did."""

from __future__ import annotations

import argparse
import json
import re
import sys
from pathlib import Path


def lines_of(path: Path) -> list[str]:
    return path.read_text(errors="replace").splitlines() if path.exists() else []


class Stage:
    def __init__(self, folder: Path, name: str) -> None:
        self.name = name
        self.passed = 0
        self.failures: list[str] = []
        self.skips = lines_of(folder / f"{name}.skips")
        for test in map(json.loads, lines_of(folder / f"{name}.json")):
            title = f"{name}, {test['name']}"
            if test["result"] in ("OK", "EXPECTEDFAIL"):
                self.passed += 1
            elif test["result"] == "SKIP":
                reasons = dict.fromkeys(re.findall(r"^Skipped: (.*)", test.get("stdout", ""), re.MULTILINE))
                self.skips.append(f"{title}: {' '.join(reasons)}")
            else:
                self.failures.append(title)
        if lines_of(folder / f"{name}.status") != ["0"] and not self.failures:
            self.failures.append(f"{name}, outside any test")
        times = lines_of(folder / f"{name}.time") or ["0 0 0"]
        self.seconds, user, system = map(int, times[-1].split())
        self.cpu_seconds = user + system

    def __str__(self) -> str:
        verdict = "FAILED" if self.failures else "ok"
        return f"{self.name:<10}{verdict:<7}{self.seconds:5} s, {self.cpu_seconds:5} s of CPU"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--line", action="store_true", help="print only each stage's own line")
    parser.add_argument("folder", type=Path)
    parser.add_argument("stages", nargs="+")
    arguments = parser.parse_args()

    stages = [Stage(arguments.folder, name) for name in arguments.stages]
    print(*stages, sep="\n")
    skips = [skip for stage in stages for skip in stage.skips]
    failures = [failure for stage in stages for failure in stage.failures]
    if not arguments.line:
        for line in [f"Skipped: {skip}" for skip in skips] + [f"Failed: {failure}" for failure in failures]:
            print(line)
        print(f"{sum(stage.passed for stage in stages)} passed, {len(failures)} failed, {len(skips)} skipped")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
