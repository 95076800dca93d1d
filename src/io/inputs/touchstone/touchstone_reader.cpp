#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "io/files/text.hpp"
#include "io/files/text_pieces.hpp"
#include "io/inputs/samples.hpp"
#include "io/inputs/touchstone/touchstone.hpp"
#include "io/inputs/touchstone/touchstone_header.hpp"
#include "io/inputs/touchstone/touchstone_ports.hpp"
#include "io/inputs/touchstone/touchstone_values.hpp"

namespace phstudy {
namespace touchstone {
namespace {

/// Frequency, least noise figure, magnitude and angle of the best source, and noise resistance.
constexpr std::size_t noise_numbers = 5;

/// A record is a frequency and its matrix. It starts on a new line and may wrap over any number of them.
class Parser {
 public:
  Parser(std::optional<Index> ports_in_name, const InputOptions& options, std::vector<std::string>& warnings)
      : ports_in_name_(ports_in_name), options_(options), warnings_(warnings) {}

  /// `text` ends with a line.
  void take_text(std::string_view text) {
    LineReader lines(text);
    while (const auto line = lines.next()) take_line(*line);
  }

  FrequencyResponse finish() {
    if (section_ == Section::information) refuse("[Begin Information] has no [End Information]");
    if (!record_.empty() && !(may_be_noise() && record_[0] * option_line_->hertz_per_unit <= hertz_.back())) {
      fail_at_line(record_line_,
                   fmt::format("the data ends after {} of this frequency's {} numbers; the file is "
                               "truncated, or does not have {} ports",
                               record_.size(), record_size_, ports_));
    }
    if (line_ == 0) refuse("the file is empty");
    if (hertz_.empty()) refuse("there are no samples");
    if (keywords_.frequencies && *keywords_.frequencies != std::ssize(hertz_)) {
      refuse(fmt::format("[Number of Frequencies] is {}, but the file holds {}{}", *keywords_.frequencies,
                         hertz_.size(),
                         *keywords_.frequencies > std::ssize(hertz_) ? "; it may be truncated" : ""));
    }
    FrequencyResponse response = assemble();
    const char parameter = option_line_->parameter;
    if (parameter != 's' && !keywords_.version_two) denormalize(response, parameter);
    if (parameter == 'h' || parameter == 'g') hybrid_to_scattering(response, parameter);
    if (!keywords_.mixed_mode_order.empty()) {
      if (parameter == 'h' || parameter == 'g' || !impedances_.empty()) {
        refuse(
            "[Mixed-Mode Order] cannot be combined with H or G parameters or with '! Port Impedance' "
            "comments");
      }
      mixed_mode_to_single_ended(response, keywords_.mixed_mode_order);
      warnings_.emplace_back("[Mixed-Mode Order]: the data is converted to single-ended ports");
    } else if (parameter == 's') {
      impedances_.apply(response, warnings_);
    }
    return response;
  }

 private:
  enum class Section { header, information, network, noise, ended };

  [[noreturn]] static void refuse(const std::string& cause) { throw std::invalid_argument(cause); }

  void take_line(std::string_view line) {
    ++line_;
    const std::size_t mark = line.find('!');
    if (const std::string_view content = trimmed(line.substr(0, mark)); !content.empty()) {
      impedances_.interrupt();
      try {
        take_content(content);
      } catch (const std::invalid_argument& error) {
        fail_at_line(line_, error.what());
      }
    }
    if (mark != std::string_view::npos && (section_ == Section::header || section_ == Section::network)) {
      impedances_.take_comment(line.substr(mark + 1), line_, record_line_ > 0);
    }
  }

  void take_content(std::string_view content) {
    if (section_ == Section::information) {
      if (content.front() == '[' && split_keyword(content).first == "endinformation")
        section_ = Section::header;
    } else if (section_ == Section::ended) {
      refuse("only comments may follow [End]");
    } else if (content.front() == '#') {
      take_option_line(content.substr(1));
    } else if (content.front() == '[') {
      take_keyword(content);
    } else if (section_ != Section::header || !keywords_.continue_list(content)) {
      take_numbers(content);
    }
  }

  void take_option_line(std::string_view text) {
    if (!option_line_) {
      option_line_ = parse_option_line(text);
      return;
    }
    bool same = false;
    try {
      same = parse_option_line(text) == *option_line_;
    } catch (const std::invalid_argument&) {
      return;  // A remark, which the specification also has ignored.
    }
    if (!same && !std::exchange(warned_of_option_line_, true)) {
      warnings_.push_back(fmt::format(
          "line {}: this option line differs from the first and is ignored, as the specification demands",
          line_));
    }
  }

  void take_keyword(std::string_view content) {
    const auto [name, argument] = split_keyword(content);
    if (name.empty()) refuse(fmt::format("{} is not a keyword in square brackets", quote(content)));
    if (name == "end") {
      section_ = Section::ended;
    } else if (name == "noisedata") {
      section_ = Section::noise;
    } else if (section_ != Section::header) {
      refuse(fmt::format("{} must come before the network data", quote(content)));
    } else if (name == "begininformation") {
      section_ = Section::information;
    } else if (name == "networkdata") {
      start_network();
      if (!argument.empty()) take_numbers(argument);
    } else {
      keywords_.set(name, argument);
    }
  }

  void start_network() {
    section_ = Section::network;
    if (!option_line_) option_line_ = stated_option_line(options_);
    const auto ports = keywords_.ports ? keywords_.ports : ports_in_name_ ? ports_in_name_ : options_.ports;
    if (!ports) {
      refuse(keywords_.version_two ? "[Number of Ports] is missing"
                                   : "the port count is unknown; name the file *.s<ports>p, or state " +
                                         spelling_of_option("ports"));
    }
    ports_ = *ports;
    if (ports_ < 1) refuse("there are no ports");
    check_device_size(ports_, 1);
    if ((option_line_->parameter == 'h' || option_line_->parameter == 'g') && ports_ != 2) {
      refuse(fmt::format("H and G parameters describe two ports, not {}", ports_));
    }
    if (!keywords_.reference.empty() && std::ssize(keywords_.reference) != ports_) {
      refuse(fmt::format("[Reference] has {} values for {} ports", keywords_.reference.size(), ports_));
    }
    z0_ = reference_of_ports(keywords_.reference.empty() ? option_line_->resistances : keywords_.reference,
                             ports_, "the option line");
    const bool full = keywords_.matrix == MatrixFormat::full;
    record_size_ = static_cast<std::size_t>(1 + (full ? 2 * ports_ * ports_ : ports_ * (ports_ + 1)));
    if (keywords_.version_two && ports_ == 2 && full && !keywords_.two_port_by_column) {
      warnings_.emplace_back("[Two-Port Data Order] is missing; version 1's order 21_12 is taken");
    }
  }

  /// Version 1 does not mark a two-port's noise data. A lower frequency is no proof of it, since sweeps may
  /// be unsorted; lines of five numbers that make no record of nine are.
  [[nodiscard]] bool may_be_noise() const {
    return !keywords_.version_two && ports_ == 2 && !hertz_.empty() && record_.size() == noise_numbers &&
           record_lines_ == 1;
  }

  void take_numbers(std::string_view content) {
    numbers_.clear();
    if (const auto word = append_numbers(content, numbers_)) {
      refuse(
          fmt::format("{} is not a number{}", quote(*word),
                      section_ == Section::header ? "; in a Touchstone file, comments start with '!'" : ""));
    }
    if (numbers_.empty()) return;
    if (section_ == Section::header) start_network();
    if (may_be_noise() && numbers_.size() == noise_numbers) {
      record_.clear();
      section_ = Section::noise;
    }
    if (section_ == Section::noise) {
      if (keywords_.version_two || numbers_.size() == noise_numbers) return;
      refuse(fmt::format("{} numbers follow the noise data, whose lines have 5, from line {}",
                         numbers_.size(), record_line_));
    }
    if (record_.empty()) {
      record_line_ = line_;
      record_lines_ = 0;
    }
    ++record_lines_;
    record_.insert(record_.end(), numbers_.begin(), numbers_.end());
    // Three lines of a one-port hold as many numbers as one of a two-port.
    const bool narrower_records = record_lines_ > 1 && numbers_.size() > 1 && !keywords_.frequencies &&
                                  record_lines_ * numbers_.size() == record_size_ &&
                                  record_.size() == record_size_;
    if (record_.size() > record_size_ || narrower_records) {
      refuse(fmt::format(
          "the frequency on line {} is not followed by the {} numbers that {} {}; some are missing or "
          "extra, or the port count is wrong",
          record_line_, record_size_ - 1, ports_, ports_ == 1 ? "port needs" : "ports need"));
    }
    if (record_.size() == record_size_) close_record();
  }

  void close_record() {
    check_device_size(ports_, std::ssize(hertz_) + 1);
    const double hertz = record_[0] * option_line_->hertz_per_unit;
    if (!std::isfinite(hertz)) refuse("the frequency is NaN or infinite");
    if (hertz < 0.0) refuse(fmt::format("the frequency is negative ({:g} Hz)", hertz));
    for (std::size_t k = 1; k < record_.size(); ++k) {
      const bool zero_in_decibels =
          k % 2 == 1 && option_line_->format == ValueFormat::db && record_[k] == -infinity;
      if (!std::isfinite(record_[k]) && !zero_in_decibels)
        refuse(fmt::format("the sample at {:g} Hz holds NaN or infinity", hertz));
    }
    place_record(std::ssize(hertz_));
    hertz_.push_back(hertz);
    record_.clear();
  }

  void place_record(Index k) {
    // Reallocating moves pages, and does not copy them.
    if (k == pairs_.cols()) pairs_.conservativeResize(ports_ * ports_, k + k / 8 + 1);
    Eigen::Map<ComplexMatrix> sample(pairs_.col(k).data(), ports_, ports_);
    const bool full = keywords_.matrix == MatrixFormat::full;
    const bool by_column = ports_ == 2 && keywords_.two_port_by_column.value_or(true);
    auto number = record_.begin() + 1;
    for (Index row = 0; row < ports_; ++row) {
      const Index first = keywords_.matrix == MatrixFormat::upper ? row : 0;
      const Index last = keywords_.matrix == MatrixFormat::lower ? row : ports_ - 1;
      for (Index column = first; column <= last; ++column, number += 2) {
        if (!full || !by_column) sample(row, column) = {number[0], number[1]};
        if (!full || by_column) sample(column, row) = {number[0], number[1]};
      }
    }
  }

  FrequencyResponse assemble() {
    pairs_.conservativeResize(Eigen::NoChange, std::ssize(hertz_));
    convert_pairs(pairs_, option_line_->format, options_, warnings_);
    return {parameter_named({&option_line_->parameter, 1}).value_or(Parameter::S),
            Eigen::Map<const Vector>(hertz_.data(), std::ssize(hertz_)),
            std::move(pairs_),
            z0_,
            {}};
  }

  std::optional<Index> ports_in_name_;
  const InputOptions& options_;
  std::vector<std::string>& warnings_;

  Section section_ = Section::header;
  std::optional<OptionLine> option_line_;
  bool warned_of_option_line_ = false;
  Keywords keywords_;
  PortImpedances impedances_;
  Index ports_ = 0;
  Vector z0_;

  std::size_t line_ = 0, record_line_ = 0, record_lines_ = 0, record_size_ = 0;
  std::vector<double> numbers_, record_, hertz_;
  /// The two numbers of each value, laid out like FrequencyResponse::values, with room for more samples.
  ComplexMatrix pairs_;
};

}  // namespace
}  // namespace touchstone

std::optional<Index> ports_in_extension(std::string_view extension) {
  const std::string lower = lowercase(extension);
  if (lower.size() < 4 || lower.find_first_of("szyhg") != 1 || lower.back() != 'p') return std::nullopt;
  return parse_count(lower.substr(2, lower.size() - 3));
}

bool starts_like_touchstone(std::string_view text) {
  LineReader lines(text);
  while (const auto line = lines.next()) {
    const std::string_view content = trimmed(line->substr(0, line->find('!')));
    if (content.empty()) continue;
    if (content.front() == '[') return touchstone::split_keyword(content).first == "version";
    if (content.front() != '#' || content.size() == 1) return false;
    try {
      touchstone::parse_option_line(content.substr(1));
      return true;
    } catch (const std::invalid_argument&) {
      return false;
    }
  }
  return false;
}

FrequencyResponse read_touchstone(std::string_view text, std::optional<Index> ports_in_name,
                                  const InputOptions& options, std::vector<std::string>& warnings) {
  touchstone::Parser parser(ports_in_name, options, warnings);
  parser.take_text(text);
  return parser.finish();
}

FrequencyResponse read_touchstone_file(const std::filesystem::path& file, const InputOptions& options,
                                       std::vector<std::string>& warnings) {
  touchstone::Parser parser(ports_in_extension(file.extension().string()), options, warnings);
  read_text_pieces(file, [&](std::string_view text) { parser.take_text(text); });
  return parser.finish();
}

}  // namespace phstudy
