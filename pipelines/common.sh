# shellcheck shell=bash disable=SC2034
# What the scripts in this folder share. These variables, in gst-launch-1.0 syntax, change them all:
#
#   RESSTAC_MATCHER        properties of resstacsgm, as in "num-disparities=64 paths=8"
#   RESSTAC_COLOURS        properties of resstaccolormap, as in "colormap=turbo max-distance=5"
#   RESSTAC_DISPLAY        what takes the place of autovideosink
#   RESSTAC_CAMERA         what takes the place of a packed camera
#   RESSTAC_LEFT_CAMERA    ... or of the left camera
#   RESSTAC_RIGHT_CAMERA   ... or of the right camera
#   RESSTAC_LAUNCH         options of gst-launch-1.0, as in "-v"
set -euo pipefail

# Prints the calling script's opening comment, and exits.
usage() {
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0" >&2
  exit 2
}

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

# quoted TEXT: any text, such as a path, as one property value.
quoted() {
  local text=${1//\\/\\\\}
  printf '"%s"' "${text//\"/\\\"}"
}

# choose ARRAY TEXT [WORD...]: fills the array with the words of the text or, if it is empty, with the WORDs.
choose() {
  local -n chosen=$1
  chosen=("${@:3}")
  if [ -n "$2" ]; then read -r -d '' -a chosen <<<"$2" || true; fi
}

# size_fields WIDTHxHEIGHT: sets `size` to the same as caps fields.
size_fields() {
  [[ $1 =~ ^([0-9]+)x([0-9]+)$ ]] || fail "the size is \"$1\". Give it as WIDTHxHEIGHT, such as 1280x480."
  size="width=${BASH_REMATCH[1]},height=${BASH_REMATCH[2]}"
}

# rectify CALIBRATION: adds resstacrectify to the ends of `left` and `right`.
rectify() {
  left+=(! resstacrectify calibration="$(quoted "$1")" view=left)
  right+=(! resstacrectify calibration="$(quoted "$1")" view=right)
}

# v4l2_pair [LEFT_DEVICE RIGHT_DEVICE]: sets `left` and `right`. A USB camera takes up two device numbers.
v4l2_pair() {
  choose left "${RESSTAC_LEFT_CAMERA:-}" v4l2src device="$(quoted "${1:-/dev/video0}")"
  choose right "${RESSTAC_RIGHT_CAMERA:-}" v4l2src device="$(quoted "${2:-/dev/video2}")"
}

# has_codec FILE PATTERN: whether the head of a Matroska file names such a codec.
has_codec() {
  LC_ALL=C grep -qaE "$2" <(head -c 65536 -- "$1")
}

# has_video FILE: whether a recording has a track that `recorded_video` can decode.
has_video() {
  has_codec "$1" 'MJPG|V_(MJPEG|MPEG4|MPEGH|VP8|VP9|AV1)'
}

# The video of a matroskademux named "file". It can begin long before the disparity, so its queue is bounded by
# size alone.
recorded_video=(file. ! 'image/jpeg;video/x-h264;video/x-h265;video/x-vp8;video/x-vp9;video/x-av1'
  ! queue max-size-time=0 max-size-buffers=0 max-size-bytes=250000000 ! decodebin ! videoconvert)

# check_recording FILE: gst-launch-1.0 can wait for ever for a track that is not there.
check_recording() {
  [[ -f $1 && -r $1 ]] || fail "$1 is not a file that can be read."
  has_codec "$1" FFV1 || fail "$1 has no FFV1 track. Give a Matroska file such as record.sh writes."
}

# has_property ELEMENT PROPERTY
has_property() {
  [[ $(LC_ALL=C gst-inspect-1.0 "$1" 2>/dev/null) =~ [[:space:]]$2\ +: ]]
}

# ffv1_encoder: sets `ffv1`. Every frame is a key frame, or a seek in an unfinished file would give stale depth.
# The encoder has threads from gst-libav 1.16 on.
ffv1_encoder() {
  gst-inspect-1.0 --exists avenc_ffv1 ||
    fail "GStreamer has no avenc_ffv1. Install gst-libav (gstreamer1.0-libav on Debian and Ubuntu)."
  ffv1=(avenc_ffv1 gop-size=1)
  if has_property avenc_ffv1 threads; then ffv1+=(threads=0); fi
}

launch() {
  exec gst-launch-1.0 "${launch_options[@]}" "$@"
}

declare -a matcher colours display launch_options camera left right ffv1
declare size
choose matcher "${RESSTAC_MATCHER:-}"
choose colours "${RESSTAC_COLOURS:-}"
choose display "${RESSTAC_DISPLAY:-}" autovideosink
choose launch_options "${RESSTAC_LAUNCH:-}"
if [ "${1:-}" = -h ] || [ "${1:-}" = --help ]; then usage; fi
