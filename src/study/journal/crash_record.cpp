#include "study/journal/crash_record.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <system_error>

#include "io/results/part_file.hpp"
#include "parallel/stop_signals.hpp"

namespace phstudy {
namespace {

constexpr int crashes_allowed = 2, kills_allowed = 5, kills_alone_allowed = 2;
/// One kill is more likely a lost node than a guilty case, and small company costs a large job dearly.
constexpr int kills_before_isolation = 2;
/// Takes a thousand cases down to one in five runs, well within a job's requeues.
constexpr std::size_t company_divisor = 4;
/// SIGALRM ends a fit that overran its time limit without ever returning.
constexpr std::array fatal_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGALRM};

/// A marker file is two words: the key, and the fatal signal.
enum MarkerWord { key_word, signal_word };

std::atomic<int> marker_descriptor{-1};
std::array<struct sigaction, fatal_signals.size()> earlier_handlers;

void write_marker_word(MarkerWord word, std::uint64_t value) {
  // A marker that cannot be written only delays a verdict.
  [[maybe_unused]] const ssize_t ignored =
      ::pwrite(marker_descriptor, &value, sizeof value, static_cast<off_t>(word * sizeof value));
}

void clear_marker() { write_marker_word(key_word, 0); }

void restore_fatal_handlers() {
  for (std::size_t k = 0; k < fatal_signals.size(); ++k)
    sigaction(fatal_signals[k], &earlier_handlers[k], nullptr);
}

void note_fatal_signal(int number) {
  write_marker_word(signal_word, number);
  restore_fatal_handlers();
  raise(number);
}

}  // namespace

WorkMarker::WorkMarker(const std::filesystem::path& folder, const std::string& writer)
    : file_(folder / (writer + ".marker"), O_WRONLY | O_CREAT | O_TRUNC) {
  file_.write_at(0, std::string(2 * sizeof(std::uint64_t), '\0'));
  marker_descriptor = file_.descriptor();
  // When one rank dies mpirun sends the others SIGTERM, and their cases are not to blame.
  on_stop_signal(clear_marker);
  struct sigaction action {};
  action.sa_handler = note_fatal_signal;
  sigemptyset(&action.sa_mask);
  for (std::size_t k = 0; k < fatal_signals.size(); ++k)
    sigaction(fatal_signals[k], &action, &earlier_handlers[k]);
}

WorkMarker::~WorkMarker() {
  restore_fatal_handlers();
  on_stop_signal(nullptr);
  marker_descriptor = -1;
  ::unlink(file_.path().c_str());
}

void WorkMarker::begin(std::uint64_t key) const {
  write_marker_word(key_word, key);
  if (stop_signal() != 0) clear_marker();
}

void WorkMarker::end() const { clear_marker(); }

CrashHistory::CrashHistory(const std::filesystem::path& folder) {
  // For each run, its keys and their signals. The ranks of a grid die together, and count once.
  std::map<std::string, std::map<std::uint64_t, int>> runs;
  for (const auto& path : list_files(folder, ".marker")) {
    std::array<std::uint64_t, 2> words{};
    try {
      PosixFile(path, O_RDONLY).read_at(0, reinterpret_cast<char*>(words.data()), sizeof words);
    } catch (const std::system_error&) {
      continue;  // Its rank died before writing it, or belongs to a shard that has just ended.
    }
    if (words[key_word] == 0) continue;
    int& signal = runs[run_of(path)][words[key_word]];
    signal = std::max(signal, static_cast<int>(words[signal_word]));
  }
  for (const auto& run : runs) {
    const auto& in_flight = run.second;
    const bool crashed = std::ranges::any_of(in_flight, [](const auto& work) { return work.second != 0; });
    for (const auto& [key, signal] : in_flight) {
      // A crash explains the end of the other ranks.
      if (crashed && signal == 0) continue;
      Deaths& deaths = deaths_[key];
      if (crashed) {
        ++deaths.crashes;
        deaths.last_signal = signal;
      } else {
        ++deaths.kills;
        deaths.kills_alone += in_flight.size() == 1 ? 1 : 0;
        deaths.least_company = std::min(deaths.least_company, in_flight.size());
      }
    }
  }
}

std::optional<std::size_t> CrashHistory::largest_company(std::uint64_t key) const {
  const auto found = deaths_.find(key);
  if (found == deaths_.end() || found->second.kills < kills_before_isolation) return std::nullopt;
  return std::max<std::size_t>(1, found->second.least_company / company_divisor);
}

std::string CrashHistory::verdict(std::uint64_t key, bool count_kills) const {
  const auto found = deaths_.find(key);
  if (found == deaths_.end()) return {};
  const Deaths& deaths = found->second;
  if (deaths.last_signal == SIGALRM) return "it did not return long after its time limit";
  if (deaths.crashes >= crashes_allowed)
    return fmt::format("it crashed its rank in {} runs ({})", deaths.crashes, strsignal(deaths.last_signal));
  if (!count_kills || deaths.kills < kills_allowed || deaths.kills_alone < kills_alone_allowed) return {};
  return fmt::format("its rank was killed in {} runs, as happens when memory runs out", deaths.kills);
}

}  // namespace phstudy
