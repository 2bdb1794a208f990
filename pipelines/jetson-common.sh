# shellcheck shell=bash disable=SC2034
# What the Jetson scripts share. They take the variables of common.sh, and these:
#
#   RESSTAC_FRAMERATE      the cameras' frames a second; 30 by default
#   RESSTAC_MEMORY         "nvmm" or "system"; by default NVMM if the plugin has it, which it never has on JetPack 4

# shellcheck source=common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# csi_to_colour CALIBRATION WIDTHxHEIGHT [LEFT_SENSOR RIGHT_SENSOR]: sets `coloured` to all that comes before
# the display or the encoder.
csi_to_colour() {
  local nvmm='video/x-raw(memory:NVMM)' rate=${RESSTAC_FRAMERATE:-30} memory=${RESSTAC_MEMORY:-}
  size_fields "$2"
  [[ $rate =~ ^[1-9][0-9]*$ ]] || fail "RESSTAC_FRAMERATE is \"$rate\". Give a whole number, such as 30."
  [[ ${3:-0},${4:-1} =~ ^[0-9]+,[0-9]+$ ]] || fail "the sensors are \"$3\" and \"$4\". Give numbers, such as 0 1."
  if [ -z "$memory" ]; then
    memory=system
    if [[ $(gst-inspect-1.0 resstacsgm 2>&1) == *"$nvmm"* ]]; then memory=nvmm; fi
  fi
  [[ $memory =~ ^(nvmm|system)$ ]] || fail "RESSTAC_MEMORY is \"$memory\". Give nvmm or system."
  choose left "${RESSTAC_LEFT_CAMERA:-}" nvarguscamerasrc sensor-id="${3:-0}"
  choose right "${RESSTAC_RIGHT_CAMERA:-}" nvarguscamerasrc sensor-id="${4:-1}"
  left+=(! "$nvmm,format=NV12,$size,framerate=$rate/1")
  right+=(! "$nvmm,format=NV12,$size,framerate=$rate/1")
  local picture=$nvmm,format=RGBA
  if [ "$memory" = system ]; then
    left+=(! nvvidconv ! "video/x-raw,format=GRAY8")
    right+=(! nvvidconv ! "video/x-raw,format=GRAY8")
    picture=video/x-raw,format=RGBA
  fi
  rectify "$1"

  # Matching needs no colour. Under plain caps a frame that is on the GPU stays there, and needs no EGL image.
  local to_matcher=(! "video/x-raw,format=GRAY8" ! queue max-size-buffers=2)
  coloured=(
    "${left[@]}" "${to_matcher[@]}" ! s.sink_left
    "${right[@]}" "${to_matcher[@]}" ! s.sink_right
    resstacsgm name=s "${matcher[@]}" ! resstaccolormap "${colours[@]}" ! "$picture" ! nvvidconv)
}
