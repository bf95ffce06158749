#include "gcode/interpret/warnings.hpp"

#include <algorithm>

namespace hodo::gcode {

void Warnings::add(std::int64_t line, std::string_view code, std::initializer_list<std::string_view> parts) {
    constexpr std::size_t max_causes = 40;
    message_.clear();
    for (const std::string_view part : parts) message_ += part;
    const auto known = std::ranges::find(list_, message_, &Warning::message);
    if (known != list_.end()) {
        ++known->count;
    } else if (list_.size() < max_causes) {
        list_.push_back({line, message_, 1, std::string(code)});
    } else if (list_.size() == max_causes) {
        list_.push_back(
            {line, "more lines need attention, for causes that are not listed", 1, "more_warnings"});
    } else {
        ++list_.back().count;
    }
}

}  // namespace hodo::gcode
