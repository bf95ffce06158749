#pragma once

#include <array>
#include <cstdint>
#include <string>

#include "gcode/block.hpp"

namespace hodo::post {

/// Builds a short program that stands for a long one, to try other options on. It is never run.
///
/// It holds a few stretches from all over the program. Of what lies between them it keeps the lines that
/// change a mode, and the last ones to set each axis, the motion code and the feed. A short program is kept
/// whole.
class SampleBuilder {
public:
    explicit SampleBuilder(std::int64_t program_bytes);

    /// Takes every block of the program, in order.
    void add(const gcode::Block& block);

    [[nodiscard]] const std::string& text() const { return text_; }
    [[nodiscard]] bool is_whole() const { return stretch_bytes_ >= period_bytes_; }
    /// The cuts of its stretches that it leaves out, since lines far from them keep them from being fitted.
    [[nodiscard]] std::int64_t barred_cuts() const { return barred_cuts_; }
    /// Whether some of its cuts move all three axes at once.
    [[nodiscard]] bool climbs() const { return climbs_; }

private:
    struct Setter {
        std::int64_t line = 0;
        std::string text;
    };
    void skip(const gcode::Block& block);
    void write_setters();

    std::int64_t period_bytes_;
    std::int64_t stretch_bytes_;
    std::int64_t read_bytes_ = 0;
    std::int64_t owed_bytes_ = 0;  ///< until the present stretch ends
    std::int64_t next_start_ = 0;
    std::int64_t spare_bytes_;  ///< for lines outside the stretches
    std::array<Setter, 5> setters_;
    std::string text_;
    std::int64_t barred_cuts_ = 0;
    bool climbs_ = false;
};

}  // namespace hodo::post
