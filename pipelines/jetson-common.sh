# shellcheck shell=bash disable=SC2034
# What the Jetson scripts share. RESSTAC_FRAMERATE sets the cameras' frames a second; it is 30 by default.

# shellcheck source=common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# csi_to_colour CALIBRATION WIDTHxHEIGHT [LEFT_SENSOR RIGHT_SENSOR]: sets `coloured` to all that comes before
# the display or the encoder.
csi_to_colour() {
  local nvmm='video/x-raw(memory:NVMM)' rate=${RESSTAC_FRAMERATE:-30}
  size_fields "$2"
  [[ $rate =~ ^[1-9][0-9]*$ ]] || fail "RESSTAC_FRAMERATE is \"$rate\". Give a whole number, such as 30."
  [[ ${3:-0},${4:-1} =~ ^[0-9]+,[0-9]+$ ]] || fail "the sensors are \"$3\" and \"$4\". Give numbers, such as 0 1."
  choose left "${RESSTAC_LEFT_CAMERA:-}" nvarguscamerasrc sensor-id="${3:-0}"
  choose right "${RESSTAC_RIGHT_CAMERA:-}" nvarguscamerasrc sensor-id="${4:-1}"
  left+=(! "$nvmm,format=NV12,$size,framerate=$rate/1")
  right+=(! "$nvmm,format=NV12,$size,framerate=$rate/1")
  rectify "$1"

  # Matching needs no colour. A queue cannot see how large an NVMM frame is, so it counts them.
  local to_matcher=(! "$nvmm,format=GRAY8" ! queue max-size-buffers=2)
  coloured=(
    "${left[@]}" "${to_matcher[@]}" ! s.sink_left
    "${right[@]}" "${to_matcher[@]}" ! s.sink_right
    resstacsgm name=s "${matcher[@]}" ! resstaccolormap "${colours[@]}" ! "$nvmm,format=RGBA" ! nvvidconv)
}
