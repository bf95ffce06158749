#include <algorithm>
#include <filesystem>

#include "apps/cli/commands/commands.hpp"
#include "apps/cli/io/platform.hpp"

int main(int argc, char** argv) {
    using namespace hodo::cli;
    platform::prepare_process();
    std::vector<Command> commands{
        smooth_command(), simulate_command(), compare_command(),
        verify_command(), curve_command(),    controllers_command(),
    };
    add_help_commands(commands);

    // A program dropped on hodo's icon arrives as the first word, and is smoothed.
    std::vector<std::string> words = platform::words_of(argc, argv);
    std::error_code ignored;
    const bool dropped = !words.empty() && std::ranges::count(commands, words.front(), &Command::name) == 0 &&
                         std::filesystem::is_regular_file(platform::path_of(words.front()), ignored);
    const bool started_by_hand = dropped || words.empty();
    if (dropped) words.insert(words.begin(), "smooth");

    const Exit status = run_command_line(commands, std::move(words));
    if (started_by_hand) platform::keep_window_open();
    return static_cast<int>(status);
}
