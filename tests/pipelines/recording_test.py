#!/usr/bin/env python3
"""Records, replays and exports in separate processes. FFmpeg is the independent reader."""

import hashlib
import json
import re
import signal
import socket
import struct
import time
import unittest

from scene import (
    DISPARITY,
    FIXTURE,
    FRAMES,
    GREEN,
    HEIGHT,
    MATCHER,
    PATIENCE,
    RATE,
    ROOT,
    WIDTH,
    SceneTest,
    centres,
    quoted,
    require_pygobject,
    views,
    wait_until,
)

STORED = (DISPARITY + 4) * 16  # the search starts at -4
DOCUMENTATION = (ROOT / "docs/recording.md").read_text(encoding="utf-8")
FIXTURE_SHA256 = "0889b4ef996afe9f3dd9259fad440c1f887e454a3493963243b04c4ee3719446"  # of its disparity frames

CAPS = f"video/x-raw,format=GRAY8,width={WIDTH},height={HEIGHT},framerate={RATE}/1"
LIVE_CAMERA = f"videotestsrc is-live=true ! {CAPS}"
# It delivers what the test sends to a free loopback port, which it reports.
SILENT_CAMERA = f"udpsrc address=127.0.0.1 port=0 reuse=false caps={CAPS}"


class RecordingTest(SceneTest):
    def probe(self, recording, entries):
        options = f"-v quiet -of json -show_entries {entries}".split()
        return json.loads(self.run_command("ffprobe", *options, recording))

    def times(self, recording):
        """Milliseconds of the video's frames, and of the disparity's."""
        packets = self.probe(recording, "packet=stream_index,pts")["packets"]
        return [[packet["pts"] for packet in packets if packet["stream_index"] == track] for track in (0, 1)]

    def export(self, recording, *unit):
        """The exported values, little-endian."""
        folder = self.folder / f"export {self.started}"
        self.assertNotIn("WARNING", self.run_command("export-png.sh", recording, folder, *unit))
        joined = self.folder / "joined"
        joined.write_bytes(b"".join(path.read_bytes() for path in sorted(folder.iterdir())))
        return self.decode(joined, "gray16le")

    def assert_replays(self, recording, frames):
        self.assert_shows_wall("replay.sh", recording, frames=frames)
        self.assertEqual(centres(self.export(recording, "mm"), "<H"), [(2000,)] * frames)

    def test_one_file_holds_video_and_exact_disparity_at_the_same_times(self):
        recording = self.record()
        self.assertEqual(self.times(recording), [[1000 // RATE * i for i in range(FRAMES)]] * 2)

        live = self.folder / "live"
        self.launch(
            f"{self.camera('both')} ! resstacsgm layout=side-by-side {self.environment['RESSTAC_MATCHER']} "
            f"! filesink location={quoted(live)}"
        )
        self.assertEqual(centres(live.read_bytes(), "<H"), [(STORED,)] * FRAMES)
        self.assertTrue(self.decode(recording, "gray16le", track=1) == live.read_bytes())

        left = (self.folder / "left").read_bytes()
        video = self.decode(recording, "gray")
        self.assertEqual(len(video), len(left))
        self.assertLess(sum(abs(a - b) for a, b in zip(video, left)) / len(left), 10)

        label = self.probe(recording, "stream_tags")["streams"][1]["tags"]
        self.assertIn("focal-x=160 ", str(label).replace("\\", ""))
        self.assert_replays(recording, FRAMES)

    def test_overlay(self):
        recording, swapped = self.record(), self.folder / "swapped.mkv"
        self.run_command("ffmpeg", "-i", recording, "-map", "0:1", "-map", "0:0", "-c", "copy", swapped)
        self.assert_overlays(recording)
        self.assert_overlays(swapped)

    def assert_overlays(self, recording):
        self.run_command("replay.sh", recording, "overlay")
        self.assertEqual(len(self.shown()), FRAMES)
        for index, shown in enumerate(self.shown()):
            grey = views(index)[0][HEIGHT // 2][WIDTH // 2]
            for channel, colour in zip(shown, GREEN):
                self.assertAlmostEqual(channel, (grey + colour) / 2, delta=12)

    def test_ctrl_c_leaves_a_complete_file(self):
        recording, recorder = self.record_until(signal.SIGINT)
        self.finish(recorder)
        video, disparity = self.times(recording)
        self.assertGreater(len(disparity), 10)
        self.assertEqual(video[: len(disparity)], disparity)
        duration = float(self.probe(recording, "format=duration")["format"]["duration"])
        self.assertAlmostEqual(duration, len(video) / RATE, delta=0.002)
        self.assert_replays(recording, len(disparity))

    def test_what_was_written_before_a_kill_plays(self):
        recording = self.record_killed()
        frames = len(self.times(recording)[1])
        self.assertGreater(frames, 10)
        self.assert_replays(recording, frames)

        repaired = self.folder / "repaired.mkv"
        self.run_command("ffmpeg", "-i", recording, "-map", 0, "-c", "copy", repaired)
        self.assert_replays(repaired, frames)

    def digests(self, recording, track=1):
        """Of each disparity frame, as FFmpeg decodes it."""
        values, size = self.decode(recording, "gray16le", track), 2 * WIDTH * HEIGHT
        return [hashlib.sha256(values[at : at + size]).hexdigest() for at in range(0, len(values), size)]

    def test_a_seek_in_a_killed_recording_gives_the_frames_of_that_time(self):
        require_pygobject()
        self.environment["RESSTAC_MATCHER"] = MATCHER.replace("subpixel=false", "")  # so that frames differ
        recording = self.record_killed(400_000)
        truth = dict(zip(self.times(recording)[1], self.digests(recording)))
        self.assertEqual(len(set(truth.values())), FRAMES)
        targets = sorted(truth)[-5:0:-5]
        output = self.run_command("gst-python3", ROOT / "tests/pipelines/seek.py", recording, *targets)
        played = [(int(at), digest) for at, digest in re.findall(r"^(\d+) (\w+)$", output, re.MULTILINE)]
        self.assertEqual(len(played), 3 * len(targets))
        self.assertEqual(played, [(at, truth[at]) for at, _ in played])

    def test_the_documented_split_recording_loses_no_frame(self):
        command = re.search(r"^    gst-launch-1.0 -e (splitmuxsink(.*\\\n)+.*)", DOCUMENTATION, re.MULTILINE)[
            1
        ]
        pipeline = command.replace("\\\n", " ").replace("60000000000", "200000000").replace("rig.yaml", "RIG")
        pipeline = pipeline.replace("resstacsgm", f"resstacsgm {MATCHER}")
        frames = 5 * FRAMES
        for side, device in (("left", 0), ("right", 2)):
            (self.folder / side).write_bytes((self.folder / side).read_bytes() * 5)
            pipeline = pipeline.replace(f"v4l2src device=/dev/video{device}", self.camera(side))
        self.assertNotIn("v4l2src", pipeline)
        # As with cameras, the pipeline must not preroll. If it does, GStreamer 1.22 now and then loses
        # the EOS of splitmuxsink, whatever feeds that.
        pipeline += " fakesrc is-live=true num-buffers=0 ! fakesink async=false"
        location = quoted(str(self.folder).replace("%", "%%") + "/part%03d.mkv")
        self.launch(pipeline.replace("flight%03d.mkv", location).replace("RIG", quoted(self.calibration)))

        parts = sorted(self.folder.glob("part*.mkv"))
        self.assertGreater(len(parts), 3)
        depths = b"".join(self.export(part, "mm") for part in parts)
        self.assertEqual(centres(depths, "<H"), [(2000,)] * frames)

    def test_every_documented_encoder_writes_key_frames_only(self):
        for file in (ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("pipelines/*.sh")):
            self.assertNotRegex(file.read_text(encoding="utf-8"), r"[!(] ?avenc_ffv1(?! gop-size=1)", file)

    def test_a_copy_by_ffmpeg_keeps_the_figures(self):
        copy = self.folder / "copy.mkv"
        self.run_command("ffmpeg", "-i", self.record(), "-map", "0:1", "-c", "copy", copy)
        self.assert_replays(copy, FRAMES)
        self.assertIn("Leave out", self.run_command("replay.sh", copy, "overlay", succeeds=False))

    def test_what_is_no_recording_is_refused(self):
        for file, reason in ((self.calibration, "no FFV1 track"), (self.folder / "missing", "not a file")):
            self.assertIn(reason, self.run_command("replay.sh", file, succeeds=False))
            self.assertIn(reason, self.run_command("export-png.sh", file, self.folder, succeeds=False))

    def test_a_late_right_camera_does_not_stall_the_recording(self):
        for side, frames, start in (("LEFT", 20 * RATE, 0), ("RIGHT", RATE, 19)):
            self.environment[f"RESSTAC_{side}_CAMERA"] = (
                f"videotestsrc num-buffers={frames} timestamp-offset={start * 10**9} "
                f"! video/x-raw,format=GRAY8,width={WIDTH},height={HEIGHT},framerate={RATE}/1"
            )
        video, disparity = self.times(self.record())
        self.assertEqual(len(disparity), RATE)
        self.assertEqual(video[-RATE:], disparity)

    def record_with_right_camera_stalled(self, delivered):
        """Returns once 30 left views are in the file, beyond those that may have had a partner."""
        self.environment["RESSTAC_LAUNCH"] = "-v"
        self.environment["RESSTAC_MATCHER"] += " stall-timeout=200000000"
        self.environment["RESSTAC_LEFT_CAMERA"] = LIVE_CAMERA
        self.environment["RESSTAC_RIGHT_CAMERA"] = SILENT_CAMERA
        recording = self.folder / f"stalled {self.started}.mkv"
        recorder = self.start("record.sh", self.calibration, recording)
        port = wait_until(lambda: re.search(r"port = ([1-9]\d*)\n", recorder.log.read_text()), recorder)[1]

        def pictures():
            return recording.read_bytes().count(b"JFIF") if recording.exists() else 0

        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as camera:
            for index in range(delivered):
                camera.sendto(b"".join(views(index)[1]), ("127.0.0.1", int(port)))
                time.sleep(1 / RATE)
        enough = pictures() + delivered + 30
        wait_until(lambda: pictures() > enough, recorder)
        return recording, recorder

    def test_a_stalled_camera_costs_none_of_the_other_ones_video(self):
        for delivered, end in (
            (10, signal.SIGINT),
            (10, signal.SIGKILL),
            (0, signal.SIGINT),
            (0, signal.SIGKILL),
        ):
            with self.subTest(delivered=delivered, end=end):
                recording, recorder = self.record_with_right_camera_stalled(delivered)
                recorder.send_signal(end)
                self.assertEqual(recorder.wait(PATIENCE), 0 if end == signal.SIGINT else -end)
                video = self.times(recording)[0]
                self.assertGreaterEqual(len(video), delivered + 30)
                self.assertLessEqual(max(b - a for a, b in zip(video, video[1:])), 1000 // RATE + 1)
                self.assertFalse(any(self.export(recording, "mm")[-2 * WIDTH * HEIGHT :]))

    def test_ctrl_c_ends_a_recording_whose_left_camera_never_delivered(self):
        self.environment["RESSTAC_MATCHER"] += " stall-timeout=200000000"
        self.environment["RESSTAC_LEFT_CAMERA"] = SILENT_CAMERA
        for right in (LIVE_CAMERA, SILENT_CAMERA):
            with self.subTest(right):
                self.environment["RESSTAC_RIGHT_CAMERA"] = right
                recorder = self.start("record.sh", self.calibration, self.folder / f"{self.started}.mkv")
                wait_until(lambda log=recorder.log: "WARNING" in log.read_text(), recorder)
                time.sleep(0.5)  # for any empty frames to reach the muxer
                recorder.send_signal(signal.SIGINT)
                self.assertGreaterEqual(recorder.wait(PATIENCE), 0)

    def test_a_camera_that_fails_ends_the_recording_with_its_error(self):
        self.use_endless_cameras()
        self.environment["RESSTAC_RIGHT_CAMERA"] += " ! identity error-after=20"
        recording = self.folder / "failed.mkv"
        self.assertIn("ERROR", self.run_command("record.sh", self.calibration, recording, succeeds=False))
        self.assertGreater(len(self.times(recording)[1]), 10)

    def test_all_values_survive_export(self):
        values, recording = self.folder / "values", self.folder / "values.mkv"
        values.write_bytes(struct.pack("<65536H", *range(65536)))
        self.launch(
            f"filesrc location={quoted(values)} ! rawvideoparse format=gray16-le width=256 height=256 "
            f"! avenc_ffv1 ! matroskamux ! filesink location={quoted(recording)}"
        )
        self.assertTrue(self.decode(recording, "gray16le") == values.read_bytes())
        self.assertTrue(self.export(recording) == values.read_bytes())

    def test_nothing_is_overwritten(self):
        recording = self.record()
        before = recording.read_bytes()
        self.assertIn("exists", self.run_command("record.sh", self.calibration, recording, succeeds=False))
        self.assertEqual(recording.read_bytes(), before)
        self.run_command("export-png.sh", recording, self.folder)
        self.assertIn("earlier", self.run_command("export-png.sh", recording, self.folder, succeeds=False))

    def test_version_1_stays_readable(self):
        """Never record the fixture again: it stands for the files that users have."""
        self.assertEqual(hashlib.sha256(self.export(FIXTURE)).hexdigest(), FIXTURE_SHA256)
        self.assert_replays(FIXTURE, 6)


if __name__ == "__main__":
    unittest.main()
