#!/bin/bash
# Usage: avoid.sh CALIBRATION URI [LEFT_DEVICE RIGHT_DEVICE]
#
# Sends the obstacles that two V4L2 cameras see to an autopilot. The URI is udp://HOST:PORT or
# serial://DEVICE:BAUD, and the cameras are /dev/video0 and /dev/video2 by default.
# RESSTAC_OBSTACLES holds properties of resstacobstacles, and RESSTAC_MAVLINK those of resstacmavlinksink.
# Read docs/autopilots.md first: this has never flown.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 2 ] || [ $# = 4 ] || usage
v4l2_pair "${@:3}"
rectify "$1"
declare -a obstacles mavlink
choose obstacles "${RESSTAC_OBSTACLES:-}"
choose mavlink "${RESSTAC_MAVLINK:-}"

# Short queues, since a frame that has waited is of no use.
launch resstacsgm name=s extend-range=true "${matcher[@]}" \
  ! resstacobstacles post-messages=false "${obstacles[@]}" ! resstacmavlinksink uri="$(quoted "$2")" "${mavlink[@]}" \
  "${left[@]}" ! queue max-size-buffers=2 ! s.sink_left \
  "${right[@]}" ! queue max-size-buffers=2 ! s.sink_right
