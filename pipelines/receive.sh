#!/bin/bash
# Usage: receive.sh colour|disparity ADDRESS PORT
#
# Shows what send.sh streams. ADDRESS is this machine's own, on the network that the sender uses.
# Anyone who can reach it can send to it.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 3 ] || usage
case $1 in
  colour | color)
    input=(udpsrc address="$(quoted "$2")" port="$(quoted "$3")" reuse=false
      caps='application/x-rtp,media=video,encoding-name=H264,clock-rate=90000'
      ! rtpjitterbuffer latency=50 ! rtph264depay ! avdec_h264)
    ;;
  disparity)
    input=(tcpserversrc host="$(quoted "$2")" port="$(quoted "$3")"
      ! matroskademux ! avdec_ffv1 ! resstaccolormap "${colours[@]}")
    ;;
  *) usage ;;
esac

# Frames are shown as they arrive, since their times come from another machine's clock.
launch "${input[@]}" ! videoconvert ! "${display[@]}" sync=false
