#include "cli/help/usage.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cctype>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

/// CLI11 writes an option's type as "TYPE:CHECK:CHECK", where a check may be "{a,b}".
void read_type_name(const std::string& type, ArgumentUsage& argument) {
  argument.placeholder = type.substr(0, type.find(':'));
  if (const std::size_t set = type.find(":{"); set != std::string::npos) {
    argument.choices = split(type.substr(set + 2, type.find('}', set) - set - 2), ',');
    argument.placeholder = fmt::format("{}", fmt::join(argument.choices, "|"));
  } else if (argument.placeholder.find('|') != std::string::npos || std::islower(type[0]) != 0) {
    argument.choices = split(argument.placeholder, '|');
  } else if (argument.placeholder == "INT" || argument.placeholder == "UINT") {
    argument.placeholder = "N";
  } else if (argument.placeholder == "FLOAT") {
    argument.placeholder = "NUMBER";
  } else if (argument.placeholder == "TEXT" || argument.placeholder.empty()) {
    argument.placeholder = "VALUE";
  }
}

ArgumentUsage usage_of_option(const CLI::Option& option) {
  ArgumentUsage argument;
  for (const std::string& name : option.get_snames()) argument.flags.push_back("-" + name);
  for (const std::string& name : option.get_lnames()) argument.flags.push_back("--" + name);
  if (option.get_expected_max() > 0) read_type_name(option.get_type_name(), argument);
  if (argument.flags.empty()) {
    argument.placeholder = option.get_name();
    for (char& letter : argument.placeholder) letter = static_cast<char>(std::toupper(letter));
  }
  argument.help = option.get_description();
  if (!argument.placeholder.empty() && !option.get_default_str().empty())
    argument.help += fmt::format(" (default: {})", option.get_default_str());
  argument.group = argument.flags.empty() ? "Arguments" : option.get_group();
  argument.required = option.get_required();
  argument.repeats = option.get_expected_max() > 1;
  return argument;
}

std::vector<ArgumentUsage> usage_of_options(const CLI::App& command) {
  std::vector<ArgumentUsage> arguments;
  for (const CLI::Option* option : command.get_options()) {
    if (option->get_positional()) arguments.push_back(usage_of_option(*option));
  }
  for (const std::string& group : command.get_groups()) {
    for (const CLI::Option* option : command.get_options()) {
      const bool shown = !group.empty() && option->get_group() == group && !option->get_positional();
      if (shown) arguments.push_back(usage_of_option(*option));
    }
  }
  return arguments;
}

std::vector<UsageNote> notes_in_footer(const std::string& footer) {
  std::vector<UsageNote> notes;
  bool goes_on = false;
  for (LineReader lines(footer); const auto line = lines.next();) {
    const bool verbatim = line->starts_with("  ");
    const std::string text(line->substr(verbatim ? 2 : 0));
    if (goes_on && !text.empty() && notes.back().verbatim == verbatim) {
      notes.back().text += (verbatim ? "\n" : " ") + text;
    } else if (!text.empty()) {
      notes.push_back({text, verbatim});
    }
    goes_on = !text.empty() && (verbatim || !text.ends_with('.'));
  }
  return notes;
}

std::string synopsis_of(const CommandUsage& command) {
  if (!command.commands.empty()) return command.name + " COMMAND [OPTIONS]";
  std::string text = "phstudy " + command.name;
  for (const ArgumentUsage& argument : command.arguments) {
    if (argument.flags.empty()) {
      text += argument.required ? " " + argument.heading() : " [" + argument.heading() + "]";
    } else if (argument.required) {
      text += fmt::format(" {} {}", argument.flags.back(), argument.placeholder);
    }
  }
  return text + " [OPTIONS]";
}

}  // namespace

std::string ArgumentUsage::heading() const {
  if (flags.empty()) return placeholder + (repeats ? "..." : "");
  return fmt::format("{}{}{}", fmt::join(flags, ", "), placeholder.empty() ? "" : " ", placeholder);
}

bool ArgumentUsage::takes_file() const {
  const auto has = [&](std::string_view part) { return placeholder.find(part) != std::string::npos; };
  return choices.empty() && (flags.empty() || has("FILE") || has("FOLDER") || has(".") || has("VALUE"));
}

CommandUsage usage_of(const CLI::App& command) {
  CommandUsage usage;
  usage.name = command.get_name();
  usage.summary = command.get_description();
  usage.arguments = usage_of_options(command);
  usage.notes = notes_in_footer(command.get_footer());
  for (const CLI::App* inner : command.get_subcommands({})) usage.commands.push_back(usage_of(*inner));
  usage.synopsis = synopsis_of(usage);
  return usage;
}

}  // namespace phstudy
