// What the library of release 0.2.0 added to that of 0.1.0. Nothing here may be changed or removed.
#include <doctest/doctest.h>

#include <hodo/compare.hpp>
#include <hodo/controllers.hpp>
#include <hodo/machine.hpp>
#include <hodo/simulate.hpp>
#include <hodo/smooth.hpp>

#include <iostream>

#include "tests/release/pinning.hpp"

namespace hodo {

static_assert(counts_from_zero({Goal::compact, Goal::smooth, Goal::finish, Goal::automatic}));
static_assert(counts_from_zero({Feed::keep, Feed::plan, Feed::automatic}));
static_assert(counts_from_zero({ComparisonRow::Kind::given, ComparisonRow::Kind::thinned,
                                ComparisonRow::Kind::method}));
static_assert(counts_from_zero({Machine::RotaryFeed::as_controller, Machine::RotaryFeed::linear,
                                Machine::RotaryFeed::all}));

OFFERS(default_rotary_radius_mm, const double);
OFFERS(name_of(an<Goal>()), std::string_view);
OFFERS(an<const Advice>().arguments(), std::string);
OFFERS(an<const Advice>().apply_to(an<SmoothOptions>()), void);
OFFERS(parse_machine_file(an<std::string_view>(), an<std::filesystem::path>()), Machine);
OFFERS(set_machine_value(an<Machine>(), an<std::string_view>(), an<std::string_view>()), void);
OFFERS(list_controllers(), std::vector<ControllerInfo>);
OFFERS(describe_controller(an<std::string_view>()), ControllerInfo);
OFFERS((NamedProgram{an<std::string>(), an<std::istream>()}.text), std::istream&);
OFFERS(an<NamedProgram>().name, std::string);
OFFERS(MethodComparison::featured_row, const std::size_t);
OFFERS(compare_methods(an<std::istream>(), an<SmoothOptions>(), an<std::vector<Method>>(),
                       an<std::vector<double>>(), an<Spool>()),
       MethodComparison);
OFFERS(compare_programs(an<NamedProgram>(), an<NamedProgram>(), an<VerifyOptions>()), ProgramComparison);

struct SpoolOfAUser : Spool {
    std::ostream& rewrite() override { return std::cout; }
    std::istream& reread() override { return std::cin; }
};
static_assert(!std::is_abstract_v<SpoolOfAUser>);

TEST_CASE("the structs of 0.2.0 keep their fields' names, types and places") {
    CHECK(Fields<std::int64_t, std::string>::adjoin(&Warning::count, &Warning::code));
    CHECK(Fields<std::string, std::string>::lead(&Note::code, &Note::text));
    CHECK(Fields<std::optional<Units>, std::optional<double>, std::string>::adjoin(
        &ProgramOptions::units, &ProgramOptions::rotary_radius_mm, &ProgramOptions::towers));
    CHECK(
        Fields<std::vector<std::string>, std::string, std::array<Machine::ExtraAxis, 6>, Machine::RotaryFeed,
               double, Machine::Resonance>::adjoin(&Machine::assumed, &Machine::startup_codes,
                                                   &Machine::extra_axes, &Machine::rotary_feed,
                                                   &Machine::rotary_feed_radius_mm, &Machine::resonance));
    CHECK(Fields<double, double>::lead(&Machine::ExtraAxis::max_rate_per_min,
                                       &Machine::ExtraAxis::accel_per_s2));
    CHECK(Fields<std::vector<double>, double>::lead(&Machine::Resonance::hz,
                                                    &Machine::Resonance::damping_ratio));
    CHECK(
        Fields<std::string, std::string, std::string, bool, std::vector<std::pair<std::string, std::string>>,
               bool, bool>::lead(&ControllerInfo::name, &ControllerInfo::rests_on, &ControllerInfo::splines,
                                 &ControllerInfo::has_own_planner, &ControllerInfo::dialect,
                                 &ControllerInfo::keeps_plane, &ControllerInfo::has_three_point_arcs));
    CHECK(Fields<bool, Vec3, double>::adjoin(&MotionSample::rapid, &MotionSample::deflection_um,
                                             &MotionSample::vibration_um));
    CHECK(Fields<std::string, std::string>::adjoin(&UntimedLines::first_text, &UntimedLines::code));
    CHECK(Fields<std::string, std::string, double>::lead(&LostTime::code, &LostTime::reason,
                                                         &LostTime::seconds));
    CHECK(Fields<std::int64_t, double>::lead(&Vibration::Place::line, &Vibration::Place::peak_um));
    CHECK(Fields<double, double, std::string, bool, std::vector<Vibration::Place>>::lead(
        &Vibration::rms_um, &Vibration::peak_um, &Vibration::modes, &Vibration::modes_are_assumed,
        &Vibration::worst));
    CHECK(Fields<std::vector<std::string>, std::vector<std::string>, std::vector<LostTime>, std::string,
                 std::optional<Vibration>>::adjoin(&SimulateResult::notes, &SimulateResult::note_codes,
                                                   &SimulateResult::causes, &SimulateResult::caveat,
                                                   &SimulateResult::vibration));
    CHECK(Fields<std::function<void(double)>, bool, bool, bool, bool>::adjoin(
        &SmoothOptions::progress, &SmoothOptions::drop_move_comments, &SmoothOptions::measure_quality,
        &SmoothOptions::advise, &SmoothOptions::corner_angle_is_firm));
    CHECK(Fields<std::int64_t, std::optional<double>, double, std::optional<double>,
                 std::optional<double>>::adjoin(&ProgramFigures::planner_blocks,
                                                &ProgramFigures::roughness_um, &ProgramFigures::turning_deg,
                                                &ProgramFigures::vibration_rms_um,
                                                &ProgramFigures::vibration_peak_um));
    CHECK(Fields<std::vector<LeftAlone::Lines>, std::string>::adjoin(&LeftAlone::places, &LeftAlone::code));
    CHECK(Fields<std::string, std::string>::lead(&Advice::Setting::option, &Advice::Setting::value));
    CHECK(Fields<std::string, std::string, std::vector<Advice::Setting>, double, double>::lead(
        &Advice::code, &Advice::text, &Advice::settings, &Advice::fewer_cuts_percent,
        &Advice::less_vibration_percent));
    CHECK(Fields<std::vector<std::string>, std::vector<std::string>, Goal, std::vector<Advice>, bool,
                 std::string>::adjoin(&SmoothResult::notes, &SmoothResult::note_codes, &SmoothResult::goal,
                                      &SmoothResult::advice, &SmoothResult::controller_is_known,
                                      &SmoothResult::time_caveat));
    CHECK(Fields<ComparisonRow::Kind, std::string, std::optional<double>, std::optional<std::int64_t>,
                 ProgramFigures, std::optional<double>, std::int64_t, double,
                 double>::lead(&ComparisonRow::kind, &ComparisonRow::name, &ComparisonRow::tolerance_mm,
                               &ComparisonRow::ph_pieces, &ComparisonRow::figures,
                               &ComparisonRow::max_deviation_mm, &ComparisonRow::kinks,
                               &ComparisonRow::peak_curvature_per_mm, &ComparisonRow::jerk_limited_seconds));
    CHECK(Fields<std::vector<ComparisonRow>, SmoothOptions, SmoothResult>::lead(
        &MethodComparison::rows, &MethodComparison::featured_options, &MethodComparison::featured));
    CHECK(Fields<std::vector<ComparisonRow>, bool, VerifyResult, std::string>::lead(
        &ProgramComparison::rows, &ProgramComparison::planner_is_modelled, &ProgramComparison::verdict,
        &ProgramComparison::time_caveat));
}

TEST_CASE("advice is spelled and applied as in 0.2.0") {
    const Advice advice{.settings = {{"tolerance", "0.05"}, {"drop-move-comments", ""}}};
    CHECK(advice.arguments() == "--tolerance 0.05 --drop-move-comments");
    SmoothOptions options;
    advice.apply_to(options);
    CHECK(options.tolerance_mm == 0.05);
    CHECK(options.drop_move_comments);
}

}  // namespace hodo
