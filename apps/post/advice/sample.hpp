#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "gcode/block.hpp"

namespace hodo::post {

/// Builds a short program that stands for a long one, to try other options on. It is never run.
///
/// It holds a few stretches from all over the program, with a rapid to the start of each. Of what lies
/// between them it keeps the lines that change a mode. A short program is kept whole.
class SampleBuilder {
public:
    /// The sample is so short that smoothing it `trials` times takes an eighth of the program's own time.
    SampleBuilder(std::int64_t program_bytes, int trials);

    /// Takes every block of the program, in order.
    void add(const gcode::Block& block);

    [[nodiscard]] const std::string& text() const { return text_; }
    [[nodiscard]] bool is_whole() const { return stretch_bytes_ >= period_bytes_; }
    /// The cuts of its stretches that it leaves out, since lines far from them keep them from being fitted.
    [[nodiscard]] std::int64_t barred_cuts() const { return barred_cuts_; }
    /// Whether some of its cuts move all three axes at once.
    [[nodiscard]] bool climbs() const { return climbs_; }
    [[nodiscard]] bool doubts_units() const { return doubts_units_; }
    [[nodiscard]] bool is_in_inches() const { return is_in_inches_; }
    /// Of the whole program.
    [[nodiscard]] std::int64_t tiny_helices() const { return tiny_helices_; }
    /// What the whole program would take if every cut ran at its feed, and every rapid at `top_mm_min`.
    [[nodiscard]] double seconds_at_feed(double top_mm_min) const {
        return feed_s_ + 60 * rapids_mm_ / top_mm_min;
    }

private:
    void note(const gcode::Block& block);
    void skip(const gcode::Block& block);
    void append(const gcode::Block& block);
    void catch_up_with(const gcode::Block& block);

    std::int64_t period_bytes_;
    std::int64_t stretch_bytes_;
    std::int64_t read_bytes_ = 0;
    std::int64_t owed_bytes_ = 0;  ///< until the present stretch ends
    std::int64_t next_start_ = 0;
    std::int64_t periods_ = 0;
    double offset_share_ = 0.5;  ///< of the stretch within its period
    std::int64_t spare_bytes_;   ///< for lines outside the stretches
    std::string text_;
    bool has_skipped_moves_ = false;  ///< since the last line of `text_`
    std::optional<Plane> plane_;      ///< that `text_` leaves
    std::int64_t barred_cuts_ = 0;
    bool climbs_ = false;
    bool doubts_units_ = false;
    bool is_in_inches_ = false;
    std::int64_t tiny_helices_ = 0;
    double feed_s_ = 0;
    double rapids_mm_ = 0;
};

}  // namespace hodo::post
