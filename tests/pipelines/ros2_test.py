#!/usr/bin/python3
"""Runs examples/ros2_node.py and subscribes to it. Discovery stays on loopback."""

import os
import signal
import sys
import unittest

import numpy as np
from scene import FRAMES, HEIGHT, MATCHER, METRES, ROOT, WIDTH, SceneTest, quoted, views, wait_until

os.environ.update(ROS_LOCALHOST_ONLY="1", ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST", ROS_STATIC_PEERS="")
try:
    import rclpy
    from sensor_msgs.msg import CameraInfo, Image
except ImportError as missing:
    print(f"Skipped: {missing}. It needs ROS 2, which is too large to install for every run.")
    sys.exit(77)

NODE = ROOT / "examples/ros2_node.py"


class NodeTest(SceneTest):
    def setUp(self):
        super().setUp()
        self.environment["ROS_LOG_DIR"] = os.environ["ROS_LOG_DIR"] = str(self.folder)

    def received(self, pipeline):
        """One frame's image, depth and camera info, which have one stamp."""
        namespace = f"/test_{os.getpid()}"
        options = ["--ros-args", "-r", f"__ns:={namespace}", "-p", "frame_id:=eye"]
        process = self.start(sys.executable, NODE, *pipeline.split(), *options)
        rclpy.init()
        self.addCleanup(rclpy.shutdown)
        listener = rclpy.create_node("listener", namespace=namespace)
        self.addCleanup(listener.destroy_node)
        frames = {}

        def subscribe(topic, kind):
            def keep(message):
                frames.setdefault((message.header.stamp.sec, message.header.stamp.nanosec), {})[topic] = (
                    message
                )

            listener.create_subscription(kind, topic, keep, 50)

        for topic in ("left/image_rect", "depth/image", "left/camera_info", "depth/camera_info"):
            subscribe(topic, CameraInfo if topic.endswith("info") else Image)

        def whole_frame():
            for _ in range(10):
                rclpy.spin_once(listener, timeout_sec=0)
            return next((frame for frame in frames.values() if len(frame) == 4), None)

        frame = wait_until(whole_frame, process)
        process.send_signal(signal.SIGINT)
        self.assertNotIn("Traceback", self.finish(process))
        self.assertEqual(frame["left/camera_info"], frame["depth/camera_info"])
        return frame["left/image_rect"], frame["depth/image"], frame["depth/camera_info"]

    def cameras(self, conversion=""):
        self.use_endless_cameras()
        left, right = (
            f"{self.environment[f'RESSTAC_{side.upper()}_CAMERA']} {conversion} "
            f"! resstacrectify calibration={quoted(self.calibration)} view={side}"
            for side in ("left", "right")
        )
        return (
            f"{left} ! tee name=view ! queue ! s.sink_left {right} ! queue ! s.sink_right "
            f"resstacsgm name=s {MATCHER}"
        )

    def test_grey_cameras(self):
        image, depth, info = self.received(self.cameras())
        self.assertEqual({message.header.frame_id for message in (image, depth, info)}, {"eye"})
        self.assertEqual(
            (image.encoding, image.width, image.height, image.step), ("mono8", WIDTH, HEIGHT, WIDTH)
        )
        self.assertIn(bytes(image.data), [b"".join(views(index)[0]) for index in range(FRAMES)])

        self.assertEqual((depth.encoding, depth.step, depth.is_bigendian), ("32FC1", 4 * WIDTH, 0))
        metres = np.frombuffer(depth.data, "<f4").reshape(HEIGHT, WIDTH)
        self.assertAlmostEqual(metres[HEIGHT // 2, WIDTH // 2], METRES, places=3)
        self.assertTrue(np.isnan(metres[:, :4]).any(), "the right camera cannot see the left edge")
        self.assertFalse((metres == 0).any())

        self.assertEqual((info.width, info.height, list(info.d)), (WIDTH, HEIGHT, [0] * 5))
        np.testing.assert_allclose(info.k, [160, 0, 47.5, 0, 160, 23.5, 0, 0, 1])
        np.testing.assert_allclose(info.p, [160, 0, 47.5, 0, 0, 160, 23.5, 0, 0, 0, 1, 0])

    def test_colour_cameras_that_see_to_infinity(self):
        pipeline = self.cameras("! videoconvert ! video/x-raw,format=BGRx")
        image, depth, _ = self.received(pipeline + " ! capssetter caps=video/x-raw,disparity-shift=-8.0")
        self.assertEqual((image.encoding, image.step), ("rgb8", 3 * WIDTH))
        self.assertEqual(np.frombuffer(depth.data, "<f4")[HEIGHT // 2 * WIDTH + WIDTH // 2], np.inf)

    def test_a_pipeline_without_the_tee_is_explained(self):
        output = self.run_command(sys.executable, NODE, *self.camera("both").split(), succeeds=False)
        self.assertIn('tee named "view"', output)


if __name__ == "__main__":
    unittest.main()
