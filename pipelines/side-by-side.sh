#!/bin/bash
# Usage: side-by-side.sh CALIBRATION WIDTHxHEIGHT yuy2|mjpeg [DEVICE]
#
# Shows the disparity of a USB camera that puts both views in one frame, by default /dev/video0.
# The size is that of the whole frame; `v4l2-ctl --list-formats-ext` lists what the camera offers.
# On USB 2, most reach their full frame rate only in MJPEG.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 3 ] || [ $# = 4 ] || usage
size_fields "$2"
choose camera "${RESSTAC_CAMERA:-}" v4l2src device="$(quoted "${4:-/dev/video0}")"
case ${3,,} in
  yuy2 | yuyv) camera+=(! "video/x-raw,format=YUY2,$size") ;;
  mjpeg | mjpg) camera+=(! "image/jpeg,$size" ! jpegdec) ;;
  *) usage ;;
esac

launch "${camera[@]}" ! resstacrectify calibration="$(quoted "$1")" view=both ! queue \
  ! resstacsgm "${matcher[@]}" ! resstaccolormap "${colours[@]}" ! videoconvert ! "${display[@]}"
