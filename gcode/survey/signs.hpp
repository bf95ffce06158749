#pragma once

#include <set>
#include <string_view>

#include "gcode/source/line.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// Collects the signs by which a program shows its controller.
class ControllerSigns {
public:
    void add(const Line& line);
    /// `survey.extrudes` and `survey.g_codes` must be settled.
    void conclude(Survey& survey) const;

private:
    void weigh_comment(std::string_view comment);
    void weigh_code(const Line& line);

    std::set<std::string_view> by_code_;
    std::set<std::string_view> by_comment_;
    int comments_ = 0;
    bool after_percent_ = false;
    bool has_program_number_ = false;
    bool mentions_laser_ = false;
};

}  // namespace hodo::gcode
