#pragma once

#include <hodo/error.hpp>

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace hodo::gcode {

/// Collects warnings, counting repeats, in bounded memory.
class Warnings {
public:
    /// The message is the parts joined, and `code` is its stable name.
    void add(std::int64_t line, std::string_view code, std::initializer_list<std::string_view> parts);
    [[nodiscard]] const std::vector<Warning>& list() const { return list_; }

private:
    std::vector<Warning> list_;
    std::string message_;
};

}  // namespace hodo::gcode
