#!/usr/bin/python3
"""Compares resstacobstacles' sectors on KITTI 2015 with sectors worked out here from the ground truth.

    compare-obstacles.py FOLDER [MATCHER_PROPERTIES [OBSTACLE_PROPERTIES]]

FOLDER holds image_2, image_3 and disp_noc_0. It prints each disagreement, and then the totals.
"""

import collections
import sys
from pathlib import Path
from typing import Any, Counter, Dict, List, Tuple

import gi
import numpy as np
from skimage.io import imread

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

FOCAL, CENTRE_X, CENTRE_Y, BASELINE = 721.5, 609.6, 172.9, 0.54
WITHIN = 20  # metres
# The laser hits about a fifth of the pixels, so this stands for 50 of them.
TRUE_POINTS = 10
SHARES = ("PHANTOM", "FALSELY CLEAR", "clear", "unknown")


def scan(left: Path, right: Path, matcher: str, obstacles: str) -> Tuple[Dict[int, Tuple[str, float]], Any]:
    """The state and range of each sector, by its bearing, and the element."""
    pipeline = Gst.parse_launch(
        "filesrc name=left ! pngdec ! videoconvert ! s.sink_left filesrc name=right ! pngdec ! videoconvert "
        f"! s.sink_right resstacsgm name=s extend-range=true {matcher} ! capssetter caps=video/x-raw,"
        f"focal-x={FOCAL},principal-x={CENTRE_X},principal-y={CENTRE_Y},baseline={BASELINE} "
        f"! resstacobstacles name=o max-range={2 * WITHIN} {obstacles} ! fakesink"
    )
    pipeline.get_by_name("left").set_property("location", str(left))
    pipeline.get_by_name("right").set_property("location", str(right))
    pipeline.set_state(Gst.State.PLAYING)
    wanted = Gst.MessageType.ELEMENT | Gst.MessageType.ERROR
    message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted)
    pipeline.set_state(Gst.State.NULL)
    if message.type == Gst.MessageType.ERROR:
        sys.exit(message.parse_error()[0].message)
    bearings, states, ranges = (
        message.get_structure().get_value(name) for name in ("bearings", "states", "ranges")
    )
    return dict(zip(map(round, bearings), zip(states, ranges))), pipeline.get_by_name("o")


def true_ranges(truth: Path, above: float, below: float) -> Dict[int, float]:
    """For the sectors of 10 degrees in whose band the laser hit enough."""
    values = imread(truth)
    y, x = np.nonzero(values)
    forward = FOCAL * BASELINE / (values[y, x] / 256)
    right, down = (x - CENTRE_X) * forward / FOCAL, (y - CENTRE_Y) * forward / FOCAL
    bearings = np.round(np.degrees(np.arctan2(right, forward)), -1)
    in_band = (-above <= down) & (down <= below)
    sectors = {
        int(b): np.sort(np.hypot(forward, right)[in_band & (bearings == b)]) for b in np.unique(bearings)
    }
    return {b: float(ranges[TRUE_POINTS - 1]) for b, ranges in sectors.items() if len(ranges) >= TRUE_POINTS}


def verdicts(truth: float, state: str, reported: float) -> List[str]:
    found = ["sectors", state]
    if truth <= WITHIN:
        found += ["true obstacles", "found" if reported <= 1.1 * truth else "MISSED"]
    if reported < truth / 2:
        found.append("PHANTOM")
    if state == "clear" and truth <= 2 * WITHIN / 1.1:
        found.append("FALSELY CLEAR")
    return found


def main(folder: str, matcher: str = "", obstacles: str = "") -> None:
    Gst.init([])
    counts: Counter[str] = collections.Counter()
    for truth in sorted(Path(folder, "disp_noc_0").glob("*.png")):
        views = (Path(folder, side, truth.name) for side in ("image_2", "image_3"))
        sectors, element = scan(next(views), next(views), matcher, obstacles)
        band = element.get_property("band-above"), element.get_property("band-below")
        for bearing, true_range in true_ranges(truth, *band).items():
            state, reported = sectors[bearing]
            found = verdicts(true_range, state, reported)
            counts.update(found)
            for fault in filter(str.isupper, found):
                print(
                    f"{truth.name} {bearing:4} deg: truly {true_range:4.1f} m,",
                    f"{state} {reported:4.1f}: {fault}",
                )
    if not counts["true obstacles"]:
        sys.exit(f"{folder} holds no ground truth with obstacles in disp_noc_0.")
    for part, whole in (("found", "true obstacles"), *((name, "sectors") for name in SHARES)):
        print(
            f"{part.lower()}: {counts[part]} of {counts[whole]} {whole}, {counts[part] / counts[whole]:.1%}"
        )


if __name__ == "__main__":
    if not 2 <= len(sys.argv) <= 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
