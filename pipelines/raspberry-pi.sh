#!/bin/bash
# Usage: raspberry-pi.sh CALIBRATION WIDTHxHEIGHT LEFT_NAME RIGHT_NAME
#
# Shows the disparity of two libcamera cameras, as on a Raspberry Pi 5. Needs gstreamer1.0-libcamera.
# The names are the paths that `rpicam-hello --list-cameras` prints in brackets.
# Use the size that you calibrated at: another size can select a sensor mode with another field of view.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 4 ] || usage
size_fields "$2"
choose left "${RESSTAC_LEFT_CAMERA:-}" libcamerasrc camera-name="$(quoted "$3")"
choose right "${RESSTAC_RIGHT_CAMERA:-}" libcamerasrc camera-name="$(quoted "$4")"
left+=(! "video/x-raw,format=NV12,$size")
right+=(! "video/x-raw,format=NV12,$size")
rectify "$1"

launch resstacsgm name=s "${matcher[@]}" ! resstaccolormap "${colours[@]}" ! videoconvert ! "${display[@]}" \
  "${left[@]}" ! queue ! s.sink_left \
  "${right[@]}" ! queue ! s.sink_right
