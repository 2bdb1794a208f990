#!/bin/bash
# Usage: export-clouds.sh RECORDING.mkv FOLDER [ply|pcd]
#
# Writes a point cloud for each of a recording's frames, from FOLDER/000000.ply on. The points have colours
# if the recording has video. RESSTAC_CLOUD holds properties of resstacpointcloud, as in "stride=2 max-distance=8".

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 2 ] || [[ $# = 3 && $3 =~ ^(ply|pcd)$ ]] || usage
format=${3:-ply}
check_recording "$1"
[ ! -e "$2/000000.$format" ] || fail "$2 holds an earlier export. Remove it, or choose another folder."
mkdir -p -- "$2"
declare -a cloud view=()
choose cloud "${RESSTAC_CLOUD:-}"
if has_video "$1"; then view=("${recorded_video[@]}" ! cloud.sink_colour); fi

launch filesrc location="$(quoted "$1")" ! matroskademux name=file \
  file. ! video/x-ffv ! queue ! avdec_ffv1 ! resstacpointcloud name=cloud format="$format" "${cloud[@]}" \
  ! multifilesink location="$(quoted "${2//%/%%}/%06d.$format")" "${view[@]}"
