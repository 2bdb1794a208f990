#!/usr/bin/python3
"""Runs avoid.sh on rendered scenes. pymavlink plays the autopilot, on loopback UDP or a pseudo-terminal."""

import math
import os
import select
import socket
import sys
import time
import unittest

from scene import PATIENCE, SceneTest, quoted, wait_until

try:
    import world
    from pymavlink.dialects.v20 import common as mavlink
except ImportError as missing:
    print(f"Skipped: {missing}. It needs NumPy, and the pymavlink in .ci/test-modules.txt.")
    sys.exit(77)

SYSTEM = 7
UNKNOWN, CLEAR = 65535, 801  # the rig is trusted to 8 m
NEAREST = 21  # centimetres, at three times the search range


class Udp:
    def __init__(self, test):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        test.addCleanup(self.socket.close)
        self.socket.bind(("127.0.0.1", 0))
        self.uri = f"udp://127.0.0.1:{self.socket.getsockname()[1]}"
        self.fileno = self.socket.fileno

    def read(self):
        data, self.companion = self.socket.recvfrom(4096)
        return data

    def write(self, data):
        self.socket.sendto(data, self.companion)


class Serial:
    def __init__(self, test):
        self.near, far = os.openpty()
        for end in (self.near, far):
            test.addCleanup(os.close, end)
        # Raw mode is left for the element to set.
        self.uri = f"serial://{os.ttyname(far)}:921600"

    def fileno(self):
        return self.near

    def read(self):
        return os.read(self.near, 4096)

    def write(self, data):
        os.write(self.near, data)


def obstacles(scan):
    return {(i + 18) % 36 - 18: cm for i, cm in enumerate(scan.distances) if cm <= scan.max_distance}


class Cases:
    def fly(self, surfaces, pitch=0, roll=0):
        """Starts the companion, and returns its first scan, which no attitude has levelled."""
        left, right, calibration = world.store(self.folder, world.render(surfaces, pitch, roll))
        for side, path in (("LEFT", left), ("RIGHT", right)):
            self.environment[f"RESSTAC_{side}_CAMERA"] = (
                f"multifilesrc loop=true location={quoted(str(path).replace('%', '%%'))} ! rawvideoparse "
                f"format=gray8 width={world.WIDTH} height={world.HEIGHT} ! identity sleep-time=40000"
            )
        self.environment["RESSTAC_MATCHER"] = "num-disparities=64 threads=1"
        self.environment["RESSTAC_MAVLINK"] = f"sync=false max-age={PATIENCE * 10**9}"
        self.port = self.Port(self)
        self.autopilot = mavlink.MAVLink(self.port, SYSTEM, mavlink.MAV_COMP_ID_AUTOPILOT1)
        self.attitude = math.radians(roll), math.radians(pitch)
        self.inbox = []
        self.companion = self.start("avoid.sh", calibration, self.port.uri)
        return self.receive("OBSTACLE_DISTANCE")

    def receive(self, kind, meanwhile=lambda: None):
        def arrived():
            meanwhile()
            while select.select([self.port], [], [], 0)[0]:
                self.inbox += self.autopilot.parse_buffer(self.port.read()) or []
            while self.inbox:
                message = self.inbox.pop(0)
                if message.get_type() == kind:
                    return message

        return wait_until(arrived, self.companion)

    def send_attitude(self):
        self.autopilot.sys_status_send(*range(13))  # not all that an autopilot says is of interest
        self.autopilot.attitude_send(int(time.monotonic() * 1000) % 2**32, *self.attitude, 1.0, 0, 0, 0)

    def levelled_scan(self, unlevelled):
        """The scene stands still, so the first scan that is very different is the one with an attitude."""
        for _ in range(300):
            scan = self.receive("OBSTACLE_DISTANCE", self.send_attitude)
            if obstacles(scan).keys() != obstacles(unlevelled).keys():
                return scan
        self.fail(f"The attitude changed nothing in {unlevelled}")

    def test_pole(self):
        first = self.fly([world.ground(1.2), world.wall(30), world.pole(20, 3, 0.12)], pitch=-15, roll=10)
        scan = self.levelled_scan(first)
        self.assertEqual(list(obstacles(scan)), [2])
        self.assertAlmostEqual(scan.distances[2], 300, delta=15)
        self.assertEqual([scan.distances[i] for i in (34, 35, 0)], [CLEAR] * 3)

    def test_bare_ground(self):
        first = self.fly([world.ground(1.2)], pitch=-25, roll=30)
        self.assertGreater(len(obstacles(first)), 3)
        self.assertEqual(obstacles(self.levelled_scan(first)), {})

    def test_wall_nearer_than_the_range(self):
        scan = self.fly([world.wall(0.4)])  # 100 pixels of disparity, where 64 are searched
        for entry in (0, 1, 2, 3):
            self.assertAlmostEqual(scan.distances[entry], 40 / math.cos(math.radians(10 * entry)), delta=4)
        self.assertNotIn(CLEAR, scan.distances)
        self.assertLessEqual(scan.min_distance, min(scan.distances))

    def test_blank_wall(self):
        scan = self.fly([world.ground(1.2), world.plane((1, 0, 0), 3)])
        self.assertEqual(set(scan.distances), {UNKNOWN})

    def test_sky(self):
        self.assertEqual(set(self.fly([]).distances), {UNKNOWN})

    def test_every_message_is_what_pymavlink_would_write(self):
        def assert_is(received, expected):
            writer = mavlink.MAVLink(None, SYSTEM, mavlink.MAV_COMP_ID_OBSTACLE_AVOIDANCE)
            writer.seq = received.get_seq()
            self.assertEqual(bytes(received.get_msgbuf()).hex(), expected.pack(writer).hex())

        started = time.time()
        self.fly([world.wall(30), world.pole(-10, 2, 0.1)])
        beat = (mavlink.MAV_TYPE_QUADROTOR, mavlink.MAV_AUTOPILOT_PX4, 0, 0, mavlink.MAV_STATE_STANDBY)
        write = self.autopilot

        assert_is(
            self.receive("COMMAND_LONG", lambda: write.heartbeat_send(*beat)),
            write.command_long_encode(
                SYSTEM,
                1,
                mavlink.MAV_CMD_SET_MESSAGE_INTERVAL,
                0,
                mavlink.MAVLINK_MSG_ID_ATTITUDE,
                20000,
                *[0] * 5,
            ),
        )
        assert_is(
            self.receive("HEARTBEAT"),
            write.heartbeat_encode(
                mavlink.MAV_TYPE_ONBOARD_CONTROLLER,
                mavlink.MAV_AUTOPILOT_INVALID,
                0,
                0,
                mavlink.MAV_STATE_ACTIVE,
            ),
        )
        scan = self.receive("OBSTACLE_DISTANCE")
        self.assertEqual(list(obstacles(scan)), [-1])
        self.assertTrue(started < scan.time_usec / 1e6 < time.time())
        entries = list(scan.distances[:36]) + [UNKNOWN] * 36
        fields = (
            mavlink.MAV_DISTANCE_SENSOR_UNKNOWN,
            entries,
            10,
            NEAREST,
            800,
            10,
            0,
            mavlink.MAV_FRAME_BODY_FRD,
        )
        assert_is(scan, write.obstacle_distance_encode(scan.time_usec, *fields))


class UdpTest(Cases, SceneTest):
    Port = Udp

    def test_a_lack_of_attitudes_is_reported_and_so_is_its_end(self):
        self.fly([world.wall(3)])
        wait_until(lambda: "No attitude comes" in self.companion.log.read_text(), self.companion)
        wait_until(
            lambda: self.send_attitude() or "now levelled" in self.companion.log.read_text(), self.companion
        )


class SerialTest(Cases, SceneTest):
    Port = Serial


if __name__ == "__main__":
    unittest.main()
