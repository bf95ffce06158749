// Shell completions and the manual page, made from the same tables as --help.

#include <algorithm>
#include <memory>

#include "apps/cli/commands/commands.hpp"
#include "apps/cli/io/files.hpp"
#include "apps/cli/io/wording.hpp"

namespace hodo::cli {
namespace {

using Commands = std::span<const Command>;

bool is_named(const Option& option) {
    return option.names.starts_with('-');
}

std::string with_replaced(std::string text, std::string_view from, std::string_view to) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
        text.replace(at, from.size(), to);
    return text;
}

std::vector<std::string> spellings_of(const Option& option) {
    const std::size_t comma = option.names.find(',');
    if (comma == std::string::npos) return {option.names};
    return {option.names.substr(0, comma), option.names.substr(comma + 1)};
}

bool takes_file(const Option& option) {
    return option.choices.empty() && (!is_named(option) || option.value_name == "FILE");
}

/// One line for a menu, without what zsh and fish would take for their own syntax.
std::string menu_text(std::string text) {
    std::erase_if(
        text, [](char letter) { return std::string_view("'[]\\").find(letter) != std::string_view::npos; });
    return text;
}

std::string bash_completion(Commands commands) {
    std::string names = "--help --version";
    std::string cases;
    for (const Command& command : commands) {
        names += ' ' + command.name;
        std::string flags = "--help";
        std::string others;
        for (const Option& option : command.options) {
            if (!is_named(option)) {
                if (!option.choices.empty()) others = joined(option.choices, " ");
                continue;
            }
            for (const std::string& name : spellings_of(option)) {
                flags += ' ' + name;
                if (option.kind == Option::Kind::flag) continue;
                cases += "    " + command.name + ':' + name + ":*) ";
                cases +=
                    takes_file(option) ? "return ;;\n" : "words='" + joined(option.choices, " ") + "' ;;\n";
            }
        }
        cases += "    " + command.name + ":*:-*) words='" + flags + "' ;;\n";
        if (!others.empty()) cases += "    " + command.name + ":*) words='" + others + "' ;;\n";
    }
    return "# Completion of hodo for bash. Where it offers nothing, bash offers files.\n"
           "_hodo() {\n"
           "    local current=${COMP_WORDS[COMP_CWORD]} words\n"
           "    case ${COMP_WORDS[1]}:${COMP_WORDS[COMP_CWORD - 1]}:$current in\n"
           "    \"$current:${COMP_WORDS[0]}:$current\") words='" +
           names + "' ;;\n" + cases +
           "    *) return ;;\n"
           "    esac\n"
           "    mapfile -t COMPREPLY < <(compgen -W \"$words\" -- \"$current\")\n"
           "}\n"
           "complete -o default -F _hodo hodo\n";
}

std::string zsh_completion(Commands commands) {
    std::string names;
    std::string cases;
    for (const Command& command : commands) {
        names += "\n        '" + command.name + ':' + menu_text(command.summary) + '\'';
        cases += command.name + ")\n    _arguments '--help[Print this help]'";
        std::string others = "_files";
        for (const Option& option : command.options) {
            const std::string action = takes_file(option)       ? "_files"
                                       : option.choices.empty() ? " "
                                                                : '(' + joined(option.choices, " ") + ')';
            if (!is_named(option)) {
                others = action;
                continue;
            }
            const std::string value = option.kind == Option::Kind::flag ? "" : ":value:" + action;
            for (const std::string& name : spellings_of(option))
                cases.append(" \\\n        '*" + name + '[' + menu_text(option.help) + ']')
                    .append(value + '\'');
        }
        cases += " \\\n        '*:argument:" + others + "' ;;\n";
    }
    return "#compdef hodo\nif ((CURRENT == 2)); then\n    local -a names=(" + names +
           ")\n    _describe command names\n    return\nfi\nshift words\n((CURRENT--))\ncase $words[1] in\n" +
           cases + "esac\n";
}

std::string fish_completion(Commands commands) {
    std::string text;
    for (const Command& command : commands) {
        text += "complete -c hodo -f -n __fish_use_subcommand -a " + command.name + " -d '" +
                menu_text(command.summary) + "'\n";
        for (const Option& option : command.options) {
            if (!is_named(option) && option.choices.empty()) continue;
            text += "complete -c hodo -n '__fish_seen_subcommand_from " + command.name + '\'';
            if (is_named(option)) {
                for (const std::string& name : spellings_of(option))
                    text += name.starts_with("--") ? " -l " + name.substr(2) : " -s " + name.substr(1);
                if (option.kind != Option::Kind::flag) text += " -r";
            }
            if (!takes_file(option)) text += " -f";
            if (!option.choices.empty()) text += " -a '" + joined(option.choices, " ") + '\'';
            text += " -d '" + menu_text(option.help) + "'\n";
        }
    }
    return text;
}

std::string in_roff(const std::string& text) {
    std::string roff = with_replaced(text, "\\", "\\e");
    for (const auto& [from, to] : {std::pair("-", "\\-"), {"~", "\\(ti"}, {"^", "\\(ha"}, {"'", "\\(aq"}})
        roff = with_replaced(roff, from, to);
    return "\\&" + roff;
}

std::string synopsis_in_roff(const Command& command) {
    std::string text = "\\fBhodo " + command.name + "\\fR";
    if (std::ranges::any_of(command.options, is_named)) text += " [\\fIoptions\\fR]";
    for (const Option& option : command.options) {
        if (is_named(option)) continue;
        const std::string name = "\\fI" + option.names + "\\fR";
        text += ' ' + (option.kind == Option::Kind::optional_argument ? '[' + name + ']' : name);
        if (option.kind == Option::Kind::arguments) text += "...";
    }
    return text + "\n.br\n";
}

std::string section_in_roff(const Command& command) {
    std::string text = ".SS hodo " + command.name + '\n' + in_roff(command.summary) + ".\n";
    for (const Option& option : command.options) {
        const std::string value = !is_named(option)           ? ""
                                  : option.value_name.empty() ? joined(option.choices, "|")
                                                              : option.value_name;
        text += ".TP\n\\fB" + in_roff(joined(spellings_of(option), ", ")) + "\\fR \\fI" + in_roff(value) +
                "\\fR\n" + in_roff(option.help) + '\n';
    }
    if (command.examples.empty()) return text;
    text += ".PP\nExamples:\n.RS\n.EX\n";
    for (const std::string& example : command.examples) text += in_roff(example) + '\n';
    return text + ".EE\n.RE\n";
}

std::string manual_page(Commands commands) {
    std::string text = ".TH HODO 1 \"\" \"hodo " HODO_VERSION R"(" "User Commands"
.nh
.ad l
.SH NAME
hodo \- smooth G-code with Pythagorean-hodograph splines
.SH SYNOPSIS
)";
    for (const Command& command : commands) text += synopsis_in_roff(command);
    text += R"(.SH DESCRIPTION
hodo estimates the curve that a CAM program or slicer meant with its many short moves, and rewrites the program along
that curve for your controller. The goal can be a better surface, fewer blocks or less vibration. The written path is
checked to be within the tolerance, and lines that hodo does not understand are copied unchanged. Output appears whole
or not at all.
.PP
The controller decides what may be written. Name it once with \fBhodo controllers\fR \fINAME\fR \fB\-\-remember\fR.
.PP
The figures for surface, vibration and time come from models. Nothing has run on a real machine, so cut air first.
.PP
For any file, \fB\-\fR is standard input or output. Messages go to standard error.
.SH COMMANDS
)";
    for (const Command& command : commands) text += section_in_roff(command);
    return text + R"(.SH EXIT STATUS
0 on success, with or without warnings; 1 if \fBverify\fR finds a difference; 2 for bad usage, or input that cannot
be processed.
.SH ENVIRONMENT
.TP
.B XDG_CONFIG_HOME
Takes the place of \fI\(ti/.config\fR.
.TP
.B NO_COLOR
Turns colour off. It is used only on a terminal.
.SH FILES
.TP
.I \(ti/.config/hodo/machine.toml
The default machine file. A controller's own settings may be saved as \fImachine.txt\fR instead.
.TP
.I /usr/share/hodo/samples/
Sample programs, curves and machine files.
.TP
.I /usr/share/doc/hodo/
The full manual.
)";
}

}  // namespace

void add_help_commands(std::vector<Command>& commands) {
    const auto shell = std::make_shared<std::string>();
    Command completion{.name = "completion",
                       .summary = "Print the script that completes hodo's words in a shell",
                       .examples = {"source <(hodo completion bash)"}};
    completion.add({.kind = Option::Kind::argument,
                    .names = "SHELL",
                    .help = "bash, zsh or fish",
                    .set = [shell](const std::string& name) { *shell = name; },
                    .choices = {"bash", "zsh", "fish"}});
    completion.run = [shell, &commands] {
        print(*shell == "bash"  ? bash_completion(commands)
              : *shell == "zsh" ? zsh_completion(commands)
                                : fish_completion(commands));
        return Exit::success;
    };
    Command manual{
        .name = "manual", .summary = "Print the manual page", .examples = {"hodo manual | man -l -"}};
    manual.run = [&commands] {
        print(manual_page(commands));
        return Exit::success;
    };
    commands.push_back(std::move(completion));
    commands.push_back(std::move(manual));
}

}  // namespace hodo::cli
