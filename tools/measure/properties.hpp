// Element properties as they are typed on a command line.
#pragma once

#include <gst/gst.h>

#include <map>
#include <string>
#include <vector>

#include "tools/cli/command.hpp"

namespace resstac::measure {

/// Values by name, both spelled as for gst-launch-1.0.
using Properties = std::map<std::string, std::string>;

/// Removes the words of the form name=value from `arguments`, and returns them.
Properties take_properties(cli::Arguments& arguments);

/// `properties` on top of the preset "default", "paper" or "paper-fast". Throws UsageError for another.
Properties with_preset(const std::string& preset, Properties properties);

/// Throws UsageError, listing the choices, for an unknown name or a value that the property does not take.
void set_properties(GstElement* element, const Properties& properties);

/// Every property that can be set, defaults included.
Properties read_properties(GstElement* element);

/// "name=value name=value"
std::string to_text(const Properties& properties);

}  // namespace resstac::measure
