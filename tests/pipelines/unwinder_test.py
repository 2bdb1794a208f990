#!/usr/bin/env python3
"""Errors must reach a Python application, whichever of libstdc++ and GStreamer it loads first.

The first argument is the module built from unwinder_client.cpp.
"""

import sys
import unittest

from scene import FIXTURE, SceneTest, quoted, require_pygobject

# `import cv2`, scipy and matplotlib all load the C++ runtime in this way.
RUNTIME = "import ctypes; ctypes.CDLL('libstdc++.so.6')"
GSTREAMER = "import gi; gi.require_version('Gst', '1.0'); from gi.repository import Gst; Gst.init([])"
PLAY = """
pipeline = Gst.parse_launchv(sys.argv[1:])
pipeline.set_state(Gst.State.PLAYING)
ends = Gst.MessageType.ERROR | Gst.MessageType.EOS
message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, ends)
print("error: " + message.parse_error()[0].message if message.type == Gst.MessageType.ERROR else "ended")
pipeline.set_state(Gst.State.NULL)
"""


class UnwinderTest(SceneTest):
    @classmethod
    def setUpClass(cls):
        require_pygobject()

    def assert_prints(self, expected, program, *arguments):
        for order in ((RUNTIME, GSTREAMER), (GSTREAMER, RUNTIME)):
            with self.subTest(first=order[0]):
                code = "\n".join(("import sys", *order, program))
                self.assertRegex(self.run_command("gst-python3", "-c", code, *arguments), expected)

    def assert_refused(self, calibration, expected):
        pipeline = f"{self.camera('left')} ! resstacrectify calibration={quoted(calibration)} view=left"
        self.assert_prints("error: .*" + expected, PLAY, *pipeline.split(), "!", "fakesink")

    def test_a_recording_plays(self):
        pipeline = f"filesrc location={quoted(FIXTURE)} ! matroskademux ! avdec_ffv1 ! resstacdepth"
        self.assert_prints("ended", PLAY, *pipeline.split(), "!", "fakesink")

    def test_an_exception_in_the_plugin(self):
        self.assert_refused("nope", "nope")

    def test_an_exception_in_a_library_that_the_plugin_uses(self):
        damaged = self.folder / "damaged.yaml"
        damaged.write_text("%YAML 1.2\n---\ncam0:\n  intrinsics: {a: [1, 2}\n  b: *nowhere\n")
        self.assert_refused(damaged, "damaged.yaml")

    def test_an_exception_in_libresstac(self):
        self.assert_prints("refused 1", "print('refused', ctypes.CDLL(sys.argv[1]).is_refused())", CLIENT)


if __name__ == "__main__":
    CLIENT = sys.argv.pop(1)
    unittest.main()
