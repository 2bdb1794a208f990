#!/bin/bash
# Usage: image-sequence.sh LEFT_FOLDER RIGHT_FOLDER FRAMES_PER_SECOND [CALIBRATION]
#
# Shows the disparity of two folders of PNG or JPEG pictures, paired in the order of their names
# (2.png before 10.png). Without a calibration, they must be rectified already.

# shellcheck source=common.sh
source "$(dirname "$(readlink -f "$0")")/common.sh"
[ $# = 3 ] || [ $# = 4 ] || usage
[[ $3 =~ ^[1-9][0-9]*$ ]] || fail "the frame rate is \"$3\". Give a whole number, such as 20."
rate=$3

# multifilesrc wants consecutive numbers, and data sets often name pictures by their time. So it reads links.
links=$(mktemp -d)
trap 'rm -r "$links"' EXIT

# link_pictures FOLDER SIDE: sets `count`, and the array named SIDE to the elements that read the pictures.
link_pictures() {
  local picture type=jpeg
  [ -d "$1" ] || fail "$1 is not a folder."
  count=0
  while IFS= read -r -d '' picture; do
    ln -s "$picture" "$links/$2-$((count++))"
    if [[ ${picture,,} = *.png ]]; then type=png; fi
  done < <(find "$(realpath -- "$1")" -maxdepth 1 ! -name '.*' \
    \( -iname '*.png' -o -iname '*.jpg' -o -iname '*.jpeg' \) -print0 | sort -zV)
  [ $count -gt 0 ] || fail "$1 holds no PNG or JPEG pictures."
  choose "$2" '' multifilesrc location="$(quoted "${links//%/%%}/$2-%d")" \
    caps="image/$type,framerate=$rate/1" ! "${type}dec" ! videoconvert
}
link_pictures "$1" left
left_count=$count
link_pictures "$2" right
[ $count = $left_count ] || fail "$1 holds $left_count pictures and $2 holds $count. Remove the unpaired ones."
if [ $# = 4 ]; then rectify "$4"; fi

(launch resstacsgm name=s "${matcher[@]}" ! resstaccolormap "${colours[@]}" ! videoconvert ! "${display[@]}" \
  "${left[@]}" ! queue ! s.sink_left \
  "${right[@]}" ! queue ! s.sink_right)
