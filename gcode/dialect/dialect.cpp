#include "gcode/dialect/dialect.hpp"

#include <algorithm>
#include <utility>

namespace hodo::gcode {
namespace {

bool is_supported(Support support, bool program_does) {
    return support == Support::yes || (support == Support::if_program_does && program_does);
}

/// Lathes state G17 for drilling, so on a control whose X may be a diameter that does not make a mill.
bool shows_lathe(const Controller& row, const Survey& survey) {
    const bool x_is_open = row.lathe_x == XMode::in_doubt && !row.is_mill_unless_shown;
    return survey.is_lathe || row.lathe_x == XMode::diameter || (survey.moves_x_and_z_alone && x_is_open);
}

/// One sign is enough. A controller whose laser mode is off may still fire a laser, at constant power.
bool may_cut_with_beam(const Controller& row, const Survey& survey) {
    if (row.laser_mode == true || row.jet_or_wire.value_or(!row.towers.empty())) return true;
    return !row.has_spindle &&
           (survey.is_laser || survey.may_be_laser || row.jet_or_wire.value_or(survey.has_jet_or_wire));
}

}  // namespace

Dialect::Dialect(const Controller& row, const Survey& findings, LengthUnit unit)
    : controller(row),
      survey(findings),
      users_unit(unit),
      is_printer(is_supported(row.printer, findings.extrudes)),
      is_lathe(!is_printer && row.lathe.value_or(shows_lathe(row, findings))),
      is_laser(row.laser_mode.value_or(findings.is_laser)),
      fixes_feed(may_cut_with_beam(row, findings)),
      repeats_power(row.power_lasts_one_move.value_or(findings.repeats_power) && findings.has_power_on_cuts &&
                    findings.keeps_power != true),
      repeats_inverse_time(row.inverse_time_lasts_one_move.value_or(findings.repeats_inverse_time)),
      repeats_motion(is_printer || row.repeats_motion ||
                     !is_supported(row.modal_motion, !findings.style.repeats_motion)),
      takes_helices(row.language == Language::iso && is_supported(row.helices, findings.has_helices)),
      effects_(std::size_t{2} * code_count, Effect::unknown),
      used_(findings.keywords),
      carried_(findings.keywords) {
    learn(common_meanings());
    for (const Meanings meanings : row.meanings) learn(meanings);
    if (is_lathe) learn(row.lathe_meanings);
    if (is_printer) learn(printer_meanings());
    if (row.saves_modes) learn(mode_stack_meanings());
    if (row.limits_per_minute) learn(limit_meanings());
    refuse_all_but('G', row.g_codes);
    refuse_all_but('M', row.m_codes);

    for (int code = 0; code < code_count; ++code) {
        if (!findings.g_codes[code]) continue;
        used_.set(effects_[code]);
        // The end of an indented loop is a jump that the survey does not see.
        if (row.indents_blocks || !findings.ended_before_jumps.contains(code)) carried_.set(effects_[code]);
    }
    if (findings.g_codes[code_count - 1]) {  // a computed G code may be any
        used_ |= ~used_;
        carried_ = used_;
    }

    const EffectSet startup = startup_effects();
    used_ |= startup;
    carried_ |= startup;
    is_lathe |= startup[Effect::diameter];
    initial.distance = startup[Effect::incremental] ? Distance::incremental : Distance::absolute;
    initial.extruder = survey.extrusion == Distance::incremental ? Distance::incremental : Distance::absolute;
    settle_plane_and_feed(startup);
    settle_units(startup);
    settle_centres(startup);
    settle_x(startup);
    settle_extra_letters();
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

/// Of the lines that surely run. Of each group of modes, only the last code counts.
EffectSet Dialect::startup_effects() const {
    using Group = std::pair<Effect, Effect>;
    static constexpr std::array<Group, 6> groups{{{Effect::plane_xy, Effect::plane_yz},
                                                  {Effect::inch, Effect::mm},
                                                  {Effect::absolute, Effect::incremental},
                                                  {Effect::absolute_centres, Effect::incremental_centres},
                                                  {Effect::inverse_time, Effect::per_turn},
                                                  {Effect::diameter, Effect::mixed_diameter}}};
    EffectSet effects;
    const auto add = [&](Effect effect) {
        for (const Group& group : groups)
            if (effect >= group.first && effect <= group.second)
                for (auto k = static_cast<int>(group.first); k <= static_cast<int>(group.second); ++k)
                    effects.set(static_cast<Effect>(k), false);
        effects.set(effect);
    };
    Line line;
    for (const std::string_view text : startup_lines(controller.startup_codes)) {
        line.parse(text, 0);
        if (line.marked(Line::block_delete)) continue;
        for (const Word& word : line.words())
            if (word.letter == 'G' && word.is_number()) add(effect_of(word));
        for (const Name& name : line.names()) add(keyword_effect(name.text));
    }
    return effects;
}

void Dialect::settle_plane_and_feed(const EffectSet& startup) {
    // A program that never moves Y may be for a lathe, which starts in G18.
    const bool shows_xy = survey.arc_planes[static_cast<std::size_t>(Plane::xy)];
    if (survey.has_y && !is_lathe && (controller.starts_in_xy || shows_xy)) initial.plane = Plane::xy;
    initial.feed_mode = FeedMode::per_minute;
    // A Fanuc lathe, and what follows it, starts in G18 with feed per turn.
    if (is_lathe && !controller.lathe_meanings.empty() && survey.has_lathe_codes) {
        initial.feed_mode = FeedMode::per_turn;
        if (!survey.has_y) initial.plane = Plane::zx;
    }
    if (startup[Effect::plane_xy]) initial.plane = Plane::xy;
    if (startup[Effect::plane_zx]) initial.plane = Plane::zx;
    if (startup[Effect::plane_yz]) initial.plane = Plane::yz;
    if (startup[Effect::per_minute]) initial.feed_mode = FeedMode::per_minute;
    if (startup[Effect::per_turn]) initial.feed_mode = FeedMode::per_turn;
    if (startup[Effect::inverse_time]) initial.feed_mode = FeedMode::inverse_time;
    initial.surface_speed = startup[Effect::surface_speed_on];
}

void Dialect::settle_units(const EffectSet& startup) {
    initial.unit = users_unit;
    if (initial.unit == LengthUnit::unknown)
        initial.unit = startup[Effect::inch] ? LengthUnit::inch
                       : startup[Effect::mm] ? LengthUnit::mm
                                             : survey.first_unit;
    if (initial.unit == LengthUnit::unknown) {
        initial.unit = is_printer ? LengthUnit::mm : controller.default_units;
        // A sender or an earlier program may have left G20 on.
        const bool may_be_inches = initial.unit == LengthUnit::mm && !refused_[slot_of('G', 20)] &&
                                   !survey.extrudes && !survey.is_sliced && !survey.too_large_for_inches;
        const bool looks_like_inches = survey.likely_unit != LengthUnit::mm && survey.has_low_feeds;
        if (may_be_inches && looks_like_inches) initial.unit = LengthUnit::unknown;
        unit_is_assumed = may_be_inches && !looks_like_inches;
    }
    unit_is_guessed = initial.unit == LengthUnit::unknown;
    initial.unit_in_doubt = unit_is_guessed && !survey.too_large_for_inches;
    if (unit_is_guessed) initial.unit = initial.unit_in_doubt ? LengthUnit::inch : LengthUnit::mm;
}

void Dialect::settle_centres(const EffectSet& startup) {
    if (startup[Effect::absolute_centres] || startup[Effect::incremental_centres]) {
        const Distance stated =
            startup[Effect::absolute_centres] ? Distance::absolute : Distance::incremental;
        const bool is_contradicted = survey.centres != Distance::unknown && survey.centres != stated;
        initial.centres = is_contradicted ? Distance::unknown : stated;
        takes_absolute_centres = stated == Distance::absolute || !refused_[slot_of('G', 90.1)];
        return;
    }
    const bool is_setting = controller.centres == CentreDefault::saved_setting;
    initial.centres =
        survey.centres != Distance::unknown || is_setting ? survey.centres : Distance::incremental;
    may_state_centres = is_setting && !survey.has_unstated_centres && !uses(Effect::absolute_centres);
    takes_absolute_centres = controller.centres != CentreDefault::incremental ||
                             (survey.centres != Distance::absolute && !controller.g_codes.empty() &&
                              !refused_[slot_of('G', 90.1)]);
    centres_are_assumed = initial.centres == Distance::absolute && takes_absolute_centres;
}

/// The start-up codes come first, then `lathe_x`, then the program's own arcs. If those arcs contradict the
/// first two, X is in doubt.
void Dialect::settle_x(const EffectSet& startup) {
    if (!is_lathe && controller.lathe_x != XMode::diameter && !startup[Effect::diameter] &&
        !uses(Effect::diameter))
        return;
    const XMode stated = startup[Effect::diameter] ? XMode::diameter
                         : startup[Effect::radius] ? XMode::radius
                                                   : controller.lathe_x;
    initial.x_mode = stated != XMode::in_doubt ? stated : survey.x_mode;
    const bool may_be_mill =
        !is_lathe || (controller.is_mill_unless_shown && !survey.has_lathe_codes && !controller.lathe);
    if (initial.x_mode == XMode::in_doubt && may_be_mill) initial.x_mode = XMode::radius;
    doubts_x = survey.arcs_contradict_x;
    if (doubts_x || (survey.x_mode != XMode::in_doubt && survey.x_mode != initial.x_mode))
        initial.x_mode = XMode::in_doubt;
}

void Dialect::settle_extra_letters() {
    // Fanuc's lathes and their relatives have these habits; elsewhere the letters are axes.
    const bool may_be_fanuc = !controller.lathe_meanings.empty();
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        const bool is_proven = (survey.proven_extra_axes >> axis & 1) != 0;
        if (controller.towers.find(extra_axis_letters[axis]) != std::string::npos) continue;
        if (survey.extrudes || survey.is_sliced) {
            letter_doubts[axis] = Obstacle::extruder_axis;
        } else if (may_be_fanuc && !is_rotary_axis(axis) && (is_lathe || !is_proven)) {
            letter_doubts[axis] = Obstacle::lathe_increment;
        } else if (may_be_fanuc && axis == 0 && (is_lathe || (!survey.has_y && !is_proven))) {
            letter_doubts[axis] = Obstacle::angle_word;
        }
    }
}

// What a program's own signs permit and forbid where nobody has named its controller. Arcs in XY are written
// unless a sign forbids them; other planes and helices need a sign; and a forbidding sign always wins.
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
    // Of Prusa's firmwares, only Buddy reads binary G-code.
    const auto buddy = std::ranges::find(row.chording.other_versions,
                                         ArcChording::Rule::by_sagitta_within_range, &ArcChording::rule);
    if (survey.layout.envelope && row.chording.rule == stock.rule &&
        buddy != row.chording.other_versions.end())
        row.chording = ArcChording(*buddy);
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
