// Lays out a command's help for the terminal.
#include <fmt/format.h>

#include <utility>

#include "cli/help/usage.hpp"
#include "io/files/text.hpp"

namespace phstudy {
namespace {

constexpr std::size_t help_columns = 80, flag_columns = 28, command_columns = 14;

/// `line`, and then the words of `text` from the column `indent` on.
std::string wrapped_help(std::string line, std::string_view text, std::size_t indent) {
  std::string lines;
  if (!line.empty() && line.size() + 2 > indent) lines = std::exchange(line, "") + "\n";
  line.resize(indent, ' ');
  for (std::string_view word = take_word(text); !word.empty(); word = take_word(text)) {
    if (line.size() > indent && line.size() + word.size() >= help_columns)
      lines += std::exchange(line, std::string(indent, ' ')) + "\n";
    if (line.size() > indent) line += ' ';
    line += word;
  }
  return lines + line + "\n";
}

}  // namespace

std::string help_text(const CommandUsage& command) {
  std::string text = fmt::format("{}\nUsage: {}\n", wrapped_help("", command.summary, 0), command.synopsis);
  if (!command.commands.empty()) text += "\nCommands:\n";
  for (const CommandUsage& inner : command.commands)
    text += wrapped_help("  " + inner.name, inner.summary, command_columns);
  std::string group;
  for (const ArgumentUsage& argument : command.arguments) {
    if (std::exchange(group, argument.group) != argument.group) text += fmt::format("\n{}:\n", group);
    text += wrapped_help("  " + argument.heading(), argument.help, flag_columns);
  }
  for (const UsageNote& note : command.notes) {
    if (note.verbatim) {
      for (LineReader lines(note.text); const auto line = lines.next();) text += fmt::format("  {}\n", *line);
    } else {
      text += "\n" + wrapped_help("", note.text, 0);
    }
  }
  return text;
}

}  // namespace phstudy
