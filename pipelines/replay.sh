#!/bin/bash
# Usage: replay.sh RECORDING.mkv [overlay]
#
# Shows a recording's disparity or depth in colour; with "overlay", on top of its video.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 1 ] || [ "$# ${2:-}" = '2 overlay' ] || usage
check_recording "$1"
tracks=(filesrc location="$(quoted "$1")" ! matroskademux name=file)
coloured=(file. ! video/x-ffv ! queue ! avdec_ffv1 ! resstaccolormap "${colours[@]}")

if [ $# = 1 ]; then
  launch "${tracks[@]}" "${coloured[@]}" ! videoconvert ! "${display[@]}"
else
  has_codec "$1" 'MJPG|V_(MJPEG|MPEG4|MPEGH|VP8|VP9|AV1)' ||
    fail "$1 has no JPEG, H.264, H.265, VP8, VP9 or AV1 video to lay the colours over. Leave out \"overlay\"."
  video='image/jpeg;video/x-h264;video/x-h265;video/x-vp8;video/x-vp9;video/x-av1'
  # The video can begin long before the disparity, so its queue is bounded by size alone.
  launch compositor name=mix background=black sink_1::alpha=0.5 ! videoconvert ! "${display[@]}" \
    "${tracks[@]}" file. ! "$video" ! queue max-size-time=0 max-size-buffers=0 max-size-bytes=250000000 \
    ! decodebin ! videoconvert ! video/x-raw,format=BGRx ! mix.sink_0 \
    "${coloured[@]}" ! video/x-raw,format=BGRx ! mix.sink_1
fi
