"""Run by gst-python3 as `seek.py RECORDING MILLISECONDS...`. Seeks to each time in turn, and prints the time
and the SHA-256 of each of the next three disparity frames."""

import hashlib
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init([])
pipeline = Gst.parse_launch(
    "filesrc name=file ! matroskademux ! video/x-ffv ! avdec_ffv1 "
    "! appsink name=frames sync=false max-buffers=1"
)
pipeline.get_by_name("file").set_property("location", sys.argv[1])
pipeline.set_state(Gst.State.PLAYING)
pipeline.get_state(Gst.CLOCK_TIME_NONE)
for time in sys.argv[2:]:
    if not pipeline.seek_simple(Gst.Format.TIME, Gst.SeekFlags.FLUSH, int(time) * Gst.MSECOND):
        sys.exit(f"The seek to {time} ms failed.")
    for _ in range(3):
        buffer = pipeline.get_by_name("frames").emit("pull-sample").get_buffer()
        print(buffer.pts // Gst.MSECOND, hashlib.sha256(buffer.extract_dup(0, buffer.get_size())).hexdigest())
pipeline.set_state(Gst.State.NULL)
