#pragma once

#include <bitset>
#include <vector>

#include "gcode/dialect/controller.hpp"
#include "gcode/source/line.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// How one program is read and written: its controller's row, with what the row leaves open settled by the
/// survey. Both must outlive it.
class Dialect {
public:
    Dialect(const Controller& row, const Survey& findings);

    /// Of a G or M word.
    [[nodiscard]] Effect effect_of(const Word& word) const {
        return effects_[slot_of(word.letter, word.value)];
    }
    [[nodiscard]] bool accepts(const Word& word) const { return !refused_[slot_of(word.letter, word.value)]; }
    /// Whether a G code or keyword anywhere in the program may have this effect.
    [[nodiscard]] bool uses(Effect effect) const { return used_[static_cast<std::size_t>(effect)]; }

    const Controller& controller;
    const Survey& survey;
    bool is_printer = false;
    bool is_lathe = false;
    bool is_laser = false;
    bool repeats_motion = false;  ///< each line that we write names its motion code
    bool takes_helices = false;
    bool takes_absolute_centres = false;
    /// The centre mode is unknown, but nothing in the program would be changed by stating G91.1.
    bool may_state_centres = false;
    /// Where the program has stated nothing yet. The unit is unknown unless the program or the row tells.
    Modes initial;

private:
    static std::size_t slot_of(char letter, double value) {
        return (letter == 'M' ? code_count : 0) + code_of(value);
    }
    void learn(Meanings meanings);
    void refuse_all_but(char letter, std::string_view codes);
    void settle_initial_modes();

    std::vector<Effect> effects_;
    std::bitset<std::size_t{2} * code_count> refused_;
    std::bitset<effect_count> used_;
};

}  // namespace hodo::gcode
