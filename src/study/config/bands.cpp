#include "study/config/bands.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "study/config/ranges.hpp"

namespace phstudy {
namespace {

constexpr std::size_t most_bands = 1000;

/// `span` itself, or the parts NAME_1, NAME_2, ... that `split` of `map` asks for.
std::vector<Band> parts_of_span(const Band& span, const YamlValue& map) {
  const YamlValue* split = map.find("split");
  if (split == nullptr) {
    if (const YamlValue* spacing = map.find("spacing")) spacing->fail("it applies only with 'split'");
    return {span};
  }
  const auto count = static_cast<std::size_t>(split->integer(1, most_bands));
  const bool logarithmic = has_log_spacing(map);
  if (!std::isfinite(span.to_hz) || span.to_hz == span.from_hz) split->fail("it needs a 'to' above 'from'");
  if (logarithmic && span.from_hz == 0.0) split->fail("log spacing needs a 'from' above 0 Hz");
  const std::vector<double> edges = spaced_points(span.from_hz, span.to_hz, count + 1, logarithmic);
  if (!std::ranges::is_sorted(edges)) split->fail("the span is too narrow or too wide to split");
  // Leading zeros keep the parts in order wherever names are sorted.
  const std::size_t digits = std::to_string(count).size();
  if (span.name.size() + 1 + digits > limits::name_bytes) split->fail("the name leaves no room for a number");
  std::vector<Band> parts;
  for (std::size_t k = 0; k < count; ++k)
    parts.push_back({fmt::format("{}_{:0{}}", span.name, k + 1, digits), edges[k], edges[k + 1]});
  return parts;
}

}  // namespace

DevicePatterns read_device_patterns(const YamlValue& map) {
  DevicePatterns patterns;
  if (const YamlValue* devices = map.find("devices")) {
    for (const YamlValue& item : devices->items()) patterns.push_back(item.text());
  }
  return patterns;
}

const std::string& read_name(const YamlValue& value, std::string_view forbidden) {
  const std::string& name = value.text();
  if (name.size() > limits::name_bytes) value.fail(fmt::format("longer than {} bytes", limits::name_bytes));
  if (name.find_first_of(forbidden) != std::string::npos || std::ranges::any_of(name, is_control)) {
    value.fail(fmt::format("{} cannot hold a control character or any of {}", quote(name), forbidden));
  }
  return name;
}

std::vector<StudyBand> read_bands(const YamlValue& list, const Sweep& common) {
  std::vector<StudyBand> bands;
  std::set<std::string> names;
  for (const YamlValue& item : list.items()) {
    item.allow_keys({"name", "from", "to", "split", "spacing", "devices", "fit"});
    StudyBand span{{}, read_device_patterns(item), common, item.place()};
    span.band.name = read_name(item.at("name"), "/@,");
    read_frequency_range(item, span.band.from_hz, span.band.to_hz);
    if (const YamlValue* fit = item.find("fit")) span.fit.read(*fit);
    for (const Band& part : parts_of_span(span.band, item)) {
      if (!names.insert(part.name).second) item.fail(fmt::format("two bands are named {}", quote(part.name)));
      bands.emplace_back(span).band = part;
    }
    if (bands.size() > most_bands) list.fail(fmt::format("more than {} bands", most_bands));
  }
  return bands;
}

}  // namespace phstudy
