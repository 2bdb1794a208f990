#!/bin/bash
# Usage: replay.sh RECORDING.mkv [overlay]
#
# Shows a recording's disparity or depth in colour; with "overlay", on top of its video.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 1 ] || [ "$# ${2:-}" = '2 overlay' ] || usage
tracks=(filesrc location="$(quoted "$1")" ! matroskademux name=file)
coloured=(file. ! video/x-ffv ! queue ! avdec_ffv1 ! resstaccolormap "${colours[@]}")

if [ $# = 1 ]; then
  launch "${tracks[@]}" "${coloured[@]}" ! videoconvert ! "${display[@]}"
else
  # The video can begin long before the disparity, so its queue is bounded by size alone.
  launch compositor name=mix background=black sink_1::alpha=0.5 ! videoconvert ! "${display[@]}" \
    "${tracks[@]}" file.video_0 ! queue max-size-time=0 max-size-buffers=0 max-size-bytes=250000000 \
    ! decodebin ! videoconvert ! video/x-raw,format=BGRx ! mix.sink_0 \
    "${coloured[@]}" ! video/x-raw,format=BGRx ! mix.sink_1
fi
