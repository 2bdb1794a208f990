#!/usr/bin/env python3
"""Fails if the code names something newer than GStreamer 1.14 outside `#if GST_CHECK_VERSION`.

GStreamer's headers cannot hide what is new, but its introspection files say when each name arrived.
"""

from __future__ import annotations

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

FLOOR = (1, 14)
LIBRARIES = ["Gst", "GstAllocators", "GstApp", "GstBase", "GstCheck", "GstPbutils", "GstVideo"]
C = "{http://www.gtk.org/introspection/c/1.0}"


def newer_names() -> dict[str, str]:
    """The version of each function, macro, type and constant that came after the floor."""
    names = {}
    for library in LIBRARIES:
        for node in ElementTree.parse(f"/usr/share/gir-1.0/{library}-1.0.gir").iter():
            name = node.get(C + "identifier") or node.get(C + "type")
            version = node.get("version", "0")
            if name and tuple(map(int, re.findall(r"\d+", version)[:2])) > FLOOR:
                names[name] = version
    names.pop("gst_caps_copy_nth", None)  # marked 1.16, though 1.14 has it
    return names


def unguarded_lines(path: Path) -> Iterator[tuple[int, str]]:
    guards: list[bool] = []
    for number, line in enumerate(path.read_text().splitlines(), 1):
        if line.startswith("#if"):
            guards.append(line.startswith("#if GST_CHECK_VERSION"))
        elif line.startswith("#el"):
            guards[-1] = line.startswith("#elif GST_CHECK_VERSION")
        elif line.startswith("#endif"):
            guards.pop()
        elif not any(guards):
            yield number, re.sub(r'"(\\.|[^"\\])*"|//.*', "", line)


def main() -> int:
    newer = newer_names()
    assert "gst_element_request_pad_simple" in newer, "this check needs GStreamer 1.20 or later"
    files = subprocess.check_output(["git", "ls-files", "*.cpp", "*.hpp", "*.h"], text=True).splitlines()
    faults = [
        f"{file}:{number}: {word} needs GStreamer {newer[word]}"
        for file in files
        for number, line in unguarded_lines(Path(file))
        for word in re.findall(r"\w+", line)
        if word in newer
    ]
    print("\n".join(faults) or f"None of {len(newer)} names that GStreamer 1.14 lacks is used unguarded.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
