// Writes the man page.
#include <fmt/format.h>

#include <utility>

#include "cli/help/usage.hpp"

namespace phstudy {
namespace {

/// Lines of roff that print as `text`, with hyphens and quotes that can be pasted into a shell.
std::string roff_lines(std::string_view text) {
  std::string roff = "\\&";
  for (const char letter : text) {
    switch (letter) {
      case '\\':
        roff += "\\e";
        break;
      case '-':
        roff += "\\-";
        break;
      case '\'':
        roff += "\\(aq";
        break;
      case '\n':
        roff += "\n\\&";
        break;
      default:
        roff += letter;
    }
  }
  return roff + "\n";
}

std::string roff_arguments(const CommandUsage& command, bool with_help_flag) {
  std::string roff, group = "Options";
  for (const ArgumentUsage& argument : command.arguments) {
    if (!with_help_flag && argument.heading().ends_with("--help")) continue;
    if (!argument.flags.empty() && std::exchange(group, argument.group) != argument.group)
      roff += ".PP\n" + roff_lines(group + ":");
    roff += ".TP\n.B\n" + roff_lines(argument.heading()) + roff_lines(argument.help);
  }
  return roff;
}

std::string roff_notes(const CommandUsage& command) {
  std::string roff;
  for (const UsageNote& note : command.notes)
    roff += note.verbatim ? ".RS 2\n.EX\n" + roff_lines(note.text) + ".EE\n.RE\n"
                          : ".PP\n" + roff_lines(note.text);
  return roff;
}

}  // namespace

std::string man_page(const CommandUsage& program) {
  std::string roff = ".TH PHSTUDY 1 \"\" \"phstudy " PHSTUDY_VERSION "\" \"User Commands\"\n.nh\n.ad l\n";
  roff += fmt::format(".SH NAME\nphstudy \\- {}\n.SH SYNOPSIS\n", program.summary);
  for (const CommandUsage& command : program.commands) roff += roff_lines(command.synopsis) + ".br\n";
  roff += ".SH DESCRIPTION\n" + roff_lines(program.summary + ".") + roff_notes(program);
  roff += ".SH OPTIONS\n" + roff_arguments(program, true) + ".SH COMMANDS\n";
  for (const CommandUsage& command : program.commands) {
    roff += ".SS\n" + roff_lines(command.synopsis) + roff_lines(command.summary + ".");
    roff += roff_arguments(command, false) + roff_notes(command);
  }
  return roff +
         ".SH SEE ALSO\n.BR mpirun (1),\n.BR srun (1),\n.BR ngspice (1).\n"
         "The whole manual is installed in\n.IR share/doc/phstudy .\n";
}

}  // namespace phstudy
