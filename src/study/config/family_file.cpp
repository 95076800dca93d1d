#include "study/config/family_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "generate/device_series.hpp"
#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/device_file.hpp"
#include "io/inputs/samples.hpp"
#include "study/config/ranges.hpp"
#include "study/config/yaml_input.hpp"

namespace phstudy {
namespace {

/// A file with this mark can be made again, so replacing it loses nothing.
constexpr std::string_view generate_mark = "phstudy generate";

template <typename Named>
std::vector<std::string_view> names_among(const std::vector<Named>& things) {
  std::vector<std::string_view> names;
  for (const Named& thing : things) names.emplace_back(thing.name);
  return names;
}

double read_knob_value(const YamlValue& yaml, const Knob& knob) {
  if (knob.whole) return static_cast<double>(yaml.integer(std::llround(knob.least), std::llround(knob.most)));
  const double value = yaml.number();
  if (value < knob.least) yaml.fail(fmt::format("must be at least {:g}, not {:g}", knob.least, value));
  if (value > knob.most) yaml.fail(fmt::format("must be at most {:g}, not {:g}", knob.most, value));
  return value;
}

Distribution read_distribution(const YamlValue& yaml, const Knob& knob) {
  const std::vector<std::string_view> kinds{"uniform", "log_uniform", "normal"};
  yaml.allow_keys(kinds);
  if (yaml.entries().size() != 1) yaml.fail("needs exactly one of uniform, log_uniform and normal");
  const YamlValue& law = yaml.entries()[0];
  const auto kind = static_cast<Distribution::Kind>(std::ranges::find(kinds, law.key()) - kinds.begin());
  const auto numbers = law.items();
  if (kind == Distribution::Kind::normal) {
    if (numbers.size() != 2 || numbers[1].number() < 0.0) law.fail("needs [mean, standard deviation]");
    return {kind, read_knob_value(numbers[0], knob), numbers[1].number()};
  }
  if (numbers.size() != 2) law.fail("needs [lowest, highest]");
  const double low = read_knob_value(numbers[0], knob), high = read_knob_value(numbers[1], knob);
  if (low > high) law.fail("needs [lowest, highest], in that order");
  if (kind == Distribution::Kind::log_uniform && low <= 0.0) law.fail("needs positive bounds");
  return {kind, low, high};
}

Variation read_variation(const YamlValue& yaml, const Knob& knob) {
  if (yaml.is_map()) return read_distribution(yaml, knob);
  std::vector<double> grid;
  for (const YamlValue& item : yaml.items()) grid.push_back(read_knob_value(item, knob));
  return grid;
}

void read_frequency_sweep(const YamlValue& yaml, FrequencySweep& sweep) {
  yaml.allow_keys({"from", "to", "samples", "spacing"});
  if (const auto* from = yaml.find("from")) sweep.from_hz = from->hertz();
  if (const auto* to = yaml.find("to")) sweep.to_hz = to->hertz();
  if (const auto* samples = yaml.find("samples")) sweep.samples = samples->integer(2, limits::samples);
  if (yaml.find("spacing") != nullptr) sweep.logarithmic = has_log_spacing(yaml);
  if (sweep.from_hz >= sweep.to_hz) {
    yaml.fail(fmt::format("from ({:g} Hz) must be below to ({:g} Hz)", sweep.from_hz, sweep.to_hz));
  }
  if (sweep.logarithmic && sweep.from_hz == 0.0)
    yaml.fail("log spacing cannot start at 0 Hz; use spacing: linear");
}

DeviceSeries read_device_series(const YamlValue& yaml) {
  yaml.allow_keys({"name", "family", "parameters", "draws", "sweep", "response", "z0", "noise", "noise_model",
                   "feedthrough"});
  const Family& family = families()[yaml.at("family").choice(names_among(families()))];
  const auto* name = yaml.find("name");
  DeviceSeries series(name != nullptr ? name->text() : family.name, family);

  if (const auto* knobs = yaml.find("parameters")) {
    if (family.knobs.empty() && !knobs->entries().empty()) knobs->fail(family.name + " has none");
    knobs->allow_keys(names_among(family.knobs));
    for (const Knob& knob : family.knobs) {
      if (const auto* given = knobs->find(knob.name))
        series.variations[knob.name] = read_variation(*given, knob);
    }
  }
  if (const auto* noise = yaml.find("noise"))
    series.variations["noise"] = read_variation(*noise, noise_knob());
  if (const auto* model = yaml.find("noise_model")) {
    series.noise_model = static_cast<NoiseModel>(model->choice({"uniform", "relative"}));
  }
  if (const auto* draws = yaml.find("draws")) series.draws = draws->integer(1, limits::devices_per_file);
  if (const auto* sweep = yaml.find("sweep")) read_frequency_sweep(*sweep, series.sweep);
  if (const auto* response = yaml.find("response")) {
    series.parameter = static_cast<Parameter>(response->choice({"S", "Z", "Y"}));
  }
  if (const auto* z0 = yaml.find("z0")) series.z0 = read_knob_value(*z0, {"z0", 50.0, 1e-30, infinity, ""});
  if (const auto* known = yaml.find("feedthrough"))
    series.known_feedthrough = known->choice({"unknown", "known"}) == 1;
  return series;
}

YamlValue parse_family_file(const std::filesystem::path& path) {
  try {
    return YamlValue::parse(decode_text(read_bytes(path, limits::study_file_bytes)), path);
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace

std::size_t generate_device_file(const std::filesystem::path& family_file,
                                 const std::filesystem::path& output, const GenerateOptions& options) {
  const YamlValue yaml = parse_family_file(family_file);
  yaml.allow_keys({"seed", "devices"});
  const auto* seed = yaml.find("seed");
  const std::uint64_t own_seed =
      seed != nullptr ? seed->integer(0, std::numeric_limits<std::int64_t>::max()) : 1;
  const auto entries = yaml.at("devices").items();

  std::vector<DeviceSeries> all;
  std::set<std::string> names;
  double count = 0.0;
  for (const YamlValue& entry : entries) {
    DeviceSeries& series = all.emplace_back(read_device_series(entry));
    series.seed = options.seed.value_or(own_seed);
    if (!names.insert(series.name).second)
      entry.fail(quote(series.name) + " is taken; give each entry its own name");
    count += series.size();
    if (count > limits::devices_per_file) {
      entry.fail(fmt::format("makes {:g} devices; a file holds at most {}", count, limits::devices_per_file));
    }
  }

  std::error_code ignored;
  if (std::filesystem::equivalent(family_file, output, ignored)) {
    throw std::runtime_error(fmt::format("{}: the output would replace the family file", output.string()));
  }
  if (!options.force && std::filesystem::is_regular_file(output, ignored) &&
      !std::filesystem::is_empty(output, ignored) && !is_marked_device_file(output, generate_mark)) {
    throw std::runtime_error(
        fmt::format("{}: exists and was not written by phstudy generate; choose another name, or use phstudy "
                    "generate --force",
                    output.string()));
  }
  if (output.has_parent_path()) std::filesystem::create_directories(output.parent_path(), ignored);

  DeviceFileWriter writer(output);
  writer.mark(generate_mark);
  for (std::size_t k = 0; k < all.size(); ++k) {
    for (Index index = 0; index < std::lround(all[k].size()); ++index) {
      try {
        const Device device = all[k].device(index);
        check_device_name(device.name);
        writer.add(device);
      } catch (const std::invalid_argument& error) {
        entries[k].fail(fmt::format("device {} of {}: {}", index + 1, quote(all[k].name), error.what()));
      }
    }
  }
  writer.commit();
  return static_cast<std::size_t>(count);
}

}  // namespace phstudy
