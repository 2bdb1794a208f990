#include "src/rectify/frame_plan.hpp"

#include <string>
#include <utility>

#include "src/rectify/seen_outline.hpp"

namespace resstac {
namespace {

using calibration::Size;

/// `second` picks the right or lower half of a packed frame.
Placement place(const Layer& layer, Size view, Packing packing, bool second) {
  Placement placement{layer.plane, 0, layer.offset};
  if (!second || packing == Packing::single) return placement;
  const bool across = packing == Packing::side_by_side;
  const int pixels = across ? view.width : view.height;
  const int step = across ? layer.grid.x.step : layer.grid.y.step;
  if (pixels % step != 0) {
    throw Error(Error::Kind::input, "Packed views " + std::to_string(pixels) + " pixels " +
                                        (across ? "wide" : "high") +
                                        " would share colour samples. Use an even size, or GRAY8 or RGB.");
  }
  if (across) {
    placement.byte += pixels / step * layer.step;
  } else {
    placement.row = pixels / step;
  }
  return placement;
}

void add_view(FramePlan& plan, const RectifiedRig& rig, const FrameRequest& request, Side side) {
  const Side camera = rig.exchanged ? opposite(side) : side;
  const bool second_in = (camera == Side::right) != request.second_camera_first;
  const bool second_out = !request.camera && side == Side::right;
  const Layer grey_layer;
  const std::vector<Layer>& layers = request.format.layers;

  for (std::size_t i = 0; i < (request.to_grey ? 1 : layers.size()); ++i) {
    const Layer& from = plan.convert ? grey_layer : layers[i];
    const Layer& to = request.to_grey ? grey_layer : layers[i];
    if (i == 0 || !(layers[i].grid == layers[i - 1].grid)) {
      ViewMap view = make_view_map(rig, side, from.grid, request.border);
      if (i == 0)
        (side == Side::left ? plan.seen_left : plan.seen_right) = seen_outline(view.unseen, rig.size);
      plan.maps.push_back(std::move(view.map));
    }
    plan.jobs.push_back({plan.maps.size() - 1,
                         {from.type, from.channels, from.step, to.step, to.black},
                         place(from, camera_size(rig.source, side), request.input_packing, second_in),
                         place(to, rig.size, request.input_packing, second_out)});
  }
}

}  // namespace

Size view_size(Size frame, Packing packing) {
  return {frame.width / (packing == Packing::side_by_side ? 2 : 1),
          frame.height / (packing == Packing::top_bottom ? 2 : 1)};
}

Size frame_size(Size view, Packing packing) {
  return {view.width * (packing == Packing::side_by_side ? 2 : 1),
          view.height * (packing == Packing::top_bottom ? 2 : 1)};
}

FramePlan plan_frames(const RectifiedRig& rig, const FrameRequest& request) {
  if (!request.camera && request.input_packing == Packing::single) {
    throw Error(Error::Kind::settings, "Both views need a packed frame. Give its layout.");
  }
  FramePlan plan;
  if (request.camera) plan.side = rig.exchanged ? opposite(*request.camera) : *request.camera;
  const Size view = camera_size(rig.source, plan.side.value_or(Side::left));
  require_stream_size(rig.source, plan.side, view);
  plan.input_size = frame_size(view, request.input_packing);
  plan.output_size = request.camera ? rig.size : frame_size(rig.size, request.input_packing);
  const Layer& first = request.format.layers.front();
  if (request.to_grey && (first.channels > 1 || first.type != SampleType::byte)) {
    plan.convert = request.format.brightness;
  }
  for (const Side side : {Side::left, Side::right}) {
    if (!plan.side || plan.side == side) add_view(plan, rig, request, side);
  }
  return plan;
}

}  // namespace resstac
