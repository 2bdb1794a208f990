// Finding the plugin that belongs to this copy of the command.
#pragma once

namespace resstac::cli {

/// Starts GStreamer and loads the plugin: the one built or installed with this program, or else the one
/// that GStreamer finds. Throws if there is none.
void load_plugin();

}  // namespace resstac::cli
