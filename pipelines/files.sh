#!/bin/bash
# Usage: files.sh LEFT_VIDEO RIGHT_VIDEO [CALIBRATION]
#
# Shows the disparity of two video files. Without a calibration, they must be rectified already.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 2 ] || [ $# = 3 ] || usage
left=(filesrc location="$(quoted "$1")" ! decodebin ! videoconvert)
right=(filesrc location="$(quoted "$2")" ! decodebin ! videoconvert)
if [ $# = 3 ]; then rectify "$3"; fi

launch resstacsgm name=s "${matcher[@]}" ! resstaccolormap "${colours[@]}" ! videoconvert ! "${display[@]}" \
  "${left[@]}" ! queue ! s.sink_left \
  "${right[@]}" ! queue ! s.sink_right
