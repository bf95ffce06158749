// What a program's own signs permit and forbid where nobody has named its controller. Arcs in XY are written
// unless a sign forbids them; other planes and helices need a sign; and a forbidding sign always wins.
#include "gcode/dialect/dialect.hpp"

#include <algorithm>
#include <utility>

namespace hodo::gcode {
namespace {

constexpr auto xy_index = static_cast<std::size_t>(Plane::xy);

void add_versions(ArcChording& chording, ArcChording more) {
    for (ArcChording& version : std::exchange(more.other_versions, {}))
        chording.other_versions.push_back(std::move(version));
    chording.other_versions.push_back(std::move(more));
}

/// The program's own arcs may be replaced by others of their kind.
void keep_to_own_arcs(Controller& row, const Survey& survey) {
    row.arcs &= survey.has_arcs;
    for (std::size_t plane = 0; survey.has_arcs && plane < row.arc_planes.size(); ++plane)
        row.arc_planes[plane] = row.arc_planes[plane] && survey.arc_planes[plane];
    if (row.helices == Support::yes) row.helices = Support::if_program_does;
    row.keeps_plane |= std::ranges::count(survey.arc_planes, true) < 2;
}

/// Arcs in XY need no sign, and those in other planes do.
void keep_to_evident_planes(Controller& row, const Survey& survey) {
    const bool switches_planes =
        survey.arc_planes[xy_index] && std::ranges::count(survey.arc_planes, true) > 1;
    if (switches_planes || survey.has_rs274_codes || survey.has_length_offset) return;
    row.keeps_plane = survey.g_codes[code_of(18)] || survey.g_codes[code_of(19)];
    row.arc_planes = survey.arc_planes;
    row.arc_planes[xy_index] = true;
    // A lathe turns in ZX, whether or not it has arcs yet.
    row.arc_planes[static_cast<std::size_t>(Plane::zx)] |= survey.is_lathe && !row.is_a_guess;
}

void obey_forbidding_signs(Controller& row, const Survey& survey) {
    if (survey.has_printer_codes && row.printer != Support::yes) keep_to_own_arcs(row, survey);
    if (survey.has_siemens_habits) {
        row.keeps_plane = row.plane_moves_tool = true;
        row.starts_in_xy = false;
    }
}

/// Lets the tolerance hold for a Prusa's chords, and for those that M214 sets.
void allow_for_prusa(Controller& row, const Survey& survey) {
    const ArcChording& stock = controller_named("prusa").chording;
    if (row.chording.rule != stock.rule) add_versions(row.chording, stock);
    std::erase_if(row.chording.other_versions, [&](const ArcChording& version) {
        return survey.has_recent_prusa && version.rule == ArcChording::Rule::by_length;
    });
    row.arcs &= survey.prusa_arc_settings.has_value();
    for (const PrusaArcSettings& settings :
         survey.prusa_arc_settings.value_or(std::vector<PrusaArcSettings>{})) {
        // Where R is 0, every chord is as long as P allows.
        const bool by_turn = settings.chords_per_turn >= 1;
        row.chording.other_versions.push_back(
            {.rule = stock.rule,
             .min_chord_mm = by_turn ? std::max(settings.min_chord_mm, 1e-3) : settings.max_chord_mm,
             .max_chord_mm = settings.max_chord_mm,
             .chords_per_turn = static_cast<int>(std::clamp(settings.chords_per_turn, 1.0, 1e5)),
             .exact_every = static_cast<int>(std::min(settings.drifting_steps, 255.0)) + 1,
             .may_use_more = settings.chords_per_second > 0});
    }
}

}  // namespace

Controller unknown_controller(const Survey& survey) {
    Controller row = controller_named("generic");
    const Controller& grbl = controller_named("grbl");
    row.is_a_guess = true;
    row.is_mill_unless_shown = false;
    row.chording = grbl.chording;
    row.max_radius_mm = grbl.max_radius_mm;
    // What is written must be right on every firmware that could run the program.
    row.saves_modes = row.restore_points = true;
    row.rapids_keep_own_feed = row.power_lasts_one_move = row.inverse_time_lasts_one_move = std::nullopt;
    if (survey.style.repeats_motion && !survey.has_length_offset && !survey.has_rs274_codes) {
        row.arcs_keep_own_feed.reset();
        row.arcs_disturb_b = !survey.has_arcs;
    }
    if (survey.names_marlin) row.default_units = LengthUnit::mm;
    if (survey.has_printer_codes)
        for (const std::string_view firmware : {"marlin", "prusa", "klipper"})
            add_versions(row.chording, controller_named(firmware).chording);

    if (!survey.has_rs274_codes) row.helices = Support::if_program_does;
    keep_to_evident_planes(row, survey);
    obey_forbidding_signs(row, survey);
    return row;
}

Controller detected_controller(const Survey& survey) {
    Controller row = controller_named(survey.detected_controller);
    // Klipper printers are often given Marlin's flavor, and may skip arcs.
    if (survey.detected_by_flavor && !survey.has_arcs) row.arcs = false;
    if (survey.detected_by_code) return row;
    if (survey.detected_by_number) keep_to_evident_planes(row, survey);
    // Siemens' CAM system also names itself in programs for other controls, which have no CIP.
    row.three_point_arcs &= survey.has_siemens_habits;
    if (row.printer == Support::no) obey_forbidding_signs(row, survey);
    return row;
}

void allow_for_versions(Controller& row, const Survey& survey) {
    if (row.arcs_disturb_b && survey.turns_b_alone) row.arc_planes = {};
    // In its ISO mode a Siemens control has no CIP.
    row.three_point_arcs &= !survey.g_codes[code_of(291)];
    if (survey.names_prusa && row.planner == PlannerModel::marlin) allow_for_prusa(row, survey);
}

}  // namespace hodo::gcode
