"""A textured wall at a known distance, as files that stand in for cameras, and ways to run things on it."""

import os
import random
import signal
import struct
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURE = ROOT / "tests/pipelines/recording-v1.mkv"
PATIENCE = 120  # seconds, enough for sanitizers on a busy machine

WIDTH, HEIGHT, FRAMES, RATE = 96, 48, 6, 25
DISPARITY, METRES = 8, 2.0
CALIBRATION = (
    "cam0=[160 0 47.5; 0 160 23.5; 0 0 1]\ncam1=[160 0 47.5; 0 160 23.5; 0 0 1]\n"
    f"doffs=0\nbaseline=100\nwidth={WIDTH}\nheight={HEIGHT}\n"
)
# The wall lies in the middle of this range, where jet is green. A lost offset or range would show.
MATCHER = "min-disparity=-4 num-disparities=25 subpixel=false threads=1"
GREEN = (128, 255, 128)


def quoted(path):
    return '"' + str(path).replace("\\", "\\\\").replace('"', '\\"') + '"'


def views(index):
    """The rows of the left and right view. The texture changes each frame, so a wrong pair cannot match."""
    noise = random.Random(index)
    wall = [bytes(noise.randrange(32, 224) for _ in range(WIDTH + DISPARITY)) for _ in range(HEIGHT)]
    return [row[:WIDTH] for row in wall], [row[DISPARITY:] for row in wall]


def centres(data, code):
    """The centre pixel of each raw frame, whose pixels have this struct code."""
    size = struct.calcsize(code)
    first = (HEIGHT // 2 * WIDTH + WIDTH // 2) * size
    return [struct.unpack_from(code, data, at) for at in range(first, len(data), WIDTH * HEIGHT * size)]


def wait_until(condition, process):
    deadline = time.monotonic() + PATIENCE
    while True:
        result = condition()
        if result:
            return result
        if process.poll() is not None or time.monotonic() > deadline:
            raise AssertionError(f"{process.args} ended or timed out:\n{process.log.read_text()}")
        time.sleep(0.02)


def require_pygobject():
    check = ["gst-python3", "-c", "import gi; gi.require_version('Gst', '1.0')"]
    if subprocess.run(check, check=False).returncode != 0:
        raise unittest.SkipTest("needs python3-gi and gir1.2-gstreamer-1.0")


class SceneTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        temporary = tempfile.TemporaryDirectory(prefix='rés "a=b" ! 50%d $x \\ ')
        self.addCleanup(temporary.cleanup)
        self.folder = Path(temporary.name)
        self.calibration = self.folder / "my rig.txt"
        self.calibration.write_text(CALIBRATION)
        self.screen = self.folder / "screen.rgb"
        self.started = 0

        pairs = [views(index) for index in range(FRAMES)]
        (self.folder / "left").write_bytes(b"".join(row for left, _ in pairs for row in left))
        (self.folder / "right").write_bytes(b"".join(row for _, right in pairs for row in right))
        (self.folder / "both").write_bytes(b"".join(a + b for pair in pairs for a, b in zip(*pair)))
        # Every camera and display is replaced, so that no test opens a device.
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.startswith("RESSTAC_")},
            "RESSTAC_MATCHER": MATCHER,
            "RESSTAC_CAMERA": self.camera("both"),
            "RESSTAC_LEFT_CAMERA": self.camera("left"),
            "RESSTAC_RIGHT_CAMERA": self.camera("right"),
            "RESSTAC_DISPLAY": "video/x-raw,format=RGB ! filesink buffer-mode=unbuffered location="
            + quoted(self.screen),
        }

    def camera(self, name, endless=False):
        path = str(self.folder / name)
        source = f"filesrc location={quoted(path)}"
        if endless:
            source = f"multifilesrc loop=true location={quoted(path.replace('%', '%%'))}"
        width = 2 * WIDTH if name == "both" else WIDTH
        return f"{source} ! rawvideoparse format=gray8 width={width} height={HEIGHT} framerate={RATE}/1"

    def use_endless_cameras(self):
        """They are paced but not live, so that a busy machine loses no pair."""
        for side in ("left", "right"):
            paced = f"{self.camera(side, endless=True)} ! identity sleep-time={10**6 // RATE}"
            self.environment[f"RESSTAC_{side.upper()}_CAMERA"] = paced

    def start(self, *command):
        """Starts a command, or a script from pipelines/ by name. It ends with the test at the latest."""
        if str(command[0]).endswith(".sh"):
            command = (ROOT / "pipelines" / command[0], *command[1:])
        self.started += 1
        log = self.folder / f"{self.started}.log"
        with log.open("w") as output:
            process = subprocess.Popen(
                [str(word) for word in command],
                env=self.environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        process.log = log
        self.addCleanup(self.end, process)
        return process

    @staticmethod
    def end(process):
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()

    def finish(self, process, succeeds=True):
        """Returns what the process printed."""
        status = process.wait(PATIENCE)
        output = process.log.read_text(errors="replace")
        self.assertEqual(status == 0, succeeds, output)
        self.assertGreaterEqual(status, 0, output)
        return output

    def run_command(self, *command, succeeds=True):
        return self.finish(self.start(*command), succeeds)

    def launch(self, pipeline):
        return self.run_command("gst-launch-1.0", *pipeline.split())

    def record(self):
        recording = self.folder / "a flight.mkv"
        self.run_command("record.sh", self.calibration, recording)
        return recording

    def record_until(self, signal_number, size=100_000):
        self.use_endless_cameras()
        recording = self.folder / "cut.mkv"
        recorder = self.start("record.sh", self.calibration, recording)
        wait_until(lambda: recording.exists() and recording.stat().st_size > size, recorder)
        recorder.send_signal(signal_number)
        return recording, recorder

    def record_killed(self, size=100_000):
        recording, recorder = self.record_until(signal.SIGKILL, size)
        recorder.wait()
        # Wherever the kill fell, the file now ends inside a frame.
        recording.write_bytes(recording.read_bytes()[: size - 1])
        return recording

    def decode(self, source, pixel_format, track=0):
        """Raw frames as FFmpeg reads them."""
        output = self.folder / "decoded"
        options = f"-map 0:{track} -vsync passthrough -pix_fmt {pixel_format} -f rawvideo".split()
        self.run_command("ffmpeg", "-y", "-i", source, *options, output)
        return output.read_bytes()

    def shown(self):
        return centres(self.screen.read_bytes(), "3B")

    def assert_shows_wall(self, *command, frames=FRAMES):
        output = self.run_command(*command)
        self.assertNotIn("WARNING", output)
        self.assertEqual(self.shown(), [GREEN] * frames)
