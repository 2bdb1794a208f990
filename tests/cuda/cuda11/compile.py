#!/usr/bin/env python3
"""Compiles the kernels for the Jetsons that CUDA 13 has dropped, with CUDA 11's run-time compiler.

RESSTAC_NVRTC11 names the folder of libnvrtc.so.11.2, from the Python package nvidia-cuda-nvrtc-cu11.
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
SKIPPED = 77
STANDARD_HEADERS = "cmath cstddef cstdint memory optional stdexcept string type_traits vector".split()


def strings(texts: list[str]) -> ctypes.Array[ctypes.c_char_p]:
    return (ctypes.c_char_p * len(texts))(*map(os.fsencode, texts))


class Compiler:
    def __init__(self, folder: Path) -> None:
        # NVRTC opens this by its bare name, which finds it only if it is loaded already.
        for builtins in folder.glob("libnvrtc-builtins.so.11.*"):
            ctypes.CDLL(str(builtins))
        self.nvrtc = ctypes.CDLL(str(folder / "libnvrtc.so.11.2"))

    def version(self) -> str:
        major, minor = ctypes.c_int(), ctypes.c_int()
        self.nvrtc.nvrtcVersion(ctypes.byref(major), ctypes.byref(minor))
        return f"{major.value}.{minor.value}"

    def compile(self, source: Path, architecture: str) -> tuple[bytes, str]:
        """Returns the machine code, and the report on registers. Exits if the source does not compile."""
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
                "--std=c++17",
                f"--gpu-architecture=sm_{architecture}",
                "--device-as-default-execution-space",
                "--diag-suppress=1097",  # it does not know the visibility attribute
                "--ptxas-options=--verbose",
                *(f"--include-path={folder}" for folder in (ROOT, ROOT / "src/include", HERE)),
            ]
        )
        failed = self.nvrtc.nvrtcCompileProgram(program, len(options), options)
        report = self.result(program, "ProgramLog").rstrip(b"\0").decode()
        if failed:
            sys.exit(f"{source.name} does not compile for sm_{architecture}:\n{report}")
        code = self.result(program, "CUBIN")
        self.nvrtc.nvrtcDestroyProgram(ctypes.byref(program))
        return code, report

    def result(self, program: ctypes.c_void_p, name: str) -> bytes:
        size = ctypes.c_size_t()
        self.nvrtc[f"nvrtcGet{name}Size"](program, ctypes.byref(size))
        buffer = ctypes.create_string_buffer(size.value)
        self.nvrtc[f"nvrtcGet{name}"](program, buffer)
        return buffer.raw


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="folder for the machine code and the reports")
    parser.add_argument("architectures", nargs="+", help="as in 72")
    arguments = parser.parse_args()

    folder = os.environ.get("RESSTAC_NVRTC11")
    if not folder:
        print("Skipped: RESSTAC_NVRTC11 does not name the folder of libnvrtc.so.11.2.")
        return SKIPPED
    compiler = Compiler(Path(folder))
    print("NVRTC", compiler.version(), flush=True)

    arguments.output.mkdir(parents=True, exist_ok=True)
    reports = []
    for architecture in arguments.architectures:
        for source in sorted((ROOT / "cuda/kernels").glob("*.cu")):
            code, report = compiler.compile(source, architecture)
            target = arguments.output / f"{source.stem}.sm_{architecture}.cubin"
            target.write_bytes(code)
            reports.append(target.with_suffix(".report"))
            reports[-1].write_text(report)
    return subprocess.run([HERE.parent / "check-spills", *reports], check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
