#include "cli/export_grid.hpp"

#include <fmt/format.h>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

/// "2.5 GHz", "10MHz", or a number of hertz.
double hertz_in_argument(std::string_view text, std::string_view source) {
  text = trimmed(text);
  std::size_t length = text.size();
  while (length > 0 && (is_letter(text[length - 1]) || text[length - 1] == '/')) --length;
  const auto unit = length == text.size() ? std::optional(1.0) : hertz_per(text.substr(length));
  const auto number = parse_number(trimmed(text.substr(0, length)));
  if (!unit || !number || *number < 0.0 || !std::isfinite(*number * *unit) ||
      text.find(',') != std::string_view::npos) {
    throw std::runtime_error(
        fmt::format("{}: {} is not a frequency; write a number that is not negative, with a decimal point, "
                    "and Hz, kHz, MHz, GHz, THz or rad/s",
                    source, quote(text)));
  }
  return *number * *unit;
}

std::vector<double> hertz_in_file(const std::string& path) {
  std::string text;
  try {
    text = decode_text(read_bytes(path, 64 * limits::samples));
  } catch (const std::invalid_argument& error) {
    throw std::runtime_error(fmt::format("{}: {}", path, error.what()));
  }
  std::vector<double> hertz;
  LineReader lines(text);
  while (const auto line = lines.next()) {
    const std::string_view content = trimmed(line->substr(0, line->find_first_of("#!")));
    if (!content.empty())
      hertz.push_back(hertz_in_argument(content, fmt::format("{}: line {}", path, lines.number())));
  }
  if (hertz.empty()) throw std::runtime_error(path + ": it lists no frequencies");
  return hertz;
}

}  // namespace

void ExportGrid::add_flags(CLI::App& command, const std::string& group) {
  const std::vector<CLI::Option*> sweep{
      command.add_option("--from", from_,
                         "First frequency of a sweep, such as 0 or '10 MHz' (default: the band's)"),
      command.add_option("--to", to_, "Last frequency of a sweep (default: the band's)"),
      command.add_option("--points", points_, "Frequencies in the sweep (default: 1001)")
          ->check(CLI::Range(Index{2}, limits::samples)),
      command.add_option("--spacing", spacing_, "Of the sweep (default: linear)")
          ->check(CLI::IsMember({"linear", "log"}))};
  CLI::Option* list =
      command.add_option("--frequencies", list_, "Frequencies separated by commas: '0, 1 MHz, 2.4 GHz'");
  CLI::Option* file =
      command.add_option("--frequency-file", list_file_, "A text file with one frequency a line");
  for (CLI::Option* option : sweep) option->group(group)->excludes(list)->excludes(file);
  for (CLI::Option* end : {sweep[0], sweep[1]}) end->type_name("FREQUENCY");
  list->group(group)->type_name("LIST");
  file->group(group)->type_name("FILE")->excludes(list);
}

void ExportGrid::resolve() {
  if (!from_.empty()) from_hz_ = hertz_in_argument(from_, "--from");
  if (!to_.empty()) to_hz_ = hertz_in_argument(to_, "--to");
  if (!list_file_.empty()) listed_ = hertz_in_file(list_file_);
  if (!list_.empty()) {
    for (const std::string& item : split(list_, ','))
      listed_.push_back(hertz_in_argument(item, "--frequencies"));
  }
  std::sort(listed_.begin(), listed_.end());
  listed_.erase(std::unique(listed_.begin(), listed_.end()), listed_.end());
}

Vector ExportGrid::hertz(const ExportedModel& exported) const {
  if (!listed_.empty()) {
    check_device_size(exported.z0.size(), std::ssize(listed_));
    return Eigen::Map<const Vector>(listed_.data(), std::ssize(listed_));
  }
  const Vector& fitted = exported.hertz;
  if (!from_hz_ && !to_hz_ && points_ == 0 && spacing_.empty() && fitted.size() > 0) return fitted;

  const bool logarithmic = spacing_ == "log";
  const bool skips_dc = logarithmic && fitted.size() > 1 && fitted[0] == 0.0;
  const double from = from_hz_.value_or(skips_dc ? fitted[1] : exported.f_min_hz),
               to = to_hz_.value_or(exported.f_max_hz);
  if (!(from < to))
    throw std::runtime_error(
        fmt::format("the sweep would run from {:g} to {:g} Hz; --from must be below --to", from, to));
  if (logarithmic && from == 0.0) throw std::runtime_error("a logarithmic sweep cannot start at 0 Hz");
  const Index points = points_ > 0 ? points_ : 1001;
  check_device_size(exported.z0.size(), points);
  Vector hertz(points);
  for (Index k = 0; k + 1 < points; ++k) {
    const auto step = static_cast<double>(k), steps = static_cast<double>(points - 1);
    hertz[k] = logarithmic ? from * std::pow(to / from, step / steps) : from + (to - from) * step / steps;
  }
  hertz[points - 1] = to;
  return hertz;
}

}  // namespace phstudy
