#!/bin/bash
# Usage: record.sh CALIBRATION RECORDING.mkv [LEFT_DEVICE RIGHT_DEVICE]
#
# Records the rectified left view (Motion JPEG) and its disparity (FFV1, lossless) until Ctrl-C.
# The cameras are /dev/video0 and /dev/video2 by default.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 2 ] || [ $# = 4 ] || usage
[ ! -s "$2" ] || fail "$2 exists. Remove it, or choose another name."
v4l2_pair "${@:3}"
rectify "$1"
ffv1_encoder
# From GStreamer 1.26, the muxer waits no longer than its latency for a track, and may then miss the track's label.
muxer=(matroskamux)
if has_property matroskamux latency; then muxer+=(latency=10000000000); fi

# -e lets Ctrl-C finish the file, and the unbuffered sink leaves little to lose in a kill.
# The muxer holds video back while no disparity comes, so fill-gaps gives it empty frames when a camera stalls.
# Until then the video's queue must leak when full, or it would stop the left camera, and so the matcher.
launch -e "${muxer[@]}" name=file ! filesink location="$(quoted "$2")" buffer-mode=unbuffered \
  "${left[@]}" ! tee name=view \
  view. ! queue ! videoconvert ! jpegenc quality=90 \
  ! queue leaky=downstream max-size-time=10000000000 max-size-buffers=0 max-size-bytes=200000000 ! file.video_0 \
  resstacsgm name=s fill-gaps=true "${matcher[@]}" ! queue ! "${ffv1[@]}" ! file.video_1 \
  view. ! queue ! s.sink_left \
  "${right[@]}" ! queue ! s.sink_right
