// Writes the completion scripts of bash and zsh.
#include <fmt/format.h>

#include "cli/help/usage.hpp"

namespace phstudy {
namespace {

/// The branches of a `case` on the word before the cursor, which set what is offered.
std::string bash_branches(const CommandUsage& command) {
  std::string branches;
  std::vector<std::string> flags, words;
  bool files = false;
  for (const CommandUsage& inner : command.commands) words.push_back(inner.name);
  for (const ArgumentUsage& argument : command.arguments) {
    flags.insert(flags.end(), argument.flags.begin(), argument.flags.end());
    if (argument.flags.empty()) {
      words.insert(words.end(), argument.choices.begin(), argument.choices.end());
      files = files || argument.takes_file();
    } else if (!argument.placeholder.empty()) {
      branches += fmt::format("        {}) words='{}' files={} ;;\n", fmt::join(argument.flags, " | "),
                              fmt::join(argument.choices, " "), argument.takes_file());
    }
  }
  return branches + fmt::format("        *) words='{}' files={} flags='{}' ;;\n", fmt::join(words, " "),
                                files, fmt::join(flags, " "));
}

/// For use inside single quotes, with a backslash before each of `special`.
std::string zsh_escaped(std::string_view text, std::string_view special) {
  std::string escaped;
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter == '\'' ? "'\\''" : std::string(1, letter);
  }
  return escaped;
}

/// The specifications for _arguments, each on a continuation line.
std::string zsh_arguments(const CommandUsage& command) {
  constexpr std::string_view special = "\\[]:";
  std::string lines;
  for (const ArgumentUsage& argument : command.arguments) {
    const std::string action = argument.takes_file() ? "_files"
                               : argument.choices.empty()
                                   ? " "
                                   : fmt::format("({})", fmt::join(argument.choices, " "));
    const std::string value = argument.placeholder.empty()
                                  ? ""
                                  : fmt::format(":{}:{}", zsh_escaped(argument.placeholder, special), action);
    const std::string_view repeat = argument.repeats ? "*" : "";
    if (argument.flags.empty()) lines += fmt::format(" \\\n      '{}{}'", repeat, value);
    for (const std::string& flag : argument.flags) {
      const std::string_view joint = value.empty() ? "" : flag.starts_with("--") ? "=" : "+";
      lines += fmt::format(" \\\n      '{}{}{}[{}]{}'", repeat, flag, joint,
                           zsh_escaped(argument.help, special), value);
    }
  }
  return lines;
}

}  // namespace

std::string bash_completion(const CommandUsage& program) {
  std::string commands;
  const auto add = [&](const std::string& name, const CommandUsage& command) {
    commands +=
        fmt::format("    '{}')\n      case $previous in\n{}      esac ;;\n", name, bash_branches(command));
  };
  add("", program);
  for (const CommandUsage& command : program.commands) add(command.name, command);
  return R"bash(# Completion of phstudy for bash, written by 'phstudy completion bash'.
_phstudy() {
  local current=$2 previous=$3 command='' words='' flags='' files=false
  ((COMP_CWORD > 1)) && command=${COMP_WORDS[1]}
  # The shell parts --flag=value into three words.
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
  [[ $current == = ]] && current=
  case $command in
)bash" + commands +
         R"bash(  esac
  [[ $current == -* && $flags ]] && words=$flags files=false
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
  # The shell's own completion knows best how to quote file names.
  if $files; then compopt -o default; fi
}
complete -F _phstudy phstudy
)bash";
}

std::string zsh_completion(const CommandUsage& program) {
  std::string summaries, commands;
  for (const CommandUsage& command : program.commands) {
    summaries += fmt::format("    '{}:{}'\n", command.name, zsh_escaped(command.summary, "\\"));
    commands += fmt::format("    {}) _arguments -S{} ;;\n", command.name, zsh_arguments(command));
  }
  return fmt::format(R"zsh(#compdef phstudy
# Completion of phstudy for zsh, written by 'phstudy completion zsh'.
_phstudy() {{
  local -a summaries=(
{}  )
  if ((CURRENT == 2)); then
    _describe command summaries || _arguments{}
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
{}  esac
}}
# This file is either loaded from a folder of $fpath, or sourced.
if [[ $funcstack[1] == _phstudy ]]; then _phstudy "$@"; else compdef _phstudy phstudy; fi
)zsh",
                     summaries, zsh_arguments(program), commands);
}

}  // namespace phstudy
