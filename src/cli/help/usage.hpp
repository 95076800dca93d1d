// What the parser accepts, as plain data, and the texts made from it: help, man page and completions.
#pragma once

#include <string>
#include <vector>

namespace CLI {  // NOLINT(readability-identifier-naming)
class App;
}

namespace phstudy {

/// A flag, or a positional argument.
struct ArgumentUsage {
  /// Such as "-o" and "--output". None for a positional argument.
  std::vector<std::string> flags;
  /// What stands for the value, such as "FILE" or "linear|log". Empty for a flag that takes none.
  std::string placeholder;
  /// The values, where they are few.
  std::vector<std::string> choices;
  std::string help, group;
  bool required = false, repeats = false;

  /// "-o, --output FILE", or "INPUT...".
  [[nodiscard]] std::string heading() const;
  [[nodiscard]] bool takes_file() const;
};

/// A paragraph that follows the flags.
struct UsageNote {
  std::string text;
  /// Lines to be shown as they are, such as examples.
  bool verbatim = false;
};

struct CommandUsage {
  std::string name, summary;
  /// "phstudy fit INPUT... --output FILE [OPTIONS]".
  std::string synopsis;
  /// Those of one group are together, and the positional ones first.
  std::vector<ArgumentUsage> arguments;
  std::vector<UsageNote> notes;
  std::vector<CommandUsage> commands;
};

/// An option's choices are those of its CLI::IsMember check, or of a type name such as "linear|log" or "on".
/// The indented lines of a footer are verbatim.
CommandUsage usage_of(const CLI::App& command);

/// For a terminal of 80 columns.
std::string help_text(const CommandUsage& command);
/// In roff, with every command.
std::string man_page(const CommandUsage& program);
std::string bash_completion(const CommandUsage& program);
std::string zsh_completion(const CommandUsage& program);

}  // namespace phstudy
