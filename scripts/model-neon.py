#!/usr/bin/env python3
"""Models the NEON back end without a board: counts the instructions of one frame under qemu, and has llvm-mca
schedule each basic block on some cores. Caches and branch prediction are not modelled.

    .ci/run aarch64 && scripts/model-neon.py build-aarch64/tests/matcher/match-frames default
"""

from __future__ import annotations

import argparse
import re
import subprocess
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

CELLS = 640 * 480 * 128
# LLVM 14 schedules the large Cortex cores as a Cortex-A57.
CORES = ("cortex-a55", "cortex-a57")
ITERATIONS = 8
STAGES = {
    "aligning rows": "align::",
    "descriptors": "describe|Preparation|fill_guide|shrink_to",
    "costs": "CensusBlock|Costs<",
    "first pass": "::advance",
    "forward sweep": "sum_forward|rule_out",
    "backward sweep": "sum_backward",
    "winners and checks": "WinnerBlock|decide|Decider",
    "filters": "median|smooth|islands|Filtering|evidence|rate_nodes|support|bridge|enlarge|deliver",
    "the rest": "",
}


@dataclass
class Instruction:
    function: str
    text: str


def disassemble(program: Path) -> dict[int, Instruction]:
    listing = subprocess.check_output(
        ["aarch64-linux-gnu-objdump", "--disassemble", "--demangle", "--no-show-raw-insn", program], text=True
    )
    code = {}
    function = ""
    for line in listing.splitlines():
        if heading := re.fullmatch(r"[0-9a-f]+ <(.*)>:", line):
            function = heading[1]
        elif instruction := re.fullmatch(r" +([0-9a-f]+):\t(.*?)(\s*//.*)?", line):
            code[int(instruction[1], 16)] = Instruction(
                function, re.sub(r"[0-9a-f]+ <.*", ".", instruction[2])
            )
    return code


def trace(program: Path, preset: str, code: dict[int, Instruction]) -> Counter[range]:
    """How often each block of addresses runs in the second frame. The first has more aligning to do."""
    entry = min(
        address for address, at in code.items() if re.fullmatch(r"resstac::Matcher::match\(.*\)", at.function)
    )
    command = ["qemu-aarch64", "-d", "in_asm,exec,nochain", "-D", "/dev/stdout", str(program), preset, "2"]
    blocks: dict[int, range] = {}
    runs: Counter[range] = Counter()
    first = None
    frames = 0
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as qemu:
        assert qemu.stdout is not None
        for line in qemu.stdout:
            if line.startswith("Trace"):
                address = int(line.split("/", 2)[1], 16)
                frames += address == entry
                runs[blocks[address]] += frames == 2
            elif line.startswith("IN:"):
                first = None
            elif line.startswith("0x"):
                address = int(line.split(":", 1)[0], 16)
                first = first or address
                blocks[first] = range(first, address + 4, 4)
    if qemu.returncode != 0 or frames != 2:
        raise SystemExit(f"{program} matched no frame; give the AArch64 build of tests/matcher/match-frames.")
    return +runs


def cycles_of(blocks: list[range], code: dict[int, Instruction], core: str) -> list[float]:
    """Cycles for each block, run back to back. llvm-mca would charge a call 100, so calls are left out."""
    source = ""
    for block in blocks:
        lines = ["nop" if re.match(r"(blr?|svc)\s", code[a].text) else code[a].text for a in block]
        source += "\n".join(["# LLVM-MCA-BEGIN", *lines, "# LLVM-MCA-END\n"])
    command = [
        "llvm-mca",
        "-mtriple=aarch64",
        f"-mcpu={core}",
        f"-iterations={ITERATIONS}",
        "-all-views=false",
    ]
    report = subprocess.run(
        [*command, "-summary-view"], input=source, capture_output=True, text=True, check=True
    )
    return [int(total) / ITERATIONS for total in re.findall(r"Total Cycles: +(\d+)", report.stdout)]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("program", type=Path)
    parser.add_argument("preset", choices=["default", "paper-fast"])
    arguments = parser.parse_args()

    code = disassemble(arguments.program)
    runs = trace(arguments.program, arguments.preset, code)
    blocks = [block for block in runs if "resstac" in code[block.start].function]
    columns = {"instructions": {block: float(len(block)) for block in runs}}
    for core in CORES:
        columns[f"{core} cycles"] = dict(zip(blocks, cycles_of(blocks, code, core)))

    totals: dict[str, dict[str, float]] = {stage: dict.fromkeys(columns, 0.0) for stage in [*STAGES, "all"]}
    for block, count in runs.items():
        stage = next(
            name for name, pattern in STAGES.items() if re.search(pattern, code[block.start].function)
        )
        for column, figures in columns.items():
            for row in (stage, "all"):
                # The C library's few instructions count as a cycle each.
                totals[row][column] += count * figures.get(block, len(block)) / CELLS
    print(f"{'Modelled, for each cell':24}" + "".join(f"{column:>20}" for column in columns))
    for stage, figures_of_stage in totals.items():
        print(f"{stage:24}" + "".join(f"{figure:20.2f}" for figure in figures_of_stage.values()))


if __name__ == "__main__":
    main()
