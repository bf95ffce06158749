#pragma once

#include <algorithm>
#include <sstream>
#include <string>
#include <vector>

#include "gcode/interpret/reader.hpp"

namespace hodo::test {

/// Turns "A | B" into two lines.
inline std::string lines_of(std::string text) {
    for (std::size_t at = text.find(" | "); at != std::string::npos; at = text.find(" | ", at))
        text.replace(at, 3, "\n");
    return text + "\n";
}

/// The same after three lines that set the modes, the position and the feed.
inline std::string after_preamble(const std::string& text) {
    return lines_of("G21 G90 G17 G94 | G0 X0 Y0 Z0 | G1 F600 | " + text);
}

inline std::string repeated(const std::string& text, int count) {
    std::string all;
    for (int k = 0; k < count; ++k) all += text;
    return all;
}

/// A whole program, read into memory.
struct Program {
    Program(const std::string& text, const gcode::Controller& row, const gcode::Assumptions& assumptions = {})
        : controller(row) {
        std::istringstream stream(text);
        survey = gcode::survey(stream);
        gcode::Reader reader(stream, survey, controller, assumptions);
        for (gcode::Block block; reader.next(block);) blocks.push_back(block);
        warnings = reader.warnings();
    }
    explicit Program(const std::string& text, std::string_view name = "generic")
        : Program(text, gcode::controller_named(name)) {}

    [[nodiscard]] const gcode::Block& last() const { return blocks.back(); }

    [[nodiscard]] std::vector<gcode::Block> cuts() const {
        std::vector<gcode::Block> found;
        for (const gcode::Block& block : blocks)
            if (block.kind == gcode::Block::Kind::cut) found.push_back(block);
        return found;
    }

    /// The line of the first warning with these words; 0 if there is none.
    [[nodiscard]] std::int64_t warned(std::string_view words) const {
        for (const Warning& warning : warnings)
            if (warning.message.find(words) != std::string::npos) return warning.line;
        return 0;
    }

    gcode::Controller controller;
    gcode::Survey survey;
    std::vector<gcode::Block> blocks;
    std::vector<Warning> warnings;
};

inline bool is_near(const Vec3& a, const Vec3& b, double distance_mm = 1e-9) {
    return (a - b).norm() <= distance_mm;
}

}  // namespace hodo::test
