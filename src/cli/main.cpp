#include <fmt/format.h>
#include <hdf5.h>
#include <malloc.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <vector>

#include "cli/commands.hpp"
#include "parallel/mpi_session.hpp"
#include "parallel/stop_signals.hpp"

namespace phstudy {
namespace {

/// For batch scripts, which cannot trust a launcher's exit status. They take a missing word for a run that
/// died.
void write_status_file(const std::string& word) {
  const char* path = std::getenv("PHSTUDY_STATUS_FILE");
  if (path != nullptr && launcher_rank().value_or(0) == 0) std::ofstream(path) << word << '\n';
}

ExitCode execute(const Command& command, bool speaks) {
  if (!command.parallel && !speaks) return ExitCode::success;
  std::optional<MpiSession> mpi;
  ExitCode status = ExitCode::unusable;
  try {
    if (command.parallel) {
      catch_stop_signals();
      mpi.emplace();
      write_status_file("started");
    }
    status = command.action();
  } catch (const std::bad_alloc&) {
    if (speaks) fmt::print(stderr, "phstudy: error: out of memory\n");
  } catch (const std::exception& error) {
    if (speaks) fmt::print(stderr, "phstudy: error: {}\n", error.what());
  }
  if (command.parallel) write_status_file(std::to_string(static_cast<int>(status)));
  return status;
}

/// Where ranks are known to share a command, the first speaks for all. Any other may have a command of its
/// own.
bool this_rank_speaks(const std::vector<Command>& commands, const char* program) {
  const auto shares_work = [](const Command& command) {
    return command.parallel && command.options->parsed();
  };
  return launcher_rank().value_or(0) == 0 ||
         !(ranks_share_command_line(program) || std::ranges::any_of(commands, shares_work));
}

ExitCode run_program(int argc, char** argv) {
  CLI::App app;
  const std::vector<Command> commands = add_commands(app);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    const bool speaks = this_rank_speaks(commands, argv[0]);
    if (speaks) app.exit(error);
    // A launcher ends all ranks at the first failure, so only the rank that explains it may fail.
    return error.get_exit_code() == 0 || !speaks ? ExitCode::success : ExitCode::unusable;
  }
  const bool speaks = this_rank_speaks(commands, argv[0]);
  for (const Command& command : commands) {
    if (command.options->parsed()) return execute(command, speaks);
  }
  if (!speaks) return ExitCode::success;
  fmt::print(stderr, "{}", app.help());
  return ExitCode::unusable;
}

}  // namespace
}  // namespace phstudy

int main(int argc, char** argv) {
  // HDF5's exit handler crashes on a file whose closing failed, as it does on a full disk.
  H5dont_atexit();
  // Past a file-size limit, a write then fails like any other instead of killing the process.
  std::signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
  // Keeps the fit's many temporaries on the heap, where reusing them costs no page faults.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
  try {
    return static_cast<int>(phstudy::run_program(argc, argv));
  } catch (const std::exception& error) {
    std::fprintf(stderr, "phstudy: error: %s\n", error.what());
    return static_cast<int>(phstudy::ExitCode::unusable);
  }
}
