#!/usr/bin/python3
"""Runs obstacles.sh and export-clouds.sh, and reads obstacle messages in Python. Open3dTest needs Open3D."""

import importlib.util
import json
import sys
import unittest

import numpy as np
import world
from scene import FIXTURE, FRAMES, HEIGHT, METRES, WIDTH, SceneTest, quoted, require_pygobject, views

READER = """
import gi, json, sys
gi.require_version("Gst", "1.0")
from gi.repository import Gst
Gst.init([])
pipeline = Gst.parse_launch(sys.argv[1])
pipeline.set_state(Gst.State.PLAYING)
wanted = Gst.MessageType.ELEMENT | Gst.MessageType.ERROR
message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted)
print(json.dumps([message.get_structure().get_value(name) for name in ("bearings", "states", "ranges")]))
pipeline.set_state(Gst.State.NULL)
"""


def read_cloud(path):
    """The points, and their colours if they have any."""
    header, _, body = path.read_bytes().partition(
        b"end_header\n" if path.suffix == ".ply" else b"DATA binary\n"
    )
    colour_bytes = 3 if b"uchar red" in header else 4 if b" rgb" in header else 0
    points = np.frombuffer(body, [("place", "<f4", 3), ("colour", "u1", (colour_bytes,))])
    return points["place"], points["colour"]


class ObstaclesTest(SceneTest):
    def test_the_picture_from_cameras_and_from_a_recording(self):
        self.environment["RESSTAC_OBSTACLES"] = "max-range=3"
        for source in (self.calibration, FIXTURE):
            self.assertNotIn("WARNING", self.run_command("obstacles.sh", source))
            pictures = np.frombuffer(self.screen.read_bytes(), np.uint8).reshape(FRAMES, 480, 480, 3)
            marked = np.flatnonzero((pictures[-1, :, 240] == (255, 40, 40)).all(-1))
            self.assertAlmostEqual((239.5 - marked[0]) / 239 * 3, METRES, delta=0.05)

    def test_python_reads_the_message(self):
        require_pygobject()
        pipeline = (
            f"filesrc location={quoted(FIXTURE)} ! matroskademux ! avdec_ffv1 ! resstacobstacles ! fakesink"
        )
        output = self.run_command("gst-python3", "-c", READER, pipeline)
        bearings, states, ranges = json.loads(output.splitlines()[-1])
        self.assertEqual((bearings[1], states[1], states[9]), (10, "obstacle", "unknown"))
        self.assertAlmostEqual(ranges[0], METRES, delta=0.02)


class CloudTest(SceneTest):
    def test_a_recording_gives_a_coloured_cloud_for_each_frame(self):
        folder = self.folder / "100% clouds"
        recording = self.record()
        self.assertNotIn("WARNING", self.run_command("export-clouds.sh", recording, folder, "pcd"))
        self.assertEqual(len(list(folder.iterdir())), FRAMES)
        for index in range(FRAMES):
            places, colours = read_cloud(folder / f"{index:06}.pcd")
            self.assertAlmostEqual(np.nanmedian(places[:, 2]), METRES, places=3)
            view = np.frombuffer(b"".join(views(index)[0]), np.uint8)
            self.assertGreater(np.corrcoef(view, colours[:, 1])[0, 1], 0.9)
        self.assertIn(
            "earlier export", self.run_command("export-clouds.sh", recording, folder, "pcd", succeeds=False)
        )

    def test_a_recording_without_video(self):
        bare = self.folder / "bare.mkv"
        self.run_command("ffmpeg", "-i", self.record(), "-map", "0:1", "-c", "copy", bare)
        self.environment["RESSTAC_CLOUD"] = "stride=2"
        self.run_command("export-clouds.sh", bare, self.folder / "clouds")
        places, colours = read_cloud(self.folder / "clouds/000005.ply")
        self.assertEqual(colours.size, 0)
        self.assertTrue(WIDTH * HEIGHT / 8 < len(places) <= WIDTH * HEIGHT / 4)


class PlaneCases:
    def test_a_rendered_plane_is_found_within_one_percent(self):
        normal, distance = np.array([0.8, 0.36, 0.48]), 1.5
        frame = world.render([world.plane(normal, distance, 0.02)])
        left, right, calibration = world.store(self.folder, frame)

        def rectified(path, side):
            return (
                f"filesrc location={quoted(path)} ! rawvideoparse format=gray8 width={world.WIDTH} "
                f"height={world.HEIGHT} ! resstacrectify calibration={quoted(calibration)} view={side}"
            )

        for kind in ("ply", "pcd"):
            cloud = self.folder / f"plane.{kind}"
            self.launch(
                f"{rectified(left, 'left')} ! tee name=view ! queue ! s.sink_left "
                "view. ! queue ! c.sink_colour "
                f"{rectified(right, 'right')} ! queue ! s.sink_right resstacsgm name=s num-disparities=64 "
                f"! resstacpointcloud name=c format={kind} ! filesink location={quoted(cloud)}"
            )
            found, offset, points, shades = self.fit_plane(cloud)
            self.assertGreater(len(points), 0.8 * world.WIDTH * world.HEIGHT)
            self.assertAlmostEqual(abs(offset), distance, delta=distance / 100)
            self.assertLess(np.linalg.norm(np.cross(found, normal[[1, 2, 0]])), 0.01)
            x, y = np.round(points[:, :2] / points[:, 2:] * world.FOCAL + (159.5, 119.5)).astype(int).T
            self.assertLessEqual(np.abs(frame[y, x] - shades).max(), 1)


class NumpyTest(PlaneCases, SceneTest):
    def fit_plane(self, path):
        places, colours = read_cloud(path)
        exists = ~np.isnan(places[:, 2])
        near = points = places[exists].astype(float)
        for _ in range(5):
            normal = np.linalg.eigh(np.cov(near.T))[1][:, 0]
            offset = near.mean(0) @ normal
            misses = np.abs(points @ normal - offset)
            near = points[misses <= np.percentile(misses, 80)]
        return normal, offset, points, colours[exists, 0].astype(int)


class Open3dTest(PlaneCases, SceneTest):
    def fit_plane(self, path):
        import open3d

        cloud = open3d.io.read_point_cloud(str(path), remove_nan_points=True)
        plane, _ = cloud.segment_plane(0.02, 3, 500)
        print(f"{path.name}: {len(cloud.points)} points, plane {plane}")
        return plane[:3], plane[3], np.asarray(cloud.points), np.asarray(cloud.colors)[:, 0] * 255


if __name__ == "__main__":
    if "Open3dTest" in sys.argv and not importlib.util.find_spec("open3d"):
        print(
            "Skipped: it needs Open3D, which is too large to install for every run (pip install open3d-cpu)."
        )
        sys.exit(77)
    unittest.main(defaultTest=["ObstaclesTest", "CloudTest", "NumpyTest"])
