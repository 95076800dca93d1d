#include "study/run/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>

#include "parallel/mpi_session.hpp"

namespace phstudy {
namespace {

bool errors_go_to_terminal() {
  if (!launcher_rank()) return isatty(STDERR_FILENO) != 0;
  // A rank writes into a pipe to its launcher, so it is the launcher's own stream that counts.
  std::error_code ignored;
  const std::string stream = std::filesystem::read_symlink(fmt::format("/proc/{}/fd/2", getppid()), ignored);
  return stream.starts_with("/dev/pts/") || stream.starts_with("/dev/tty");
}

/// Unlike fmt::print, it does not throw when the log's disk is full.
void write_to_log(const std::string& text) { std::fputs(text.c_str(), stderr); }

std::string case_progress_text(const CaseProgress& now) {
  std::string text = fmt::format("; {}: {}", now.id, now.stage);
  if (now.order > 0) text += fmt::format(", order {}", now.order);
  if (now.order > 0 && !std::isnan(now.error)) text += fmt::format(", error {:.1e}", now.error);
  return text;
}

}  // namespace

Tally& Tally::operator+=(const Tally& other) {
  cases += other.cases;
  failed += other.failed;
  estimated_seconds += other.estimated_seconds;
  measured_seconds += other.measured_seconds;
  return *this;
}

Progress::Progress(ProgressStyle style, std::size_t reused, const Tally& total)
    : style_(style), reused_(reused), total_(total) {
  if (style_ == ProgressStyle::automatic)
    style_ = errors_go_to_terminal() ? ProgressStyle::bar : ProgressStyle::lines;
  next_seconds_ = style_ == ProgressStyle::bar ? 0.3 : 2.0;
}

Progress::~Progress() {
  if (bar_shown_) write_to_log("\r\033[K");
}

void Progress::update(const Tally& done, const CaseProgress* oldest) {
  const double elapsed = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  if (style_ == ProgressStyle::none || elapsed < next_seconds_ || total_.cases == 0) return;
  // Weighing by estimated cost allows for the largest cases coming first.
  const double share = std::clamp(done.estimated_seconds / total_.estimated_seconds, 0.0, 1.0);
  const std::string text = fmt::format(
      "{}/{} cases{}, {} gone{}{}", reused_ + done.cases, reused_ + total_.cases,
      done.failed > 0 ? fmt::format(" ({} failed)", done.failed) : "", duration_text(elapsed),
      share > 0.0 ? fmt::format(", about {} left", duration_text(elapsed * (1.0 - share) / share)) : "",
      oldest != nullptr ? case_progress_text(*oldest) : "");
  if (style_ == ProgressStyle::bar) {
    constexpr int width = 16;
    // With wrapping off, a narrow terminal cuts the line instead of scrolling.
    write_to_log(fmt::format("\033[?7l\r[{:<{}}] {}\033[K\033[?7h",
                             std::string(static_cast<std::size_t>(share * width), '#'), width, text));
    bar_shown_ = true;
    next_seconds_ = elapsed + 0.2;
  } else {
    tell(text);
    next_seconds_ = elapsed + std::clamp(elapsed / 4.0, 5.0, 300.0);
  }
}

std::string duration_text(double seconds) {
  if (seconds < 0.9995) return fmt::format("{:.0f} ms", seconds * 1e3);
  const auto in_unit = [](double value, std::string_view unit) {
    return fmt::format("{:.{}f} {}", value, value < 9.95 ? 1 : 0, unit);
  };
  if (seconds < 120.0) return in_unit(seconds, "s");
  return seconds < 7200.0 ? in_unit(seconds / 60.0, "min") : in_unit(seconds / 3600.0, "h");
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void tell(std::string_view message) { write_to_log(fmt::format("phstudy: {}\n", message)); }

void tell_warnings(const std::vector<std::string>& warnings) {
  const std::size_t shown = std::min<std::size_t>(warnings.size(), 20);
  for (std::size_t k = 0; k < shown; ++k) tell("warning: " + warnings[k]);
  if (shown < warnings.size())
    tell(fmt::format("and {} more warnings, which 'phstudy check' lists", warnings.size() - shown));
}

}  // namespace phstudy
