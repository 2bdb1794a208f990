#include "tools/measure/properties.hpp"

#include <algorithm>

#include "gst/common/value_text.hpp"
#include "tools/cli/output.hpp"

namespace resstac::measure {
namespace {

std::vector<GParamSpec*> settable_properties(GstElement* element) {
  guint count = 0;
  g_autofree GParamSpec** all = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  std::vector<GParamSpec*> own;
  std::copy_if(all, all + count, std::back_inserter(own), [element](const GParamSpec* spec) {
    return spec->owner_type == G_OBJECT_TYPE(element) && (spec->flags & G_PARAM_WRITABLE) != 0;
  });
  return own;
}

std::string values_taken_by(GParamSpec* spec) {
  if (G_IS_PARAM_SPEC_BOOLEAN(spec)) return "true or false";
  if (G_IS_PARAM_SPEC_INT(spec)) {
    return cli::format("%d to %d", G_PARAM_SPEC_INT(spec)->minimum, G_PARAM_SPEC_INT(spec)->maximum);
  }
  if (G_IS_PARAM_SPEC_UINT(spec)) {
    return cli::format("%u to %u", G_PARAM_SPEC_UINT(spec)->minimum, G_PARAM_SPEC_UINT(spec)->maximum);
  }
  if (!G_IS_PARAM_SPEC_ENUM(spec)) return std::string("a ") + g_type_name(spec->value_type);
  std::string nicks = "one of";
  for (const GEnumValue* value = G_PARAM_SPEC_ENUM(spec)->enum_class->values; value->value_nick; ++value) {
    nicks += std::string(" ") + value->value_nick;
  }
  return nicks;
}

void set_property(GstElement* element, const std::string& name, const std::string& text) {
  const std::vector<GParamSpec*> specs = settable_properties(element);
  const auto spec =
      std::find_if(specs.begin(), specs.end(), [&](const GParamSpec* other) { return name == other->name; });
  if (spec == specs.end()) {
    std::string message = "there is no property '" + name + "' to set; the element has";
    for (const GParamSpec* other : specs) message += std::string(" ") + other->name;
    throw cli::UsageError(message);
  }
  g_auto(GValue) value = G_VALUE_INIT;
  g_value_init(&value, (*spec)->value_type);
  if (G_VALUE_HOLDS_STRING(&value)) {
    g_value_set_string(&value, text.c_str());
  } else if (text.empty() || !gst_value_deserialize(&value, text.c_str()) ||
             g_param_value_validate(*spec, &value)) {
    throw cli::UsageError(name + " takes " + values_taken_by(*spec) + ", not '" + text + "'");
  }
  g_object_set_property(G_OBJECT(element), name.c_str(), &value);
}

}  // namespace

Properties take_properties(cli::Arguments& arguments) {
  Properties properties;
  cli::Arguments rest;
  for (const std::string& word : arguments) {
    const std::size_t equals = word.find('=');
    if (equals == std::string::npos || word.find('/') < equals ||
        g_file_test(word.c_str(), G_FILE_TEST_IS_DIR)) {
      rest.push_back(word);
      continue;
    }
    std::string name = word.substr(0, equals);
    std::replace(name.begin(), name.end(), '_', '-');
    properties[name] = word.substr(equals + 1);
  }
  arguments = rest;
  return properties;
}

Properties with_preset(const std::string& preset, Properties properties) {
  if (preset == "default") return properties;
  if (preset != "paper" && preset != "paper-fast") {
    throw cli::UsageError("--preset takes default, paper or paper-fast, not '" + preset + "'");
  }
  // insert() keeps what is there already.
  properties.insert(
      {{"cost", "census-5x5"}, {"adaptive-p2", "false"}, {"uniqueness", "0"}, {"speckle-size", "0"}});
  properties.insert({"paths", preset == "paper" ? "8" : "4"});
  if (preset == "paper-fast") properties.insert({{"p1", "11"}, {"p2", "39"}, {"subpixel", "false"}});
  return properties;
}

void set_properties(GstElement* element, const Properties& properties) {
  for (const auto& [name, text] : properties) set_property(element, name, text);
}

Properties read_properties(GstElement* element) {
  Properties properties;
  for (const GParamSpec* spec : settable_properties(element)) {
    properties[spec->name] = gst::property_text(element, spec->name);
  }
  return properties;
}

std::string to_text(const Properties& properties) {
  std::string text;
  for (const auto& [name, value] : properties) {
    text.append(text.empty() ? "" : " ").append(name).append("=").append(value);
  }
  return text;
}

}  // namespace resstac::measure
