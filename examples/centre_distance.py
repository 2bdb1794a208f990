#!/usr/bin/python3
"""Prints the distance at the centre of each frame. The caps say what the values mean.

The arguments are a pipeline, as for gst-launch-1.0, that ends in disparity or depth:

    centre_distance.py v4l2src ! resstacrectify calibration=rig.yaml view=both ! resstacsgm
"""

import math
import sys
from typing import List

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

# With max-buffers, a slow reader holds the matcher back, which then drops live pairs.
SINK = "! appsink name=frames caps=video/x-raw,format=GRAY16_LE sync=false max-buffers=2"


def centre_value(buffer: Gst.Buffer, caps: Gst.Structure) -> int:
    width, height = caps.get_value("width"), caps.get_value("height")
    stride = (2 * width + 3) // 4 * 4  # rows are padded to four bytes
    return int.from_bytes(buffer.extract_dup(height // 2 * stride + width // 2 * 2, 2), "little")


def distance(value: int, caps: Gst.Structure) -> float:
    """In metres, and infinite beyond the stream's range."""
    if caps.has_field("depth-unit"):
        return math.inf if value == 65535 else float(value * caps.get_value("depth-unit"))
    if not caps.has_field("focal-x"):
        sys.exit("The stream carries no geometry. Use resstacrectify, or end with resstacdepth.")
    disparity = value / caps.get_value("disparity-scale") + caps.get_value("disparity-offset")
    parallax = disparity + caps.get_value("disparity-shift")
    if parallax <= 0:
        return math.inf
    return float(caps.get_value("focal-x") * caps.get_value("baseline") / parallax)


def print_distance(sample: Gst.Sample) -> None:
    caps = sample.get_caps()  # must outlive its structure
    fields = caps.get_structure(0)
    value = centre_value(sample.get_buffer(), fields)
    metres = distance(value, fields)
    print(f"{metres:.3f} m" if value else "unknown", flush=True)


def report_messages(bus: Gst.Bus) -> None:
    """Empties the bus, which would otherwise grow for as long as the pipeline runs."""
    for message in iter(lambda: bus.pop_filtered(Gst.MessageType.ERROR | Gst.MessageType.WARNING), None):
        if message.type == Gst.MessageType.ERROR:
            sys.exit(message.parse_error()[0].message)
        print(message.parse_warning()[0].message, file=sys.stderr)


def main(words: List[str]) -> None:
    Gst.init([])
    try:
        pipeline = Gst.parse_launchv(words + SINK.split())
    except GLib.Error as error:
        sys.exit(error.message)
    sink, bus = pipeline.get_by_name("frames"), pipeline.get_bus()
    try:
        pipeline.set_state(Gst.State.PLAYING)
        # A pipeline that fails sends no more frames, so never wait for one without a limit.
        while not sink.get_property("eos"):
            sample = sink.emit("try-pull-sample", 100 * Gst.MSECOND)
            if sample:
                print_distance(sample)
            report_messages(bus)
        report_messages(bus)
    except KeyboardInterrupt:
        pass
    finally:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(sys.argv[1:])
