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
  has_video "$1" ||
    fail "$1 has no JPEG, H.264, H.265, VP8, VP9 or AV1 video to lay the colours over. Leave out \"overlay\"."
  launch compositor name=mix background=black sink_1::alpha=0.5 ! videoconvert ! "${display[@]}" \
    "${tracks[@]}" "${recorded_video[@]}" ! video/x-raw,format=BGRx ! mix.sink_0 \
    "${coloured[@]}" ! video/x-raw,format=BGRx ! mix.sink_1
fi
