// The commands that describe the program: `help` and `completion`.
#include <fmt/format.h>

#include <cstdio>
#include <memory>
#include <system_error>

#include "cli/commands.hpp"
#include "cli/help/usage.hpp"

namespace phstudy {
namespace {

ExitCode print_description(const std::string& text) {
  fmt::print("{}", text);
  if (std::fflush(stdout) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write the text");
  return ExitCode::success;
}

}  // namespace

Command add_completion_command(CLI::App& app) {
  const auto shell = std::make_shared<std::string>();
  CLI::App* command =
      app.add_subcommand("completion", "Print the script that lets a shell complete with Tab");
  command->add_option("SHELL", *shell, "bash or zsh")->required()->check(CLI::IsMember({"bash", "zsh"}));
  command->footer(
      "An installed phstudy has these scripts in place already.\n"
      "Example, for ~/.bashrc:\n  source <(phstudy completion bash)");
  return {command, [shell, &app] {
            return print_description((*shell == "bash" ? bash_completion : zsh_completion)(usage_of(app)));
          }};
}

Command add_help_command(CLI::App& app) {
  const auto topic = std::make_shared<std::string>();
  CLI::App* command = app.add_subcommand("help", "Explain a command, with examples");
  std::vector<std::string> names;
  for (const CommandUsage& known : usage_of(app).commands) names.push_back(known.name);
  CLI::Option* chosen =
      command->add_option("COMMAND", *topic, "Without one, list the commands")->check(CLI::IsMember(names));
  const CLI::Option* man =
      command->add_flag("--man")->description("Print the man page, in roff")->excludes(chosen);
  command->footer("Examples:\n  phstudy help fit\n  phstudy help --man | man -l -");
  return {command, [topic, man, &app] {
            const CommandUsage usage = usage_of(topic->empty() ? app : *app.get_subcommand(*topic));
            return print_description(man->count() > 0 ? man_page(usage) : help_text(usage));
          }};
}

}  // namespace phstudy
