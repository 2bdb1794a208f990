#include "tools/cli/options.hpp"

#include <glib.h>

#include <memory>

#include "tools/cli/output.hpp"

namespace resstac::cli {
namespace {

std::string flag_of(const Option& option) { return std::string("--") + option.name; }

/// What GOption writes into.
struct Slot {
  gboolean present = FALSE;
  gchar** values = nullptr;

  Slot() = default;
  Slot(const Slot&) = delete;
  Slot& operator=(const Slot&) = delete;
  ~Slot() { g_strfreev(values); }
};

GOptionEntry entry_for(const Option& option, Slot& slot) {
  GOptionEntry entry{};
  entry.long_name = option.name;
  entry.short_name = option.short_name;
  entry.description = option.help;
  entry.arg_description = option.value_name;
  // File names are the one kind of text that GOption does not convert from the locale.
  entry.arg = option.value_name ? G_OPTION_ARG_FILENAME_ARRAY : G_OPTION_ARG_NONE;
  entry.arg_data = option.value_name ? static_cast<void*>(&slot.values) : &slot.present;
  return entry;
}

}  // namespace

Options::Options(std::string usage, std::string summary, std::string details)
    : usage_(std::move(usage)), summary_(std::move(summary)), details_(std::move(details)) {}

void Options::add(const Option& option, bool& flag) {
  add(option, [&flag](const std::string&) { flag = true; });
}

void Options::add(const Option& option, std::string& text) {
  add(option, [&text](const std::string& value) { text = value; });
}

void Options::add(const Option& option, int& number, int least, int most) {
  add(option, [=, &number](const std::string& value) {
    number = parse_integer(value, flag_of(option), least, most);
  });
}

void Options::add(const Option& option, double& number, double least, double most) {
  add(option,
      [=, &number](const std::string& value) { number = parse_number(value, flag_of(option), least, most); });
}

void Options::add(const Option& option, std::function<void(const std::string&)> accept) {
  options_.emplace_back(option, std::move(accept));
}

Arguments Options::parse(const Arguments& arguments) const {
  std::vector<Slot> slots(options_.size());
  Slot operands;
  std::vector<GOptionEntry> entries;
  entries.reserve(options_.size() + 2);
  for (std::size_t i = 0; i < options_.size(); ++i) entries.push_back(entry_for(options_[i].first, slots[i]));
  entries.push_back(entry_for({G_OPTION_REMAINING, 0, "", nullptr}, operands));
  entries.push_back({});

  // GOption prints "<program> [OPTION...] <parameters>", so the subcommand joins the program's name.
  const std::size_t name_end = usage_.find(' ');
  std::string program = "resstac " + usage_.substr(0, name_end);
  const std::string parameters = name_end == std::string::npos ? "" : usage_.substr(name_end + 1);
  if (!g_get_prgname()) g_set_prgname(program.c_str());

  const std::unique_ptr<GOptionContext, void (*)(GOptionContext*)> context(
      g_option_context_new(parameters.c_str()), g_option_context_free);
  g_option_context_set_summary(context.get(), summary_.c_str());
  if (!details_.empty()) g_option_context_set_description(context.get(), details_.c_str());
  g_option_context_add_main_entries(context.get(), entries.data(), nullptr);

  Arguments words = arguments;
  std::vector<char*> pointers{program.data()};
  for (std::string& word : words) pointers.push_back(word.data());
  int count = static_cast<int>(pointers.size());
  pointers.push_back(nullptr);
  char** argv = pointers.data();
  g_autoptr(GError) error = nullptr;
  if (!g_option_context_parse(context.get(), &count, &argv, &error)) throw UsageError(error->message);

  for (std::size_t i = 0; i < options_.size(); ++i) {
    const auto& accept = options_[i].second;
    if (slots[i].present) accept({});
    for (gchar** value = slots[i].values; value && *value; ++value) accept(*value);
  }
  Arguments rest;
  for (gchar** value = operands.values; value && *value; ++value) rest.emplace_back(*value);
  return rest;
}

int parse_integer(const std::string& text, const std::string& what, int least, int most) {
  gint64 number = 0;
  if (!g_ascii_string_to_signed(text.c_str(), 10, least, most, &number, nullptr)) {
    throw UsageError(
        format("%s takes a whole number from %d to %d, not '%s'", what.c_str(), least, most, text.c_str()));
  }
  return static_cast<int>(number);
}

double parse_number(const std::string& text, const std::string& what, double least, double most) {
  char* end = nullptr;
  const double number = g_ascii_strtod(text.c_str(), &end);
  if (text.empty() || *end != '\0' || !(number >= least && number <= most)) {
    throw UsageError(
        format("%s takes a number from %g to %g, not '%s'", what.c_str(), least, most, text.c_str()));
  }
  return number;
}

std::pair<int, int> parse_size(const std::string& text, const std::string& what, int least, int most) {
  const std::size_t cross = text.find_first_of("xX");
  if (cross == std::string::npos) {
    throw UsageError(what + " takes two numbers joined by an x, not '" + text + "'");
  }
  const std::string side = "each side of " + what;
  return {parse_integer(text.substr(0, cross), side, least, most),
          parse_integer(text.substr(cross + 1), side, least, most)};
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts(1);
  for (const char letter : text) {
    if (letter == separator) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

}  // namespace resstac::cli
