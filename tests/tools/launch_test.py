#!/usr/bin/env python3
"""Runs one whole pipeline with NEON. The arguments start the AArch64 gst-launch-1.0, as under an emulator."""

import random
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

WIDTH, HEIGHT, SHIFTS = 160, 48, [4, 11, 23]

PIPELINE = """
    resstacsgm name=s backend={backend} threads=2 num-disparities=40 ! tee name=t
    t. ! queue ! filesink location=disparity
    t. ! queue ! resstaccolormap ! filesink location=colour
    filesrc location=left ! {parse} ! s.sink_left
    filesrc location=right ! {parse} ! s.sink_right
"""


class Launch(unittest.TestCase):
    def test_neon_finds_each_frames_disparity_and_equals_the_reference(self):
        noise = random.Random(1)
        left, right = bytearray(), bytearray()
        for shift in SHIFTS:
            for _ in range(HEIGHT):
                row = bytes(noise.randrange(256) for _ in range(WIDTH + shift))
                left += row[:WIDTH]
                right += row[shift:]

        outputs = {}
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "left").write_bytes(left)
            Path(folder, "right").write_bytes(right)
            parse = f"rawvideoparse format=gray8 width={WIDTH} height={HEIGHT}"
            for backend in ["neon", "reference"]:
                words = PIPELINE.format(backend=backend, parse=parse).split()
                subprocess.run([*sys.argv[1:], *words], cwd=folder, check=True)
                outputs[backend] = [Path(folder, name).read_bytes() for name in ["disparity", "colour"]]

        self.assertTrue(outputs["neon"] == outputs["reference"])
        disparity, colour = outputs["neon"]
        frames = list(struct.iter_unpack(f"<{WIDTH * HEIGHT}H", disparity))
        self.assertEqual([round(sorted(frame)[len(frame) // 2] / 16) for frame in frames], SHIFTS)
        self.assertGreater(len(set(colour)), 3)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
