#!/usr/bin/env python3
"""Runs the resstac command, given as the first argument, on made-up data sets."""

import json
import os
import random
import struct
import subprocess
import sys
import tempfile
import unittest
import zlib
from pathlib import Path

WIDTH, HEIGHT, SHIFT = 160, 40, 6


def write_png(path, rows, bits=8):
    def chunk(kind, body):
        return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))

    code = "B" if bits == 8 else "H"
    pixels = b"".join(b"\0" + struct.pack(f">{len(row)}{code}", *row) for row in rows)
    header = struct.pack(">IIBBBBB", len(rows[0]), len(rows), bits, 0, 0, 0, 0)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(
        b"\x89PNG\r\n\x1a\n"
        + chunk(b"IHDR", header)
        + chunk(b"IDAT", zlib.compress(pixels))
        + chunk(b"IEND", b"")
    )


def write_views(left, right):
    """A noisy wall whose disparity is SHIFT everywhere."""
    noise = random.Random(1)
    wall = [[noise.randrange(256) for _ in range(WIDTH + SHIFT)] for _ in range(HEIGHT)]
    write_png(left, [row[:WIDTH] for row in wall])
    write_png(right, [row[SHIFT:] for row in wall])


def write_scene(folder, truth):
    """The mask leaves out the columns that OpenCV never matches."""
    write_views(folder / "im0.png", folder / "im1.png")
    write_png(folder / "mask0nocc.png", [[128] * 40 + [255] * (WIDTH - 40)] * HEIGHT)
    header = f"Pf\n{WIDTH} {HEIGHT}\n-1\n".encode()
    (folder / "disp0GT.pfm").write_bytes(header + struct.pack("<f", truth) * (WIDTH * HEIGHT))
    (folder / "calib.txt").write_text("ndisp=20\n")


def resstac(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run(
        [PROGRAM, *map(str, arguments)], encoding="utf-8", timeout=600, check=False, **options
    )


class CommandTest(unittest.TestCase):
    def setUp(self):
        temporary = tempfile.TemporaryDirectory(prefix='résstac "a=b" ')
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)
        self.scenes = self.folder / "trainingQ"
        write_scene(self.scenes / "Wall", SHIFT)

    def output(self, *arguments, **options):
        result = resstac(*arguments, **options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return result.stdout

    def report(self, *arguments):
        return json.loads(self.output(*arguments, "--json"))

    def assert_fails(self, status, message, *arguments):
        result = resstac(*arguments)
        self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        self.assertIn(message, result.stderr)


class Frame(CommandTest):
    def test_help_and_version(self):
        self.assertRegex(self.output("--version"), r"^resstac \d+\.\d+\.\d+\n$")
        self.assertRegex(self.output("--help"), r"(?s)evaluate.*bench")
        self.assertIn("--pictures", self.output("evaluate", "--help"))
        self.assertIn("--threads", self.output("help", "bench"))

    def test_a_wrong_command_line_names_the_choices(self):
        for message, *arguments in [
            ("Commands:",),
            ("evaluate", "evalute"),
            ("--sise", "bench", "--sise", "64x48"),
            ("joined by an x", "bench", "--size", "64"),
            ("1 to 1024", "bench", "--range", "64,0"),
            ("paper-fast", "bench", "--preset", "fast"),
            ("census-5x5", "bench", "cost=sad"),
            ("several runs", "bench", "--range", "16," * 19 + "16", "--threads", "1," * 19 + "1"),
            ("1 to 1024", "evaluate", self.scenes, "num-disparities=5000"),
            ("uniqueness", "evaluate", self.scenes, "unique=5"),
            ("two pictures", "evaluate", self.scenes, "layout=top-bottom"),
            ("folder", "evaluate"),
        ]:
            with self.subTest(arguments):
                self.assert_fails(2, message, *arguments)

    def test_a_full_disk_is_an_error(self):
        with open("/dev/full", "w") as full:
            self.assertEqual(resstac("--version", stdout=full).returncode, 1)

    def test_it_finds_its_plugin_unaided(self):
        environment = {**os.environ, "GST_PLUGIN_PATH": "", "GST_PLUGIN_SYSTEM_PATH": ""}
        environment["GST_REGISTRY"] = str(self.folder / "registry.bin")
        self.assertIn("resstacsgm", self.output("evaluate", self.scenes, env=environment))


class Evaluate(CommandTest):
    def test_both_matchers_score_by_the_truth(self):
        write_scene(self.scenes / "Lie", SHIFT + 3)
        (dataset,) = self.report("evaluate", self.folder)["datasets"]
        self.assertEqual(
            (dataset["benchmark"], dataset["folder"]), ("Middlebury", str(self.scenes.resolve()))
        )
        self.assertEqual([matcher["name"][:6] for matcher in dataset["matchers"]], ["ressta", "OpenCV"])
        for matcher in dataset["matchers"]:
            lie, wall = matcher["scenes"]
            self.assertEqual((wall["name"], wall["num_disparities"]), ("Wall", 32))
            self.assertLess(wall["filled"], 1)
            self.assertGreater(wall["density"], 95)
            self.assertGreater(lie["beyond_pixels"]["2"], 99)
            self.assertLess(lie["beyond_pixels"]["4"], 1)
            self.assertAlmostEqual(matcher["filled"], 50, delta=1)
        ours, opencv = dataset["matchers"]
        self.assertEqual(ours["most_confident"]["100"], ours["estimated"])
        self.assertIsNone(opencv["most_confident"]["100"])

    def test_a_drift_is_seeded_and_measured_and_does_harm_unless_it_is_corrected(self):
        texture = random.Random(2)
        knots = [[texture.randrange(256) for _ in range(90)] for _ in range(70)]
        wall = [
            [
                sum(knots[(y + i) // 3][(x + j) // 3] for i in range(3) for j in range(3)) // 9
                for x in range(246)
            ]
            for y in range(180)
        ]
        scene = self.scenes / "Wall"
        write_png(scene / "im0.png", [row[:240] for row in wall])
        write_png(scene / "im1.png", [row[SHIFT:] for row in wall])
        write_png(scene / "mask0nocc.png", [[128] * 40 + [255] * 200] * 180)
        (scene / "disp0GT.pfm").write_bytes(b"Pf\n240 180\n-1\n" + struct.pack("<f", SHIFT) * (240 * 180))

        def scores(*arguments):
            return self.report("evaluate", scene, "--no-opencv", *arguments)["datasets"][0]["matchers"][0]

        self.assertLess(scores()["row_error"], 0.1)
        drifted = scores("--drift", 4)  # 2.8 px of pitch
        self.assertEqual(drifted, scores("--drift", 4))
        self.assertAlmostEqual(drifted["row_error"], 2.8, delta=0.1)
        self.assertLess(drifted["filled"], 3)
        self.assertGreater(scores("--drift", 4, "align-rows=off")["filled"], 20)

    def test_kitti(self):
        kitti = self.folder / "training"
        write_views(kitti / "image_2/000000_10.png", kitti / "image_3/000000_10.png")
        write_png(kitti / "disp_noc_0/000000_10.png", [[(SHIFT + 2) * 256] * WIDTH] * HEIGHT, bits=16)
        (ours,) = self.report("evaluate", kitti, "--no-opencv")["datasets"][0]["matchers"]
        self.assertEqual(ours["scenes"][0]["num_disparities"], 128)
        self.assertLess(ours["estimated"], 5)
        self.assertGreater(ours["beyond_pixels"]["1"], 95)

    def test_properties_reach_the_element(self):
        def filled(*properties):
            report = self.report("evaluate", self.scenes, *properties)
            return [matcher["filled"] for matcher in report["datasets"][0]["matchers"]]

        self.assertLess(max(filled("min-disparity=-8")), 1)
        self.assertGreater(min(filled("min-disparity=10", "num-disparities=16")), 99)

    def test_a_property_overrides_the_preset(self):
        settings = self.report("evaluate", self.scenes, "p2=50", "--preset", "paper-fast")["settings"]
        expected = {"cost": "census-5x5", "paths": "4", "p1": "11", "p2": "50", "subpixel": "false"}
        expected.update({"adaptive-p2": "false", "uniqueness": "0", "speckle-size": "0"})
        self.assertEqual({name: settings[name] for name in expected}, expected)

    def test_table_progress_and_pictures(self):
        result = resstac("evaluate", self.scenes, "--scenes", "--pictures", self.folder / "out")
        self.assertRegex(
            result.stdout, r"(?s)Middlebury, 1 pair, 32 disparities.*filled.*resstacsgm.*Wall.*OpenCV"
        )
        self.assertIn("1/1 Wall", result.stderr)
        self.assertEqual(
            sorted(path.name for path in (self.folder / "out/trainingQ").iterdir()),
            ["Wall-disparity.png", "Wall-errors.png", "Wall-opencv-disparity.png", "Wall-opencv-errors.png"],
        )

    def test_the_elements_error_is_shown(self):
        self.assert_fails(1, "paths", "evaluate", self.scenes, "paths=5")

    def test_missing_files_are_named(self):
        (self.scenes / "Wall/im1.png").unlink()
        self.assert_fails(1, "im1.png", "evaluate", self.scenes)
        (self.scenes / "Wall/disp0GT.pfm").unlink()
        self.assert_fails(1, "no ground truth", "evaluate", self.scenes)


class Bench(CommandTest):
    def bench(self, *arguments):
        return self.report("bench", self.scenes, "--frames", "2", *arguments)

    def test_every_combination_is_timed(self):
        report = self.bench("-s", "97x33,128x48", "-r", "16,24", "-t", "1,2", "-p", "default,paper-fast")
        keys = ["width", "num_disparities", "threads", "preset"]
        self.assertEqual(len({tuple(timing[key] for key in keys) for timing in report["timings"]}), 16)
        self.assertEqual(report["settings"]["paper-fast"]["subpixel"], "false")
        self.assertTrue(report["cpu"])
        for timing in report["timings"]:
            cells = timing["width"] * timing["height"] * timing["num_disparities"]
            self.assertAlmostEqual(timing["mde_per_second"] * timing["ms"] * 1e3 / cells, 1, delta=0.02)
            self.assertAlmostEqual(timing["times_opencv"], timing["opencv_ms"] / timing["ms"], delta=0.1)
            self.assertNotEqual(timing["backend"], "auto")
            self.assertGreater(timing["working_bytes"], 0)

    def test_a_list_of_property_values_is_timed_too(self):
        report = self.bench("-s", "96x48", "-r", "16", "paths=4,8", "cost=census-5x5,ncc-9x9", "median=false")
        self.assertEqual(
            [timing["properties"] for timing in report["timings"]],
            [{"cost": cost, "paths": paths} for cost in ["census-5x5", "ncc-9x9"] for paths in "48"],
        )
        self.assertEqual(report["settings"]["default"]["median"], "false")
        self.assertNotIn("paths", report["settings"]["default"])
        self.assert_fails(1, "paths", "bench", self.scenes, "-s", "96x48", "paths=4,5")

    def test_properties_stand_for_their_options(self):
        (timing,) = self.bench("-s", "64x32", "backend=reference", "num-disparities=9", "--no-opencv")[
            "timings"
        ]
        self.assertEqual(
            (timing["backend"], timing["num_disparities"], timing["opencv_ms"]), ("reference", 9, None)
        )

    def test_frames_too_small_for_opencv(self):
        for timing in self.bench("-s", "1x1,16x32,64x2", "-r", "16")["timings"]:
            self.assertIsNone(timing["times_opencv"])

    def test_rectifying_and_colouring(self):
        if "inspect" not in self.output("--help"):
            self.skipTest("built without calibration, and so without resstacrectify")
        (timing,) = self.bench("-s", "128x96", "-r", "16", "--pipeline")["timings"]
        self.assertGreater(min(timing["rectify_ms"], timing["colour_ms"]), 0)
        added = timing["percent_added"] / 100 * timing["ms"]
        self.assertAlmostEqual(added / (timing["rectify_ms"] + timing["colour_ms"]), 1, delta=0.05)

    def test_the_table_states_its_conditions(self):
        table = self.output("bench", self.scenes, "-s", "64x32", "-r", "16", "-n", "1")
        self.assertRegex(table, r"(?s)CPU:.*SGBM 3WAY.*cost=.*x OpenCV\ndefault .* 64x32 +16 ")


if __name__ == "__main__":
    PROGRAM = sys.argv.pop(1)
    unittest.main()
