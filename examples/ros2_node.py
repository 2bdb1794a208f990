#!/usr/bin/python3
"""A ROS 2 node that runs a pipeline and publishes the left image, depth and CameraInfo under one stamp.

The arguments are a pipeline, as for gst-launch-1.0. It sends the rectified left view through a
tee named "view", and ends in disparity. ROS's own arguments may follow:

    ros2_node.py v4l2src device=/dev/video0 ! resstacrectify calibration=rig.yaml view=left ! tee name=view \\
      ! queue ! s.sink_left  v4l2src device=/dev/video2 ! resstacrectify calibration=rig.yaml view=right \\
      ! queue ! s.sink_right  resstacsgm name=s  --ros-args -r __ns:=/front
"""

import array
import sys
from typing import Any, List, Optional

import gi
import numpy as np
import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.time import Time
from rclpy.utilities import remove_ros_args
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

gi.require_version("Gst", "1.0")
from gi.repository import GLib, Gst  # noqa: E402

# A slow node holds the matcher back, which then drops live pairs. Their views are dropped too, or they would
# hold up the camera.
SINKS = """! resstacdepth ! appsink name=depth max-buffers=2
    view. ! queue ! videoconvert ! video/x-raw,format=(string){GRAY8,RGB}
    ! appsink name=left max-buffers=64 drop=true async=false"""
POLL = 100 * Gst.MSECOND
FARTHEST = 65535


def field(sample: Gst.Sample, name: str) -> Any:
    caps = sample.get_caps()  # must outlive its structure
    return caps.get_structure(0).get_value(name)


def running_time(sample: Gst.Sample) -> int:
    return int(sample.get_segment().to_running_time(Gst.Format.TIME, sample.get_buffer().pts))


def rows_of(sample: Gst.Sample, pixel_bytes: int) -> Any:
    """The frame's bytes, without the padding at the end of each row."""
    buffer = sample.get_buffer()
    data = np.frombuffer(buffer.extract_dup(0, buffer.get_size()), np.uint8)
    length, height = field(sample, "width") * pixel_bytes, field(sample, "height")
    stride = (length + 3) // 4 * 4
    return np.ascontiguousarray(data[: height * stride].reshape(height, stride)[:, :length])


def image_of(header: Header, encoding: str, rows: Any, width: int) -> Image:
    image = Image(header=header, encoding=encoding, width=width, height=len(rows), step=rows.strides[0])
    image.data = array.array("B", rows.tobytes())  # any other type is checked byte by byte
    return image


def left_image(header: Header, sample: Gst.Sample) -> Image:
    encoding, pixel_bytes = ("rgb8", 3) if field(sample, "format") == "RGB" else ("mono8", 1)
    return image_of(header, encoding, rows_of(sample, pixel_bytes), field(sample, "width"))


def depth_image(header: Header, sample: Gst.Sample) -> Image:
    """Metres as floats (REP 118), with NaN for no estimate and +Inf for too far to measure (REP 117)."""
    values = rows_of(sample, 2).view("<u2")
    metres = values.astype("<f4") * np.float32(field(sample, "depth-unit"))
    metres[values == 0] = np.nan
    metres[values == FARTHEST] = np.inf
    return image_of(header, "32FC1", metres, field(sample, "width"))


def camera_info(header: Header, sample: Gst.Sample) -> CameraInfo:
    """The caps give the geometry at the size that was matched, which the frames need not have."""
    width, height = field(sample, "width"), field(sample, "height")
    across, down = width / field(sample, "reference-width"), height / field(sample, "reference-height")
    fx, cx = field(sample, "focal-x") * across, (field(sample, "principal-x") + 0.5) * across - 0.5
    fy, cy = field(sample, "focal-y") * down, (field(sample, "principal-y") + 0.5) * down - 0.5
    info = CameraInfo(header=header, width=width, height=height, distortion_model="plumb_bob", d=[0.0] * 5)
    info.k = [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]
    info.r = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
    info.p = [fx, 0.0, cx, 0.0, 0.0, fy, cy, 0.0, 0.0, 0.0, 1.0, 0.0]
    return info


class Publisher:
    def __init__(self, node: Node, pipeline: Gst.Pipeline) -> None:
        self.node, self.pipeline = node, pipeline
        self.frame_id = node.declare_parameter("frame_id", "left_camera_optical_frame").value
        self.images = node.create_publisher(Image, "left/image_rect", 5)
        self.depths = node.create_publisher(Image, "depth/image", 5)
        self.infos = [
            node.create_publisher(CameraInfo, f"{name}/camera_info", 5) for name in ("left", "depth")
        ]
        self.view: Optional[Gst.Sample] = None  # the newest that was pulled

    def run(self) -> None:
        depths, bus = self.pipeline.get_by_name("depth"), self.pipeline.get_bus()
        if self.pipeline.set_state(Gst.State.PAUSED) == Gst.StateChangeReturn.NO_PREROLL:
            # A file is played at its own speed, but a camera's frames have no reason to wait for the clock.
            for name in ("depth", "left"):
                self.pipeline.get_by_name(name).set_property("sync", False)
        self.report_messages(bus)
        self.pipeline.set_state(Gst.State.PLAYING)
        while rclpy.ok() and not depths.get_property("eos"):
            depth = depths.emit("try-pull-sample", POLL)
            if depth:
                self.publish(depth)
            self.report_messages(bus)
            rclpy.spin_once(self.node, timeout_sec=0)
        self.report_messages(bus)

    def report_messages(self, bus: Gst.Bus) -> None:
        for message in iter(lambda: bus.pop_filtered(Gst.MessageType.ERROR | Gst.MessageType.WARNING), None):
            if message.type == Gst.MessageType.ERROR:
                sys.exit(message.parse_error()[0].message)
            self.node.get_logger().warning(message.parse_warning()[0].message)

    def view_at(self, time: int) -> Optional[Gst.Sample]:
        """Views whose pair was dropped are passed over. A recording's times are good to a millisecond."""
        while not self.view or running_time(self.view) < time - Gst.MSECOND:
            self.view = self.pipeline.get_by_name("left").emit("try-pull-sample", 10 * POLL)
            if not self.view:
                return None
        return self.view if running_time(self.view) <= time + Gst.MSECOND else None

    def stamp(self, time: int) -> Any:
        """When the frame was captured, on ROS's clock."""
        clock = self.pipeline.get_clock()
        age = clock.get_time() - self.pipeline.get_base_time() - time if clock else 0
        return Time(nanoseconds=max(self.node.get_clock().now().nanoseconds - max(age, 0), 0)).to_msg()

    def publish(self, depth: Gst.Sample) -> None:
        view = self.view_at(running_time(depth))
        if not view:
            self.node.get_logger().warning("Dropping depth that has no view of its time.", once=True)
            return
        if any(field(view, side) != field(depth, side) for side in ("width", "height")):
            sys.exit(
                'The view and the depth differ in size. Put the tee named "view" on the left view alone.'
            )
        header = Header(stamp=self.stamp(running_time(depth)), frame_id=self.frame_id)
        self.images.publish(left_image(header, view))
        self.depths.publish(depth_image(header, depth))
        for infos in self.infos:
            infos.publish(camera_info(header, depth))


def main(words: List[str]) -> None:
    Gst.init([])
    try:
        pipeline = Gst.parse_launchv(words + SINKS.split())
    except GLib.Error as error:
        sys.exit(f"{error.message}\n\n{__doc__}")
    rclpy.init()
    try:
        Publisher(Node("resstac"), pipeline).run()
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    finally:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    main(remove_ros_args(sys.argv)[1:])
