#!/bin/bash
# Usage: jetson-display.sh CALIBRATION WIDTHxHEIGHT [LEFT_SENSOR RIGHT_SENSOR]
#
# Shows the disparity of a Jetson's two CSI cameras, sensors 0 and 1 by default.
# Use the size that you calibrated at: another size can select a sensor mode with another field of view.
# Without a desktop, set RESSTAC_DISPLAY=nvdrmvideosink.

# shellcheck source=jetson-common.sh
source "$(dirname "$(readlink -f "$0")")/jetson-common.sh"
[ $# = 2 ] || [ $# = 4 ] || usage
csi_to_colour "$@"
choose display "${RESSTAC_DISPLAY:-}" nv3dsink

launch "${coloured[@]}" ! "${display[@]}"
