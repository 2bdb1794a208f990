#!/bin/bash
# Usage: obstacles.sh CALIBRATION [LEFT_DEVICE RIGHT_DEVICE]
#        obstacles.sh RECORDING.mkv
#
# Shows from above the obstacles in a recording, or those that two V4L2 cameras see, by default /dev/video0 and
# /dev/video2. RESSTAC_OBSTACLES holds properties of resstacobstacles.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 1 ] || [ $# = 3 ] || usage
declare -a obstacles
choose obstacles "${RESSTAC_OBSTACLES:-}"

if [[ $# = 1 && ${1,,} = *.mkv ]]; then
  check_recording "$1"
  disparity=(filesrc location="$(quoted "$1")" ! matroskademux ! video/x-ffv ! avdec_ffv1)
else
  v4l2_pair "${@:2}"
  rectify "$1"
  disparity=("${left[@]}" ! queue ! s.sink_left "${right[@]}" ! queue ! s.sink_right
    resstacsgm name=s extend-range=true "${matcher[@]}")
fi

launch "${disparity[@]}" ! resstacobstacles name=o "${obstacles[@]}" \
  o.src_picture ! queue max-size-buffers=2 ! videoconvert ! "${display[@]}"
