#!/usr/bin/env python3
"""Plots time against range, for each size in the JSON of `resstac bench`. Needs matplotlib.

resstac bench --json --size 640x480,1280x720 --range 64,128,256 | scripts/plot-bench.py speed.png
"""

import argparse
import json
import sys

from matplotlib.figure import Figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("picture")
    picture = parser.parse_args().picture
    report = json.load(sys.stdin)
    sizes = sorted({(timing["width"], timing["height"]) for timing in report["timings"]})

    figure = Figure(figsize=(3 * len(sizes), 3.4), layout="constrained")
    figure.suptitle(f"{report['cpu']}, {report['timings'][0]['backend']}. Labels: times as fast as OpenCV")
    panels = figure.subplots(1, len(sizes), squeeze=False)[0]
    for panel, size in zip(panels, sizes):
        timings = [timing for timing in report["timings"] if (timing["width"], timing["height"]) == size]
        ranges = [timing["num_disparities"] for timing in timings]
        panel.plot(ranges, [timing["opencv_ms"] for timing in timings], "s-", color="grey", label="OpenCV")
        panel.plot(ranges, [timing["ms"] for timing in timings], "o-", label="resstac")
        for timing in timings:
            point = (timing["num_disparities"], timing["ms"])
            label = f"{timing['times_opencv']:.1f}"
            panel.annotate(label, point, xytext=(0, 6), textcoords="offset points", ha="center")
        panel.set(title="{}x{}".format(*size), xlabel="disparities", xticks=ranges, ylim=(0, None))
    panels[0].set_ylabel("ms a frame")
    panels[0].legend()
    figure.savefig(picture)


if __name__ == "__main__":
    main()
