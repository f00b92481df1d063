#include "output/summary.hpp"

#include <fmt/format.h>

#include <cmath>
#include <string_view>

namespace crkfr::app::detail {
namespace {

/// The length of the UTF-8 character that starts `text`, or zero if it is malformed.
std::size_t character_length(std::string_view text) {
  const auto byte = [&](std::size_t i) {
    return i < text.size() ? static_cast<unsigned char>(text[i]) : 0;
  };
  const int lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xc2 || lead > 0xf4) return 0;
  // These ranges rule out overlong forms, surrogates and what lies beyond Unicode.
  if ((lead == 0xe0 && byte(1) < 0xa0) || (lead == 0xed && byte(1) > 0x9f)) return 0;
  if ((lead == 0xf0 && byte(1) < 0x90) || (lead == 0xf4 && byte(1) > 0x8f)) return 0;
  const std::size_t length = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xc0) != 0x80) return 0;
  }
  return length;
}

/// Messages quote paths, which can be any bytes. Those outside UTF-8 are read as Latin-1.
std::string json_string(std::string_view text) {
  std::string result = "\"";
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text.front());
    const std::size_t length = character_length(text);
    if (length == 0 || lead < 0x20 || lead == '"' || lead == '\\') {
      result += fmt::format("\\u{:04x}", lead);
      text.remove_prefix(1);
    } else {
      result += text.substr(0, length);
      text.remove_prefix(length);
    }
  }
  return result + '"';
}

std::string json_number(double value) {
  return std::isfinite(value) ? fmt::format("{}", value) : "null";
}

std::string_view status_name(ExitStatus status) {
  if (status == ExitStatus::done) return "done";
  return status == ExitStatus::stopped ? "stopped" : "failed";
}

}  // namespace

std::string summary_json(const RunResult& result, int ranks) {
  std::string text = "{\n  \"status\": " + json_string(status_name(result.status));
  const auto add = [&](std::string_view key, const auto& value) {
    text += fmt::format(",\n  \"{}\": {}", key, value);
  };
  if (!result.message.empty()) add("message", json_string(result.message));
  add("time", json_number(result.progress.time));
  add("steps", result.progress.steps);
  add("rejected_steps", result.progress.rejected_steps);
  add("tolerated_violations", result.progress.tolerated_violations);
  add("points", result.points);
  add("elements", result.elements);
  add("element_steps", result.progress.element_steps);
  add("ranks", ranks);
  add("step_seconds", json_number(result.step_seconds));
  add("adapt_seconds", json_number(result.adapt_seconds));
  add("ns_per_point_step", json_number(result.ns_per_point_step));

  std::string errors;
  for (const ErrorNorms& norms : result.errors) {
    errors += fmt::format(R"({}    {}: {{"l1": {}, "l2": {}, "linf": {}}})",
                          errors.empty() ? "" : ",\n", json_string(norms.variable),
                          json_number(norms.l1), json_number(norms.l2), json_number(norms.linf));
  }
  if (!errors.empty()) add("errors", "{\n" + errors + "\n  }");
  return text + "\n}\n";
}

}  // namespace crkfr::app::detail
