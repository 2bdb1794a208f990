#!/usr/bin/env python3
"""Runs the scripts in pipelines/ that show or stream, with files for cameras and display."""

import re
import unittest

from scene import FRAMES, GREEN, HEIGHT, ROOT, WIDTH, SceneTest, quoted, wait_until

LOOPBACK = "127.0.0.1"


class CameraTest(SceneTest):
    def test_two_cameras(self):
        self.assert_shows_wall("two-cameras.sh", self.calibration)

    def test_side_by_side(self):
        for name, conversion in (("yuy2", "videoconvert"), ("mjpeg", "videoconvert ! jpegenc quality=95")):
            with self.subTest(name):
                self.environment["RESSTAC_CAMERA"] = f"{self.camera('both')} ! {conversion}"
                self.assert_shows_wall("side-by-side.sh", self.calibration, f"{2 * WIDTH}x{HEIGHT}", name)

    def test_raspberry_pi(self):
        for name in ("RESSTAC_LEFT_CAMERA", "RESSTAC_RIGHT_CAMERA"):
            self.environment[name] += " ! videoconvert"
        self.assert_shows_wall("raspberry-pi.sh", self.calibration, f"{WIDTH}x{HEIGHT}", "/base/a", "/base/b")

    def test_a_device_name_reaches_v4l2src_as_it_is(self):
        del self.environment["RESSTAC_LEFT_CAMERA"], self.environment["RESSTAC_RIGHT_CAMERA"]
        missing = self.folder / "no  camera"
        output = self.run_command("two-cameras.sh", self.calibration, missing, missing, succeeds=False)
        self.assertIn(missing.name, output)

    def test_colours_can_be_set(self):
        self.environment["RESSTAC_COLOURS"] = "colormap=grey min-distance=2 max-distance=4"
        self.run_command("two-cameras.sh", self.calibration)
        self.assertEqual(self.shown(), [(255, 255, 255)] * FRAMES)

    def test_every_script_explains_itself(self):
        for script in sorted((ROOT / "pipelines").glob("*.sh")):
            if not script.name.endswith("common.sh"):
                self.assertIn(f"Usage: {script.name} ", self.run_command(script, "--help", succeeds=False))


class FileTest(SceneTest):
    def test_videos(self):
        videos = [self.folder / f"{side} eye.mkv" for side in ("left", "right")]
        for side, video in zip(("left", "right"), videos):
            self.launch(f"{self.camera(side)} ! avenc_ffv1 ! matroskamux ! filesink location={quoted(video)}")
        self.assert_shows_wall("files.sh", *videos)
        self.assert_shows_wall("files.sh", *videos, self.calibration)

    def write_pictures(self, side, encoder, pattern):
        folder = self.folder / f"{side} {encoder}"
        folder.mkdir()
        location = quoted(f"{str(folder).replace('%', '%%')}/{pattern}")
        self.launch(f"{self.camera(side)} ! {encoder} ! multifilesink index=7 location={location}")
        return folder

    def test_image_sequence(self):
        # The left names pass from 9 to 10 and the right ones are padded, so only numeric order pairs them.
        left = self.write_pictures("left", "pngenc", "%d00.png")
        right = self.write_pictures("right", "jpegenc", "frame%03d.JPG")
        self.assert_shows_wall("image-sequence.sh", left, right, 25)
        self.assert_shows_wall("image-sequence.sh", left, right, 25, self.calibration)

        (left / "700.png").unlink()
        output = self.run_command("image-sequence.sh", left, right, 25, succeeds=False)
        self.assertIn(f"holds {FRAMES - 1} pictures", output)


class NetworkTest(SceneTest):
    def stream(self, mode):
        """The receiver takes a free loopback port and reports it, so nothing is sent anywhere else."""
        self.environment["RESSTAC_LAUNCH"] = "-v"
        receiver = self.start("receive.sh", mode, LOOPBACK, 0)
        port = wait_until(lambda: re.search(r"port = ([1-9]\d*)\n", receiver.log.read_text()), receiver)[1]
        return receiver, self.start("send.sh", self.calibration, mode, LOOPBACK, port)

    def test_disparity_arrives_with_its_figures(self):
        self.environment["RESSTAC_COLOURS"] = "max-distance=4"  # needs the geometry
        receiver, sender = self.stream("disparity")
        self.finish(sender)
        self.assertNotIn("WARNING", self.finish(receiver))
        self.assertEqual(self.shown(), [GREEN] * FRAMES)

    def test_colour_arrives(self):
        self.use_endless_cameras()
        receiver, sender = self.stream("colour")
        size = FRAMES * WIDTH * HEIGHT * 3
        wait_until(lambda: self.screen.exists() and self.screen.stat().st_size >= size, sender)
        self.end(sender)
        self.end(receiver)
        for shown, sent in zip(self.shown()[FRAMES - 1], GREEN):
            self.assertAlmostEqual(shown, sent, delta=16)


if __name__ == "__main__":
    unittest.main()
