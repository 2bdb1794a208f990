#!/bin/bash
# Usage: export-png.sh RECORDING.mkv FOLDER [mm|cm|dm|m|100um]
#
# Writes a recording's frames as 16-bit grey PNG files, from FOLDER/000000.png on. They hold the values
# as recorded or, given a unit, the depth in that unit. 0 is unknown.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 2 ] || [ $# = 3 ] || usage
check_recording "$1"
[ ! -e "$2/000000.png" ] || fail "$2 holds an earlier export. Remove it, or choose another folder."
mkdir -p -- "$2"
values=(avdec_ffv1)
if [ $# = 3 ]; then values+=(! resstacdepth unit="$(quoted "$3")"); fi

# PNG is big-endian. Without the caps, videoconvert could choose 8 bits.
launch filesrc location="$(quoted "$1")" ! matroskademux ! "${values[@]}" \
  ! videoconvert dither=none ! video/x-raw,format=GRAY16_BE ! pngenc \
  ! multifilesink location="$(quoted "${2//%/%%}/%06d.png")"
