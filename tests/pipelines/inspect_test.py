#!/usr/bin/env python3
"""Runs `resstac inspect`. The first argument is the command."""

import sys
import unittest

from scene import FIXTURE, FRAMES, SceneTest, quoted


class InspectTest(SceneTest):
    def inspect(self, *arguments, succeeds=True):
        return self.run_command(PROGRAM, "inspect", *arguments, succeeds=succeeds)

    def assert_says(self, output, *lines):
        for line in lines:
            self.assertRegex(output, line)

    def assert_describes_wall(self, output):
        self.assert_says(
            output,
            r"Motion JPEG, 96x48",
            r"holds +disparity\n",
            r"search +-4 to 20 px",
            r"geometry +fx 160\.000 +fy 160\.000 +cx 47\.500 +cy 23\.500\n",
            r"baseline +0\.1 m\n",
            r"nearest distance +0\.8 m",
        )

    def test_a_calibration(self):
        output = self.inspect(self.calibration, "-n", 17)
        self.assert_says(output, r"baseline +0\.1 m\n", r"nearest distance +1 m \(disparity 16\)")

    def test_a_complete_recording(self):
        output = self.inspect(self.record())
        self.assert_describes_wall(output)
        self.assert_says(output, r"state +complete\n", rf"frames +{FRAMES}, from 0\.000 to 0\.200 s")
        self.assertNotIn("note", output)
        self.assert_describes_wall(self.inspect(FIXTURE))

    def test_a_killed_recording(self):
        output = self.inspect(self.record_killed())
        self.assert_describes_wall(output)
        self.assert_says(output, r"state +unfinished", r"ffmpeg")
        self.assertNotIn("key frame", output)

    def test_a_cut_recording_of_the_first_release(self):
        cut = self.folder / "cut"
        cut.write_bytes(FIXTURE.read_bytes()[:15_000])
        self.assert_says(self.inspect(cut), r"state +unfinished", r"seek can give stale frames")

    def test_depth(self):
        depth = self.folder / "depth.mkv"
        self.launch(
            f"filesrc location={quoted(FIXTURE)} ! matroskademux ! avdec_ffv1 ! resstacdepth unit=cm "
            f"! avenc_ffv1 gop-size=1 ! matroskamux ! filesink location={quoted(depth)}"
        )
        self.assert_says(self.inspect(depth), r"holds +depth, in steps of 0\.01 m")

    def test_what_cannot_be_read_is_named(self):
        plain = self.folder / "plain.mkv"
        self.launch(f"{self.camera('left')} ! avenc_ffv1 ! matroskamux ! filesink location={quoted(plain)}")
        self.assertIn("No track has a label", self.inspect(plain))

        changed = self.folder / "changed.mkv"
        changed.write_bytes(
            FIXTURE.read_bytes().replace(b"recording=1", b"recording=7").replace(b"g\\=1", b"g\\=7")
        )
        self.assertIn("Update resstac", self.inspect(changed, succeeds=False))
        for size in (4, 60):
            changed.write_bytes(FIXTURE.read_bytes()[:size])
            self.assertIn(changed.name, self.inspect(changed, succeeds=False))
        self.assertIn("recording", self.inspect(FIXTURE, "--baseline", 1, succeeds=False))


if __name__ == "__main__":
    PROGRAM = sys.argv.pop(1)
    unittest.main()
