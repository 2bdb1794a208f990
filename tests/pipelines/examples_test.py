#!/usr/bin/env python3
"""Runs the example applications. The first argument is the one built from C++."""

import sys
import unittest

from scene import FIXTURE, FRAMES, MATCHER, METRES, ROOT, SceneTest, quoted, require_pygobject

WALL = [f"{METRES:.3f} m"] * FRAMES


class Cases:
    def printed(self, pipeline, succeeds=True):
        return self.run_command(*self.application, *pipeline.split(), succeeds=succeeds).splitlines()

    def matched(self):
        rectify = f"resstacrectify calibration={quoted(self.calibration)} view=both"
        return f"{self.camera('both')} ! {rectify} ! resstacsgm {MATCHER}"

    def test_disparity(self):
        self.assertEqual(self.printed(self.matched()), WALL)

    def test_depth(self):
        self.assertEqual(self.printed(self.matched() + " ! resstacdepth unit=cm"), WALL)

    def test_recording(self):
        pipeline = f"filesrc location={quoted(FIXTURE)} ! matroskademux ! avdec_ffv1 ! resstacdepth"
        self.assertEqual(self.printed(pipeline), WALL)

    def test_values_that_are_no_distance(self):
        values = self.folder / "values"
        # Three frames of 3x2, whose rows are padded.
        centres = (b"\0\0", b"\xff\xff", b"\1\1")
        values.write_bytes(b"".join(b"\7" * 10 + centre + b"\7" * 4 for centre in centres))
        pipeline = (
            f"filesrc location={quoted(values)} ! rawvideoparse format=gray16-le width=3 height=2 "
            "! capssetter caps=video/x-raw,depth-unit=0.01"
        )
        self.assertEqual(self.printed(pipeline), ["unknown", "inf m", "2.570 m"])

    def test_failures_are_reported(self):
        uncalibrated = f"{self.camera('both')} ! resstacsgm layout=side-by-side {MATCHER}"
        self.assertIn("no geometry", self.printed(uncalibrated, succeeds=False)[-1])
        self.assertIn("focal-length", str(self.printed(uncalibrated + " ! resstacdepth", succeeds=False)))
        self.assertIn("nonesuch", str(self.printed("nonesuch", succeeds=False)))
        self.assertTrue(self.printed(f"filesrc location={quoted(self.folder / 'missing')}", succeeds=False))


class CppTest(Cases, SceneTest):
    application = sys.argv[1:2]


class PythonTest(Cases, SceneTest):
    application = ["gst-python3", ROOT / "examples/centre_distance.py"]

    @classmethod
    def setUpClass(cls):
        require_pygobject()


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], "-v", *sys.argv[2:]])
