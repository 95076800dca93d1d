#include "cli/help/mistakes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "cli/help/usage.hpp"
#include "io/files/spelling.hpp"
#include "io/files/text.hpp"

namespace phstudy {
namespace {

std::vector<std::string_view> flags_in(const CommandUsage& command) {
  std::vector<std::string_view> flags;
  for (const ArgumentUsage& argument : command.arguments)
    flags.insert(flags.end(), argument.flags.begin(), argument.flags.end());
  return flags;
}

std::string unknown_command(const std::string& word, const CommandUsage& program) {
  std::vector<std::string_view> names;
  for (const CommandUsage& command : program.commands) names.push_back(command.name);
  std::error_code ignored;
  if (std::filesystem::is_regular_file(word, ignored)) {
    return fmt::format("{} is a file; put a command before it, such as {}", quote(word),
                       word.ends_with(".yaml") || word.ends_with(".yml") ? "run" : "fit");
  }
  return fmt::format("unknown command {}{}; the commands are {}", quote(word), did_you_mean(word, names),
                     fmt::join(names, ", "));
}

std::string unknown_flag(const std::string& word, const CommandUsage& command, const CommandUsage& program) {
  const std::string flag = word.substr(0, word.find('='));
  std::vector<std::string_view> owners;
  for (const CommandUsage& other : program.commands) {
    if (std::ranges::count(flags_in(other), flag) > 0) owners.push_back(other.name);
  }
  if (owners.empty())
    return fmt::format("unknown flag {}{}", quote(flag), did_you_mean(flag, flags_in(command)));
  return fmt::format("{} is a flag of {}, and {}", flag, fmt::join(owners, ", "),
                     command.commands.empty() ? "not of " + command.name : "goes after the command");
}

/// Empty unless `complaint` is that a value is not one of the choices.
std::string unknown_choice(const CLI::App& command, std::string_view complaint) {
  for (const ArgumentUsage& argument : usage_of(command).arguments) {
    const std::string name = argument.flags.empty() ? argument.placeholder : argument.flags.back();
    const std::size_t start = name.size() + 2, end = complaint.rfind(" not in {");
    if (!complaint.starts_with(name + ": ") || end == std::string_view::npos) continue;
    const std::string_view value = complaint.substr(start, end - start);
    const std::vector<std::string_view> choices(argument.choices.begin(), argument.choices.end());
    return fmt::format("{}: unknown value {}{}; the choices are {}", name, quote(value),
                       did_you_mean(value, choices), fmt::join(choices, ", "));
  }
  return "";
}

/// A word that was not understood comes first: a mistyped --output also makes that flag seem to be missing.
std::string cause_of_mistake(const CLI::App& app, const CLI::App& chosen, const CLI::Error& error) {
  const CommandUsage program = usage_of(app);
  for (const CLI::App* command : {&app, &chosen}) {
    for (const std::string& word : command->remaining()) {
      if (word == "--") continue;
      if (word.size() > 1 && word.starts_with('-')) return unknown_flag(word, usage_of(*command), program);
      if (command == &app) return unknown_command(word, program);
      return fmt::format("one argument too many: {}; a value with a space needs quotes", quote(word));
    }
  }
  const std::string choice = unknown_choice(chosen, error.what());
  return choice.empty() ? printable(error.what()) : choice;
}

}  // namespace

std::string explain_mistake(const CLI::App* program, const CLI::Error& error) {
  const auto chosen = program->get_subcommands();
  return fmt::format("phstudy: error: {}\nSee 'phstudy help{}'.\n",
                     cause_of_mistake(*program, chosen.empty() ? *program : *chosen.front(), error),
                     chosen.empty() ? "" : " " + chosen.front()->get_name());
}

}  // namespace phstudy
