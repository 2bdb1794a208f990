#!/usr/bin/env python3
"""Compiles every kernel file as C++14 with an old CUDA's run-time compiler, NVRTC. A warning is an error.

CUDA 10.2 is JetPack 4's compiler, and stops at PTX. CUDA 11 makes machine code for the Jetsons that CUDA 13
has dropped, which is then checked for spills.
"""

from __future__ import annotations

import argparse
import ctypes
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[2]
STANDARD_HEADERS = "cmath cstddef cstdint type_traits vector".split()


def strings(texts: list[str]) -> ctypes.Array[ctypes.c_char_p]:
    return (ctypes.c_char_p * len(texts))(*map(os.fsencode, texts))


class Compiler:
    def __init__(self, folder: Path) -> None:
        library = min(folder.glob("libnvrtc.so.*"), default=None)
        if library is None:
            sys.exit(f"There is no libnvrtc.so in {folder}.")
        self.nvrtc = ctypes.CDLL(str(library))

    def version(self) -> str:
        major, minor = ctypes.c_int(), ctypes.c_int()
        self.nvrtc.nvrtcVersion(ctypes.byref(major), ctypes.byref(minor))
        return f"{major.value}.{minor.value}"

    def compile(self, source: Path, target: str) -> tuple[bytes, str]:
        """Returns the code, and the report on registers. Exits if the source does not compile."""
        program = ctypes.c_void_p()
        headers = strings(['#include "standard_library.h"\n'] * len(STANDARD_HEADERS))
        self.nvrtc.nvrtcCreateProgram(
            ctypes.byref(program),
            source.read_bytes(),
            os.fsencode(source),
            len(headers),
            headers,
            strings(STANDARD_HEADERS),
        )
        options = strings(
            [
                "--std=c++14",
                f"--gpu-architecture={target}",
                "--device-as-default-execution-space",
                *(["--ptxas-options=--verbose"] if is_machine(target) else []),
                *(f"--include-path={folder}" for folder in (ROOT, ROOT / "src/include", HERE)),
            ]
        )
        failed = self.nvrtc.nvrtcCompileProgram(program, len(options), options)
        report = self.result(program, "ProgramLog").rstrip(b"\0").decode()
        if failed or "warning" in report:
            sys.exit(f"{source.name} does not compile cleanly for {target}:\n{report}")
        code = self.result(program, "CUBIN" if is_machine(target) else "PTX")
        self.nvrtc.nvrtcDestroyProgram(ctypes.byref(program))
        return code, report

    def result(self, program: ctypes.c_void_p, name: str) -> bytes:
        size = ctypes.c_size_t()
        self.nvrtc[f"nvrtcGet{name}Size"](program, ctypes.byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        self.nvrtc[f"nvrtcGet{name}"](program, buffer)
        return buffer.raw


def is_machine(target: str) -> bool:
    return target.startswith("sm_")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="folder that holds libnvrtc.so")
    parser.add_argument("output", type=Path, help="folder for the code and the reports")
    parser.add_argument("targets", nargs="+", help="as in sm_72 for machine code, or compute_60 for PTX")
    arguments = parser.parse_args()

    # NVRTC opens its library of built-in functions by a bare name, and the loader reads its path only once.
    if os.environ.get("LD_LIBRARY_PATH") != str(arguments.library):
        os.environ["LD_LIBRARY_PATH"] = str(arguments.library)
        os.execv(sys.executable, [sys.executable, *sys.argv])

    compiler = Compiler(arguments.library)
    arguments.output.mkdir(parents=True, exist_ok=True)
    sources = sorted((ROOT / "cuda").rglob("*.cu"))
    reports = []
    for target in arguments.targets:
        kernels = 0
        for source in sources:
            code, report = compiler.compile(source, target)
            file = arguments.output / f"{source.stem}.{target}.{'cubin' if is_machine(target) else 'ptx'}"
            file.write_bytes(code)
            kernels += report.count("Compiling entry function") + code.count(b".entry ")
            if is_machine(target):
                reports.append(file.with_suffix(".report"))
                reports[-1].write_text(report)
        print(f"NVRTC {compiler.version()}, {target}: {kernels} kernels in {len(sources)} files", flush=True)
        if kernels == 0:
            sys.exit("No kernel was instantiated, so little was checked.")
    if not reports:
        return 0
    return subprocess.run([HERE.parent / "check-spills", *reports], check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
