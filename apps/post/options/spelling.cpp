#include "apps/post/options/spelling.hpp"

#include <algorithm>
#include <array>

namespace hodo::post {
namespace {

constexpr auto option_names = std::to_array<std::string_view>(
    {"accel",      "controller",    "corner-angle",   "decimals", "drop-move-comments",
     "emit",       "feed",          "goal",           "jerk",     "machine",
     "max-length", "max-rate",      "max-slowdown",   "method",   "period",
     "planner",    "resonance",     "rotary-radius",  "set",      "threads",
     "tolerance",  "tool-diameter", "tool-tolerance", "towers",   "units"});

}  // namespace

std::string respelled(std::string_view message, const Spelling& spelling) {
    constexpr std::string_view equals = " = ";
    constexpr std::size_t none = std::string_view::npos;
    std::string text;
    for (std::size_t open = 0; (open = message.find('`')) != none;) {
        text += message.substr(0, open);
        message.remove_prefix(open + 1);
        const std::size_t close = message.find('`');
        const std::string_view quoted = message.substr(0, close),
                               name = quoted.substr(0, quoted.find(equals));
        if (close == none || std::ranges::count(option_names, name) == 0) {
            text += '`';
            continue;
        }
        text += spelling(name, quoted.substr(std::min(name.size() + equals.size(), quoted.size())));
        message.remove_prefix(close + 1);
    }
    return text.append(message);
}

}  // namespace hodo::post
