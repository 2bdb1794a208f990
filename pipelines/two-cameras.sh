#!/bin/bash
# Usage: two-cameras.sh CALIBRATION [LEFT_DEVICE RIGHT_DEVICE]
#
# Shows the disparity of two V4L2 cameras, by default /dev/video0 and /dev/video2.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 1 ] || [ $# = 3 ] || usage
v4l2_pair "${@:2}"
rectify "$1"

launch resstacsgm name=s "${matcher[@]}" ! resstaccolormap "${colours[@]}" ! videoconvert ! "${display[@]}" \
  "${left[@]}" ! queue ! s.sink_left \
  "${right[@]}" ! queue ! s.sink_right
