#!/usr/bin/env python3
"""Models the SASS instructions that one frame takes, for each cell of width x height x range.

Every instruction of a kernel counts once for each thread that is launched, and those in the loop of a path or
of the winner search once for each step. So idle lanes, borders and options that are off are all included.
Other loops, such as the search for an island's root, count as one round. The settings are the defaults but
for the cost. Needs cuobjdump and nvdisasm.
"""

import argparse
import re
import subprocess
from collections import Counter

MODELS = {
    "census-block": ("CensusBlock", 5),  # the kernels' name for a cost, and its number in resstac::Cost
    "census-gradient": ("CensusGradient", 0),
    "census-5x5": ("Census5x5", 1),
    "census-9x7": ("Census9x7", 2),
}


def divide_up(value, divisor):
    return -(-value // divisor)


def read_kernels(files):
    """{GPU: {kernel: [(address, instruction)]}}"""
    gpus = {}
    for file in files:
        sass = subprocess.check_output(["cuobjdump", "--dump-sass", file])
        for line in subprocess.check_output(["c++filt"], input=sass).decode().splitlines():
            if found := re.search(r"code for (sm_\d+)", line):
                kernels = gpus.setdefault(found[1], {})
            elif "Function : " in line:
                name = re.sub(r".*Function : |void |resstac::(cuda::)?|\(anonymous namespace\)::", "", line)
                code = kernels[name[: name.rindex("(")]] = []
            elif (found := re.match(r"\s*/\*([0-9a-f]{4,})\*/\s*(.*?);", line)) and "NOP" not in found[2]:
                code.append((int(found[1], 16), found[2]))
    return gpus


def longest_loops(code, count):
    """The bodies of the longest loops that do not overlap."""
    # What follows the last exit is for warps that have diverged, and jumps back without being a loop.
    end = max(address for address, text in code if "EXIT" in text)
    spans = [
        (int(found[1], 16), address)
        for address, text in code
        if address < end and (found := re.search(r"\bBRA\b.*0x([0-9a-f]+)", text))
    ]
    loops = []
    for first, last in sorted(spans, key=lambda span: span[0] - span[1]):
        if first < last and all(last < other[0] or first > other[1] for other in loops):
            loops.append((first, last))
    return [[text for address, text in code if first <= address <= last] for first, last in loops[:count]]


def over_pixels(code, width, height):
    return len(code) * divide_up(width, 32) * 32 * divide_up(height, 8) * 8


def count_stages(kernels, cost, width, height, disparities, smooths):
    """Follows the launches in cuda/stages.cpp and cuda/aggregation.cpp."""
    model, number = MODELS[cost]
    side = 2 if cost == "census-block" else 1
    columns, rows = divide_up(width, side), divide_up(height, side)
    cells = 16 if disparities <= 512 else 32
    lines_per_warp = 32 // divide_up(disparities, cells)

    def threads(lines):
        return divide_up(lines, 4 * lines_per_warp) * 128

    total = Counter()
    total["features"] = 2 * over_pixels(kernels[f"describe_census<(Cost){number}>"], width, rows)

    code = kernels[f"aggregate<{model}, {cells}>"]
    loops = longest_loops(code, 3)
    start = len(code) - sum(map(len, loops))
    for loop in loops:
        if any("BAR" in text for text in loop):  # up, and down
            total["paths"] += 2 * threads(columns) * (start + rows * len(loop))
        else:
            total["paths"] += threads(rows) * (start + columns * len(loop))

    code = kernels[f"find_winners<{side}, {cells}>"]
    (loop,) = longest_loops(code, 1)
    pieces = divide_up(columns, max(16, columns // divide_up(768, divide_up(rows, lines_per_warp))))
    total["winners"] = threads(rows) * (pieces * (len(code) - len(loop)) + columns * len(loop))

    filters = ["estimate_nodes" if side == 2 else "estimate_pixels", "join_islands", "count_islands"]
    filters += [f"start_islands<{side}>", f"erase_islands<{side}>"]
    for spacing in ([1, 4] if side == 2 else [2]) if smooths else []:
        filters += [next(name for name in kernels if name.startswith(f"smooth<{spacing},"))]
    total["filters"] = sum(over_pixels(kernels[name], columns, rows) for name in filters)
    if side == 2:
        total["filters"] += over_pixels(kernels["enlarge"], width, height)
    return total


def count_frame(kernels, cost, width, height, disparities):
    total = count_stages(
        kernels, cost, width, height, disparities, cost in ("census-block", "census-gradient")
    )
    if cost == "census-block":
        small = divide_up(width, 4), divide_up(height, 4)
        total["lookout"] = (
            2 * over_pixels(kernels["shrink"], *small)
            + sum(count_stages(kernels, cost, *small, divide_up(3 * disparities, 4), False).values())
            + over_pixels(kernels["find_witnesses"], *small)
            + over_pixels(kernels["mark_too_near"], *small)
        )
    return total


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", help="the objects or cubins of all the kernels")
    parser.add_argument("--cost", choices=MODELS, default="census-block")
    parser.add_argument("--width", type=int, default=640)
    parser.add_argument("--height", type=int, default=480)
    parser.add_argument("--disparities", type=int, nargs="+", default=[128])
    arguments = parser.parse_args()
    for gpu, kernels in read_kernels(arguments.files).items():
        for disparities in arguments.disparities:
            parts = count_frame(kernels, arguments.cost, arguments.width, arguments.height, disparities)
            cells = arguments.width * arguments.height * disparities
            total = sum(parts.values())
            shares = ", ".join(f"{name} {count / cells:.1f}" for name, count in parts.items())
            print(f"{gpu}, {disparities}: {total / cells:.1f} a cell ({shares})")


if __name__ == "__main__":
    main()
