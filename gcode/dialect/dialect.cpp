#include "gcode/dialect/dialect.hpp"

#include <algorithm>

namespace hodo::gcode {
namespace {

bool is_supported(Support support, bool program_does) {
    return support == Support::yes || (support == Support::if_program_does && program_does);
}

}  // namespace

Dialect::Dialect(const Controller& row, const Survey& findings, LengthUnit unit)
    : controller(row),
      survey(findings),
      users_unit(unit),
      is_printer(is_supported(row.printer, findings.extrudes)),
      is_lathe(!is_printer && row.lathe.value_or(findings.is_lathe)),
      is_laser(row.laser_mode.value_or(findings.is_laser)),
      repeats_motion(is_printer || !is_supported(row.modal_motion, !findings.style.repeats_motion)),
      takes_helices(is_supported(row.helices, findings.has_helices)),
      effects_(std::size_t{2} * code_count, Effect::unknown),
      used_(findings.keywords) {
    learn(common_meanings());
    for (const Meanings meanings : row.meanings) learn(meanings);
    if (is_lathe) learn(row.lathe_meanings);
    if (is_printer) learn(printer_meanings());
    refuse_all_but('G', row.g_codes);
    refuse_all_but('M', row.m_codes);

    for (int code = 0; code < code_count; ++code)
        if (findings.g_codes[code]) used_.set(effects_[code]);
    if (findings.g_codes[code_count - 1]) used_ |= ~used_;  // a computed G code may be any
    settle_initial_modes();
}

void Dialect::learn(Meanings meanings) {
    for (const Meaning& meaning : meanings)
        for (std::size_t slot = slot_of(meaning.letter, meaning.first);
             slot <= slot_of(meaning.letter, meaning.last); ++slot)
            effects_[slot] = meaning.effect;
}

void Dialect::refuse_all_but(char letter, std::string_view codes) {
    if (codes.empty()) return;
    for (int code = 0; code < code_count; ++code) refused_.set(slot_of(letter, 0) + code);
    while (!codes.empty()) {
        const std::size_t size = std::min(codes.find(' '), codes.size());
        if (double code = 0; read_number(codes.substr(0, size), code)) refused_.reset(slot_of(letter, code));
        codes.remove_prefix(std::min(size + 1, codes.size()));
    }
}

void Dialect::settle_initial_modes() {
    // A program that never moves Y may be for a lathe, which starts in G18.
    if (survey.has_y && !is_lathe) initial.plane = Plane::xy;
    initial.distance = Distance::absolute;
    initial.feed_mode = FeedMode::per_minute;
    initial.extruder = survey.extrusion == Distance::incremental ? Distance::incremental : Distance::absolute;

    initial.unit = users_unit != LengthUnit::unknown ? users_unit : survey.first_unit;
    if (initial.unit == LengthUnit::unknown)
        initial.unit = is_printer ? LengthUnit::mm : controller.default_units;
    unit_is_guessed = initial.unit == LengthUnit::unknown;
    initial.unit_in_doubt = unit_is_guessed && !survey.too_large_for_inches;
    if (unit_is_guessed) initial.unit = initial.unit_in_doubt ? LengthUnit::inch : LengthUnit::mm;

    const bool is_setting = controller.centres == CentreDefault::saved_setting;
    initial.centres =
        survey.centres != Distance::unknown || is_setting ? survey.centres : Distance::incremental;
    may_state_centres = is_setting && !survey.has_unstated_centres && !uses(Effect::absolute_centres);
    takes_absolute_centres = controller.centres != CentreDefault::incremental ||
                             (survey.centres != Distance::absolute && !controller.g_codes.empty() &&
                              !refused_[slot_of('G', 90.1)]);

    if (!is_lathe) return;
    initial.x_mode = survey.x_mode != XMode::in_doubt ? survey.x_mode : controller.lathe_x;
    const bool may_be_mill = controller.is_mill_unless_shown && !survey.has_lathe_codes && !controller.lathe;
    if (initial.x_mode == XMode::in_doubt && may_be_mill) initial.x_mode = XMode::radius;
    // A Fanuc lathe, and what follows it, starts in G18 with feed per turn.
    if (controller.lathe_meanings.empty() || !survey.has_lathe_codes) return;
    initial.feed_mode = FeedMode::per_turn;
    if (!survey.has_y) initial.plane = Plane::zx;
}

}  // namespace hodo::gcode
