#!/bin/bash
# Usage: send.sh CALIBRATION colour|disparity HOST PORT [LEFT_DEVICE RIGHT_DEVICE]
#
# Streams from two cameras to receive.sh on another machine, without encryption. Start that first.
#   colour      H.264 in RTP over UDP: for looking at, over a narrow or lossy link
#   disparity   FFV1 in Matroska over TCP: exact, and with the figures that give distances
# RESSTAC_ENCODER takes the place of the H.264 encoder, as in "x264enc tune=zerolatency key-int-max=30".

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 4 ] || [ $# = 6 ] || usage
v4l2_pair "${@:5}"
rectify "$1"
receiver=(host="$(quoted "$3")" port="$(quoted "$4")")
declare -a encoder
choose encoder "${RESSTAC_ENCODER:-}" openh264enc bitrate=4000000 gop-size=30
case $2 in
  colour | color)
    output=(resstaccolormap "${colours[@]}" ! 'video/x-raw,format=I420' ! "${encoder[@]}"
      ! rtph264pay config-interval=-1 ! udpsink "${receiver[@]}")
    ;;
  disparity)
    ffv1_encoder
    output=("${ffv1[@]}" ! matroskamux streamable=true ! tcpclientsink "${receiver[@]}")
    ;;
  *) usage ;;
esac

launch resstacsgm name=s "${matcher[@]}" ! queue max-size-buffers=2 ! "${output[@]}" sync=false \
  "${left[@]}" ! queue ! s.sink_left \
  "${right[@]}" ! queue ! s.sink_right
