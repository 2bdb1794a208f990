#!/bin/bash
# Usage: jetson-record.sh CALIBRATION WIDTHxHEIGHT RECORDING.mkv [LEFT_SENSOR RIGHT_SENSOR]
#
# Records the coloured disparity of a Jetson's two CSI cameras with the hardware H.264 encoder, until Ctrl-C.
# The film is for viewing; record.sh keeps the values.
# Orin Nano has no such encoder: set RESSTAC_ENCODER="video/x-raw,format=I420 ! x264enc tune=zerolatency".

# shellcheck source=jetson-common.sh
source "$(dirname "$(readlink -f "$0")")/jetson-common.sh"
[ $# = 3 ] || [ $# = 5 ] || usage
[ ! -s "$3" ] || fail "$3 exists. Remove it, or choose another name."
csi_to_colour "$1" "$2" "${@:4}"
declare -a encoder
choose encoder "${RESSTAC_ENCODER:-}" nvv4l2h264enc bitrate=8000000

# Nothing is shown, and a forwarded display keeps NVIDIA's libraries from reaching EGL.
unset DISPLAY
# -e lets Ctrl-C finish the file.
launch -e "${coloured[@]}" ! "${encoder[@]}" ! h264parse ! matroskamux ! filesink location="$(quoted "$3")"
