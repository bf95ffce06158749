#pragma once

#include <array>
#include <bitset>
#include <vector>

#include "gcode/block.hpp"
#include "gcode/dialect/controller.hpp"
#include "gcode/source/line.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// How one program is read and written: its controller's row, with what the row leaves open settled by the
/// survey. Both must outlive it.
class Dialect {
public:
    /// `unit` is the user's word on a program that does not state its units.
    Dialect(const Controller& row, const Survey& findings, LengthUnit unit = LengthUnit::unknown);

    /// The word must be a G or M word.
    [[nodiscard]] Effect effect_of(const Word& word) const {
        return effects_[slot_of(word.letter, word.value)];
    }
    [[nodiscard]] bool accepts(const Word& word) const { return !refused_[slot_of(word.letter, word.value)]; }
    /// Whether a G code or keyword anywhere in the program may have this effect.
    [[nodiscard]] bool uses(Effect effect) const { return used_[effect]; }

    /// Whether a call or jump in the program may carry this effect to another line.
    [[nodiscard]] bool may_carry(Effect effect) const { return carried_[effect]; }

    const Controller& controller;
    const Survey& survey;
    LengthUnit users_unit;
    bool unit_is_guessed = false;  ///< neither the program, the user nor the row tells it
    /// Only the firmware's default says millimetres, and the program's numbers would do for inches too.
    bool unit_is_assumed = false;
    bool is_printer = false;
    bool is_lathe = false;
    bool is_laser = false;
    /// It may cut with a laser, torch, jet or wire, whose kerf depends on the feed.
    bool fixes_feed = false;
    bool repeats_power = false;         ///< S lasts for one move, so each new block states it.
    bool repeats_inverse_time = false;  ///< G93 likewise
    bool repeats_motion = false;        ///< each line that we write names its motion code
    bool takes_helices = false;
    bool takes_absolute_centres = false;
    /// The centre mode is unknown, but nothing in the program would be changed by stating G91.1.
    bool may_state_centres = false;
    /// G7, G8, DIAMON and DIAMOF are not believed, because the program's own arcs contradict them.
    bool doubts_x = false;
    bool centres_are_assumed = false;  ///< Only the program's own arcs show that they are absolute.
    /// For each extra axis, why its letter may be no axis; `Obstacle::none` where it is one.
    std::array<Obstacle, extra_axis_count> letter_doubts{};
    /// The modes before the program has stated any.
    Modes initial;
    /// The moves of a program that hodo has smoothed are to be copied.
    bool keeps_smoothed = false;
    double negligible_arc_mm = 0;  ///< as in Assumptions

private:
    static std::size_t slot_of(char letter, double value) {
        return (letter == 'M' ? code_count : 0) + code_of(value);
    }
    void learn(Meanings meanings);
    void refuse_all_but(char letter, std::string_view codes);
    [[nodiscard]] EffectSet startup_effects() const;
    void settle_plane_and_feed(const EffectSet& startup);
    void settle_units(const EffectSet& startup);
    void settle_centres(const EffectSet& startup);
    void settle_x(const EffectSet& startup);
    void settle_extra_letters();

    std::vector<Effect> effects_;
    std::bitset<std::size_t{2} * code_count> refused_;
    EffectSet used_;
    EffectSet carried_;
};

/// The row for a program whose controller was not detected either: `generic`, cut down to the evidence and
/// with room for the chords of whatever may run it.
Controller unknown_controller(const Survey& survey);

/// The row that the program's signs point to. A comment or a program number can mislead, so where nothing
/// else names the controller, the signs that forbid still hold.
Controller detected_controller(const Survey& survey);

/// Fits a row to what the program shows of the firmware's version, its settings and its faults.
void allow_for_versions(Controller& row, const Survey& survey);

}  // namespace hodo::gcode
