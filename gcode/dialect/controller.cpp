#include "gcode/dialect/controller.hpp"

#include <hodo/error.hpp>

#include <algorithm>

#include "gcode/source/line.hpp"

namespace hodo::gcode {
namespace {

using Rule = ArcChording::Rule;

Controller generic_row() {
    Controller row;
    row.name = "generic";
    row.evidence = "our own definition";
    row.printer = Support::if_program_does;
    row.is_mill_unless_shown = true;
    row.meanings = {plotter_meanings(), fanuc_meanings(), rs274_meanings()};
    row.lathe_meanings = fanuc_lathe_meanings();
    return row;
}

// gnea/grbl 1.1h: gcode.c, protocol.c, motion_control.c.
Controller grbl_row() {
    Controller row;
    row.name = "grbl";
    row.evidence = "source; output tested on its parser";
    row.planner = PlannerModel::grbl;
    row.line_length = 79;
    row.line_length_is_code = true;
    row.acts_inside_comments = true;
    row.expressions = false;
    row.modal_motion = Support::yes;
    row.default_units = LengthUnit::mm;
    row.turns = Turns::refused;
    row.centres = CentreDefault::incremental;
    row.max_radius_mm = 2000;  // 32-bit floats are 0.12 µm apart there
    row.radius_mismatch_mm = 0.005;
    row.radius_mismatch_inch = 0.005 / 25.4;
    row.radius_mismatch_share = 0.001;
    row.chording = {.rule = Rule::by_sagitta, .exact_every = 13};
    row.lathe_x = XMode::radius;
    row.wraps_angles = false;
    row.meanings = {rs274_meanings()};
    row.g_codes =
        "0 1 2 3 4 10 17 18 19 20 21 28 28.1 30 30.1 38.2 38.3 38.4 38.5 40 43.1 49 53 54 55 56 57 58 59 "
        "61 80 90 91 91.1 92 92.1 93 94";
    row.m_codes = "0 1 2 3 4 5 7 8 9 30 56";
    row.letters = "FGIJKLMNPRSTXYZ";
    return row;
}

// grblHAL/core: gcode.c, protocol.h, motion_control.c.
Controller grblhal_row() {
    Controller row = grbl_row();
    row.name = "grblhal";
    row.evidence = "source";
    row.lookahead_blocks = 100;
    row.line_length = 256;
    row.line_length_is_code = false;
    row.expressions = true;
    row.turns = Turns::all;
    row.spline_form = SplineForm::g5;
    row.splines = {3, true, SplineRules::Subdivision::adaptive_chords};
    row.g_codes =
        "0 1 2 3 4 5 5.1 7 8 10 17 18 19 20 21 28 28.1 30 30.1 33 33.1 38.2 38.3 38.4 38.5 40 41 42 43 43.1 "
        "43.2 "
        "49 50 51 53 54 55 56 57 58 59 59.1 59.2 59.3 61 65 66 67 70 71 72 73 76 80 81 82 83 84 85 86 89 90 "
        "91 91.1 "
        "92 92.1 92.2 92.3 93 94 95 96 97 98 99";
    row.m_codes = row.letters = "";
    return row;
}

// bdring/FluidNC: GCode.cpp, Channel.h.
Controller fluidnc_row() {
    Controller row = grbl_row();
    row.name = "fluidnc";
    row.evidence = "source";
    row.line_length = 254;
    row.line_length_is_code = false;
    row.expressions = true;
    row.turns = Turns::all;
    row.g_codes =
        "0 1 2 3 4 10 17 18 19 20 21 28 28.1 30 30.1 38.2 38.3 38.4 38.5 38.6 38.7 38.8 38.9 40 43.1 49 53 "
        "54 55 56 57 58 59 59.1 59.2 59.3 61 80 90 91 91.1 92 92.1 93 94";
    row.m_codes = row.letters = "";
    return row;
}

// LinuxCNC 2.9: rs274ngc/interp_arc.cc, interp_array.cc, interp_internal.hh.
Controller linuxcnc_row() {
    Controller row;
    row.name = "linuxcnc";
    row.stops_at_each_s = true;
    row.evidence = "source; output tested on its interpreter";
    row.planner = PlannerModel::linuxcnc;
    row.feed_counts_all_axes = false;
    row.line_length = 252;
    row.modal_motion = Support::yes;
    row.centres = CentreDefault::incremental;
    row.radius_mismatch_mm = 0.02828;
    row.radius_mismatch_inch = 0.002828;
    row.radius_mismatch_share = 0.001;
    row.spline_form = SplineForm::g5;
    row.splines = {3, true, SplineRules::Subdivision::linuxcnc_biarcs};
    row.lathe_x = XMode::radius;
    row.meanings = {rs274_meanings(), linuxcnc_meanings()};
    row.g_codes =
        "0 1 2 3 4 5 5.1 5.2 5.3 7 8 10 17 17.1 18 18.1 19 19.1 20 21 28 28.1 30 30.1 33 33.1 38.2 38.3 38.4 "
        "38.5 40 41 41.1 42 42.1 43 43.1 43.2 49 52 53 54 55 56 57 58 59 59.1 59.2 59.3 61 61.1 64 70 71 "
        "71.1 71.2 72 72.1 72.2 73 74 76 80 81 82 83 84 85 86 87 88 89 90 90.1 91 91.1 92 92.1 92.2 92.3 "
        "93 94 95 96 97 98 99";
    return row;
}

Controller printer_row() {
    Controller row;
    row.feed_counts_all_axes = false;
    row.evidence = "source";
    row.decimals_mm = 3;
    row.comments = CommentStyle::semicolon;
    row.expressions = false;
    row.modal_motion = Support::no;
    row.default_units = LengthUnit::mm;
    row.arc_planes = {true, false, false};
    row.centres = CentreDefault::incremental;
    row.radius_mismatch_mm = 0.01;
    row.printer = Support::yes;
    row.lathe = false;
    row.wraps_angles = false;
    return row;
}

/// Snapmaker's fork and the early releases step round an arc with the first-order sine.
ArcChording marlin_2_0_chording(bool first_order_sine) {
    return {.rule = Rule::by_length_or_angle,
            .chords_per_turn = 24,
            .exact_every = 25,
            .first_order_sine = first_order_sine,
            .clockwise_counts_rest = true};
}

// Marlin 2: gcode/parser.cpp, gcode/motion/G2_G3.cpp and the default configuration.
Controller marlin_row() {
    Controller row = printer_row();
    row.name = "marlin";
    row.least_steps = 6;  // MIN_STEPS_PER_SEGMENT
    row.planner = PlannerModel::marlin;
    row.line_length = 95;
    row.line_length_is_code = true;
    row.upper_case_only = true;
    row.helices = Support::no;  // with UBL levelling Z stands still through an arc
    row.turns = Turns::extra;
    row.max_radius_mm = 1000;
    row.chording = {.rule = Rule::by_length_range,
                    .exact_every = 25,
                    .other_versions = {marlin_2_0_chording(false), marlin_2_0_chording(true)}};
    row.spline_form = SplineForm::g5;
    row.splines = {3, true, SplineRules::Subdivision::adaptive_chords};
    row.extruder_reset = ExtruderReset::clears;
    row.g_codes =
        "0 1 2 3 4 5 6 10 11 12 17 18 19 20 21 26 27 28 29 30 31 32 33 34 35 38.2 38.3 38.4 38.5 42 53 54 55 "
        "56 57 58 59 59.1 59.2 59.3 60 61 76 80 90 91 92 92.1 425";
    return row;
}

// Snapmaker2-Controller, a fork of Marlin 2.0: gcode/motion/G0_G1.cpp, G2_G3.cpp.
Controller snapmaker_row() {
    Controller row = marlin_row();
    row.variant = "snapmaker";
    row.rapids_keep_own_feed = row.arcs_keep_own_feed = row.arcs_disturb_b = true;
    row.reverses_through_rest = true;
    row.chording = marlin_2_0_chording(true);
    row.chording.other_versions = {marlin_row().chording, marlin_2_0_chording(false)};
    row.chording.other_versions.front().other_versions.clear();
    return row;
}

// Prusa-Firmware 3.11 and 3.14 (MK3S): motion_control.cpp. Prusa-Firmware-Buddy 5.0 and 6.3: G2_G3.cpp.
Controller prusa_row() {
    Controller row = printer_row();
    row.name = "prusa";
    row.least_steps = 6;
    row.reverses_through_rest = true;
    row.planner = PlannerModel::marlin;
    row.line_length = 95;
    row.line_length_is_code = true;
    row.upper_case_only = true;
    row.radius_arcs = false;
    row.turns = Turns::refused;
    row.max_radius_mm = 1000;
    const ArcChording buddy{.rule = Rule::by_sagitta_within_range,
                            .sagitta_mm = 0.02,
                            .max_chord_mm = 2,
                            .exact_every = 25,
                            .may_use_more = true};
    row.chording = {.rule = Rule::by_radius,
                    .min_chord_mm = 0.5,
                    .chords_per_turn = 20,
                    .exact_every = 26,
                    .other_versions = {buddy}};
    for (const int exact_every : {25, 26})
        row.chording.other_versions.push_back(
            {.rule = Rule::by_length, .exact_every = exact_every, .first_order_sine = true});
    row.extruder_reset = ExtruderReset::by_version;
    return row;
}

/// Firmware that drives printers, routers and lasers alike.
Controller all_purpose_row() {
    Controller row;
    row.feed_counts_all_axes = false;
    row.evidence = "source";
    row.repeats_motion = true;
    row.default_units = LengthUnit::mm;
    row.turns = Turns::refused;
    row.centres = CentreDefault::incremental;
    row.max_radius_mm = 1000;
    row.radius_mismatch_mm = 0.01;
    row.radius_mismatch_inch = 0.0004;
    row.printer = Support::if_program_does;
    row.lathe_x = XMode::radius;
    row.wraps_angles = false;
    return row;
}

// Smoothieware: modules/robot/Robot.cpp, modules/communication/GcodeDispatch.cpp.
Controller smoothieware_row() {
    Controller row = all_purpose_row();
    row.name = "smoothieware";
    row.rapids_keep_own_feed = row.saves_modes = true;
    row.lookahead_blocks = 32;
    row.line_length = 128;
    row.upper_case_only = true;
    row.comment_ends_line = true;
    row.expressions = false;
    row.radius_arcs = false;
    row.chording = {.rule = Rule::by_sagitta,
                    .sagitta_mm = 0.01,
                    .exact_every = 6,
                    .first_order_sine = true,
                    .may_use_more = true};
    row.extruder_reset = ExtruderReset::clears;
    row.meanings = {plotter_meanings(), smoothieware_meanings()};
    return row;
}

// CarveraFirmware, a fork of Smoothieware.
Controller carvera_row() {
    Controller row = smoothieware_row();
    row.variant = "carvera";
    row.chording.sagitta_mm = 0.002;
    return row;
}

// RepRapFirmware 3.5: GCodes.cpp, GCodes2.cpp.
Controller reprapfirmware_row() {
    Controller row = all_purpose_row();
    row.name = "reprapfirmware";
    row.power_lasts_one_move = row.saves_modes = row.restore_points = row.limits_per_minute = true;
    row.rapids_keep_own_feed.reset();  // in its CNC and laser modes, which a program need not show
    row.line_length = 255;
    row.comments = CommentStyle::semicolon;  // parentheses are comments in CNC mode alone
    row.indents_blocks = true;
    row.dwell_unit_s = 0.001;
    row.keeps_plane = true;  // a change of plane is a full stop, and suspends G68
    row.chording = {.rule = Rule::by_sagitta_within_range, .sagitta_mm = 0.005, .may_use_more = true};
    row.extruder_reset = ExtruderReset::independent;
    row.meanings = {plotter_meanings()};
    return row;
}

// synthetos/TinyG 440: plan_arc.c, plan_line.c.
Controller tinyg_row() {
    Controller row = all_purpose_row();
    row.name = "tinyg";
    row.inverse_time_lasts_one_move = true;
    row.lookahead_blocks = 32;
    row.line_length = 254;
    row.expressions = false;
    row.modal_motion = Support::yes;
    row.repeats_motion = false;
    row.default_units = LengthUnit::unknown;  // a saved setting
    row.arc_planes = {true, false, false};    // its G18 turns the other way round
    // It refuses even a small difference of radii if that is over a thousandth of the radius.
    row.radius_mismatch_mm = 0.002;
    row.radius_mismatch_inch = 0.002 / 25.4;
    row.min_radius_mm = 1.2;
    row.chording = {.rule = Rule::by_sagitta, .sagitta_mm = 0.01, .may_use_more = true, .min_chord_s = 0.01};
    row.printer = Support::no;
    row.meanings = {rs274_meanings()};
    return row;
}

// synthetos/g2: plan_arc.cpp. It checks radii as Grbl does.
Controller g2core_row() {
    Controller row = tinyg_row();
    const Controller grbl = grbl_row();
    row.variant = "g2core";
    row.inverse_time_lasts_one_move = false;
    row.lookahead_blocks = 48;
    row.radius_mismatch_mm = grbl.radius_mismatch_mm;
    row.radius_mismatch_inch = grbl.radius_mismatch_inch;
    row.radius_mismatch_share = grbl.radius_mismatch_share;
    row.min_radius_mm = grbl.min_radius_mm;
    return row;
}

// Klipper: gcode.py, extras/gcode_move.py, extras/gcode_arcs.py.
Controller klipper_row() {
    Controller row = printer_row();
    row.name = "klipper";
    row.planner = PlannerModel::klipper;
    row.arcs = false;  // only with [gcode_arcs]; its G18 turns the other way round
    row.incremental_arcs = false;
    row.radius_arcs = false;
    row.turns = Turns::ignored;
    row.chording.rule = Rule::by_length;
    row.extruder_reset = ExtruderReset::keeps;
    // G29 and G32 are macros on many printers.
    row.g_codes = "0 1 2 3 4 10 11 17 18 19 21 28 29 32 90 91 92";
    return row;
}

Controller industrial_row() {
    Controller row;
    row.decimals_mm = 3;
    row.decimals_inch = 4;
    row.modal_motion = Support::yes;
    row.turns = Turns::refused;
    row.radius_mismatch_mm = 0.01;
    row.radius_mismatch_inch = 0.0004;
    return row;
}

Controller fanuc_row() {
    Controller row = industrial_row();
    row.name = "fanuc";
    row.evidence = "extracts of the 15i manual; the rest unverified";
    row.comments = CommentStyle::parentheses;
    row.upper_case_only = true;
    row.integers = Integers::in_doubt;
    row.dwell_unit_s = 0.001;
    row.helices = Support::if_program_does;
    row.centres = CentreDefault::incremental;
    row.spline_form = SplineForm::nurbs;
    row.splines = {3, false, SplineRules::Subdivision::exact};
    row.meanings = {fanuc_meanings()};
    row.lathe_meanings = fanuc_lathe_meanings();
    return row;
}

Controller haas_row() {
    Controller row = fanuc_row();
    row.name = "haas";
    row.evidence = "a distributor's notes; the rest unverified";
    row.spline_form = SplineForm::none;
    row.splines = {};
    row.meanings = {haas_meanings()};
    return row;
}

Controller mach_row() {
    Controller row;
    row.name = "mach";
    row.evidence = "unverified";
    row.line_length = 255;
    row.comments = CommentStyle::parentheses;
    row.modal_motion = Support::yes;
    row.helices = Support::if_program_does;
    row.turns = Turns::refused;
    row.centres = CentreDefault::saved_setting;
    row.radius_mismatch_mm = 0.002;
    row.radius_mismatch_inch = 0.0002;
    row.meanings = {mach_meanings()};
    row.lathe_meanings = fanuc_lathe_meanings();
    return row;
}

Controller siemens_row() {
    Controller row = industrial_row();
    row.name = "siemens";
    row.feed_counts_all_axes = false;
    row.evidence = "extracts of the 840D manuals; the rest unverified";
    row.line_length = 510;
    // The tool's length follows the normal of the plane, and the plane at start-up is a setting.
    row.keeps_plane = row.plane_moves_tool = true;
    row.starts_in_xy = false;
    row.three_point_arcs = true;
    row.comments = CommentStyle::semicolon;
    row.helices = Support::if_program_does;
    row.centres = CentreDefault::incremental;
    row.spline_form = SplineForm::polynomial;
    row.splines = {5, false, SplineRules::Subdivision::exact};
    row.meanings = {siemens_meanings()};
    return row;
}

Controller foreign_row(Language language) {
    Controller row;
    row.language = language;
    row.modal_motion = Support::no;
    row.arc_planes = {true, false, false};
    row.helices = Support::no;
    row.incremental_arcs = false;
    row.turns = Turns::refused;
    row.lathe = false;
    return row;
}

Controller heidenhain_row() {
    Controller row = foreign_row(Language::klartext);
    row.name = "heidenhain";
    row.evidence = "extracts of the TNC manuals, and real programs";
    row.comments = CommentStyle::semicolon;
    row.decimals_inch = 4;
    // A machine may be set as tight as its builder likes. New arcs keep to half of this, as real posts do.
    row.radius_mismatch_mm = 0.002;
    row.radius_mismatch_inch = 0.002 / 25.4;
    return row;
}

// FabMo-Engine, runtime/opensbp. It hands arcs to g2core.
Controller shopbot_row() {
    Controller row = foreign_row(Language::opensbp);
    const Controller g2core = g2core_row();
    row.name = "shopbot";
    row.evidence = "FabMo's source, and real programs; Sb3 unverified";
    row.centres = CentreDefault::incremental;
    row.max_radius_mm = g2core.max_radius_mm;
    row.radius_mismatch_mm = g2core.radius_mismatch_mm;
    row.radius_mismatch_inch = g2core.radius_mismatch_inch;
    return row;
}

}  // namespace

std::span<const Controller> controllers() {
    static const std::array table{generic_row(),      grbl_row(),           grblhal_row(), fluidnc_row(),
                                  linuxcnc_row(),     marlin_row(),         klipper_row(), fanuc_row(),
                                  haas_row(),         mach_row(),           siemens_row(), prusa_row(),
                                  smoothieware_row(), reprapfirmware_row(), tinyg_row(),   heidenhain_row(),
                                  shopbot_row()};
    return table;
}

std::span<const Controller> controller_variants() {
    static const std::array table{carvera_row(), g2core_row(), snapmaker_row()};
    return table;
}

const Controller& controller_named(std::string_view name) {
    for (const Controller& controller : controller_variants())
        if (std::ranges::equal(name, controller.variant, {}, to_upper, to_upper)) return controller;
    std::string names;
    for (const Controller& controller : controllers()) {
        if (std::ranges::equal(name, controller.name, {}, to_upper, to_upper)) return controller;
        names += (names.empty() ? "" : ", ") + std::string(controller.name);
    }
    throw Error("there is no controller named '" + std::string(name) + "'; choose from " + names);
}

}  // namespace hodo::gcode
