// The keys by which a machine file overrides a controller's row.
#include <hodo/controllers.hpp>
#include <hodo/error.hpp>

#include <cmath>
#include <locale>
#include <sstream>
#include <vector>

#include "core/text/numbers.hpp"
#include "gcode/dialect/controller.hpp"
#include "gcode/source/line.hpp"

namespace hodo::gcode {
namespace {

template <class Value>
using Choices = std::initializer_list<std::pair<std::string_view, Value>>;

/// Shows every setting to `visitor`, so that reading and listing them cannot drift apart.
template <class Visitor>
void visit_settings(Controller& row, Visitor& visitor) {
    using ChordRule = ArcChording::Rule;
    const Choices<bool> flag{{"true", true}, {"false", false}};
    const Choices<std::optional<bool>> judged{{"true", true}, {"false", false}, {"auto", std::nullopt}};
    const Choices<Support> support{
        {"true", Support::yes}, {"false", Support::no}, {"auto", Support::if_program_does}};

    visitor.number("decimals_mm", row.decimals_mm, 0, 8);
    visitor.number("decimals_inch", row.decimals_inch, 0, 8);
    visitor.number("line_length", row.line_length, 0, 1e6);
    visitor.choice("comments", row.comments,
                   {{"both", CommentStyle::both},
                    {"parentheses", CommentStyle::parentheses},
                    {"semicolon", CommentStyle::semicolon}});
    visitor.choice("upper_case_only", row.upper_case_only, flag);
    visitor.choice("modal_motion", row.modal_motion, support);
    visitor.choice(
        "integers", row.integers,
        {{"units", Integers::units}, {"increments", Integers::increments}, {"unknown", Integers::in_doubt}});
    visitor.choice("default_units", row.default_units,
                   {{"mm", LengthUnit::mm}, {"inch", LengthUnit::inch}, {"unknown", LengthUnit::unknown}});
    visitor.number("dwell_unit_s", row.dwell_unit_s, 1e-6, 60);
    visitor.choice("arcs", row.arcs, flag);
    visitor.choice("arcs_xy", row.arc_planes[0], flag);
    visitor.choice("arcs_zx", row.arc_planes[1], flag);
    visitor.choice("arcs_yz", row.arc_planes[2], flag);
    visitor.choice("helices", row.helices, support);
    visitor.choice("incremental_arcs", row.incremental_arcs, flag);
    visitor.choice("arc_centres", row.centres,
                   {{"incremental", CentreDefault::incremental},
                    {"auto", CentreDefault::as_program},
                    {"unknown", CentreDefault::saved_setting}});
    visitor.number("min_radius_mm", row.min_radius_mm, 0.002, 1e3);
    visitor.number("max_radius_mm", row.max_radius_mm, 0.1, 1e5);
    visitor.number("radius_mismatch_mm", row.radius_mismatch_mm, 1e-6, 100);
    visitor.number("radius_mismatch_inch", row.radius_mismatch_inch, 1e-7, 10);
    visitor.choice("chording", row.chording.rule,
                   {{"exact", ChordRule::exact},
                    {"sagitta", ChordRule::by_sagitta},
                    {"length_range", ChordRule::by_length_range},
                    {"length", ChordRule::by_length},
                    {"length_or_angle", ChordRule::by_length_or_angle},
                    {"radius", ChordRule::by_radius},
                    {"sagitta_within_range", ChordRule::by_sagitta_within_range}});
    visitor.number("arc_tolerance_mm", row.chording.sagitta_mm, 1e-6, 10);
    visitor.number("arc_resolution_mm", row.chording.max_chord_mm, 1e-3, 1e3);
    visitor.number("arc_min_chord_mm", row.chording.min_chord_mm, 1e-3, 1e3);
    visitor.number("arc_chords_per_turn", row.chording.chords_per_turn, 1, 1e5);
    bool any_version = !row.chording.other_versions.empty();
    visitor.choice("chords_of_any_version", any_version, flag);
    if (!any_version) row.chording.other_versions.clear();
    visitor.choice("calls_keep_modes", row.calls_keep_modes, flag);
    visitor.choice("wrapped_angles", row.wraps_angles, flag);
    visitor.choice("laser_mode", row.laser_mode, judged);
    visitor.choice("jet_or_wire", row.jet_or_wire, judged);
    visitor.choice("has_spindle", row.has_spindle, flag);
    visitor.choice("tip_turns_with_table", row.tip_turns_with_table, flag);
    visitor.choice("smooth_again", row.smooth_again, flag);
    visitor.number("least_steps", row.least_steps, 0, 1000);
    visitor.choice("lathe", row.lathe, judged);
    visitor.choice("lathe_x", row.lathe_x,
                   {{"radius", XMode::radius}, {"diameter", XMode::diameter}, {"unknown", XMode::in_doubt}});
}

struct SettingLister {
    std::vector<std::pair<std::string, std::string>> settings;

    void number(std::string_view key, double value, double /*least*/, double /*most*/) {
        settings.emplace_back(key, plain_number(value));
    }
    template <class Value>
    void choice(std::string_view key, const Value& value, std::type_identity_t<Choices<Value>> choices) {
        for (const auto& entry : choices)
            if (entry.second == value) settings.emplace_back(key, entry.first);
    }
};

struct SettingChanger {
    std::string_view wanted;
    std::string_view text;
    bool found = false;

    [[noreturn]] void refuse(const std::string& expected) const {
        throw Error("dialect." + std::string(wanted) + " is '" + std::string(text) + "', but must be " +
                    expected);
    }
    template <class Number>
    void number(std::string_view key, Number& value, double least, double most) {
        if (key != wanted) return;
        std::istringstream stream{std::string(text)};
        stream.imbue(std::locale::classic());
        double given = 0;
        const bool whole = std::is_integral_v<Number>;
        if (!(stream >> given) || !stream.eof() || given < least || given > most ||
            (whole && given != std::floor(given)))
            refuse((whole ? "a whole number from " : "a number from ") + plain_number(least) + " to " +
                   plain_number(most));
        value = static_cast<Number>(given);
        found = true;
    }
    template <class Value>
    void choice(std::string_view key, Value& value, std::type_identity_t<Choices<Value>> choices) {
        if (key != wanted) return;
        std::string names;
        for (const auto& entry : choices) {
            if (entry.first == text) {
                value = entry.second;
                found = true;
            }
            names += (names.empty() ? "" : ", ") + std::string(entry.first);
        }
        if (!found) refuse("one of " + names);
    }
};

/// A figure that the user changes holds for whichever version the machine has, and another rule leaves only
/// the versions that follow it. A stored row, which restates the figures of one version, therefore still
/// covers the others.
void carry_to_other_versions(const ArcChording& before, ArcChording& after) {
    if (after.rule != before.rule)
        std::erase_if(after.other_versions,
                      [&](const ArcChording& version) { return version.rule != after.rule; });
    for (ArcChording& version : after.other_versions) {
        const auto carry = [&](auto ArcChording::*figure) {
            if (after.*figure != before.*figure) version.*figure = after.*figure;
        };
        carry(&ArcChording::sagitta_mm);
        carry(&ArcChording::min_chord_mm);
        carry(&ArcChording::max_chord_mm);
        carry(&ArcChording::chords_per_turn);
    }
}

}  // namespace

void override_setting(Controller& controller, std::string_view key, std::string_view value) {
    SettingChanger changer{key, value};
    const ArcChording before = controller.chording;
    visit_settings(controller, changer);
    carry_to_other_versions(before, controller.chording);
    if (!changer.found)
        throw Error("dialect." + std::string(key) + " is no setting; `hodo controllers " +
                    std::string(controller.name) + "` lists them");
}

}  // namespace hodo::gcode

namespace hodo {

ControllerInfo describe_controller(std::string_view name) {
    constexpr std::array spline_codes{"none", "G5", "G06.2", "POLY"};
    gcode::Controller row = gcode::controller_named(name);
    gcode::SettingLister lister;
    gcode::visit_settings(row, lister);
    return {std::string(row.variant.empty() ? row.name : row.variant),
            std::string(row.evidence),
            spline_codes.at(static_cast<std::size_t>(row.spline_form)),
            row.planner != PlannerModel::generic,
            std::move(lister.settings),
            row.keeps_plane,
            row.three_point_arcs};
}

std::vector<ControllerInfo> list_controllers() {
    std::vector<ControllerInfo> list;
    for (const gcode::Controller& row : gcode::controllers()) list.push_back(describe_controller(row.name));
    return list;
}

}  // namespace hodo
