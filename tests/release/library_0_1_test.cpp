// The library of release 0.1.0. A program written for it must still compile and mean the same, so nothing
// here may be changed or removed. Most of it is checked by the compiler.
#include <doctest/doctest.h>

#include <hodo/blend.hpp>
#include <hodo/convert.hpp>
#include <hodo/curvature.hpp>
#include <hodo/error.hpp>
#include <hodo/feed_law.hpp>
#include <hodo/fit.hpp>
#include <hodo/frames.hpp>
#include <hodo/hermite.hpp>
#include <hodo/hermite_family.hpp>
#include <hodo/interpolator.hpp>
#include <hodo/machine.hpp>
#include <hodo/method.hpp>
#include <hodo/path.hpp>
#include <hodo/ph_curve.hpp>
#include <hodo/program_options.hpp>
#include <hodo/rational.hpp>
#include <hodo/shape.hpp>
#include <hodo/simulate.hpp>
#include <hodo/smooth.hpp>
#include <hodo/toolpath.hpp>
#include <hodo/verify.hpp>

#include "tests/release/pinning.hpp"

namespace hodo {
namespace {

static_assert(counts_from_zero({BlendRule::ph9_least_curvature, BlendRule::ph9_least_jerk, BlendRule::triarc,
                                BlendRule::quintic}));
static_assert(counts_from_zero({FeedLaw::Varies::with_time, FeedLaw::Varies::with_length,
                                FeedLaw::Varies::with_curvature}));
static_assert(counts_from_zero({Method::ph9, Method::triarc, Method::quintic, Method::shape,
                                Method::double_cubic, Method::four_cubics, Method::two_quintics}));
static_assert(counts_from_zero({Plane::xy, Plane::zx, Plane::yz}));
static_assert(counts_from_zero({Segment::Shape::line, Segment::Shape::arc, Segment::Shape::bezier}));
static_assert(counts_from_zero({Units::mm, Units::inch}));
static_assert(counts_from_zero({ShapeCriterion::cc, ShapeCriterion::hc, ShapeCriterion::bv}));
static_assert(counts_from_zero({Planner::controller, Planner::stop, Planner::ph}));
static_assert(counts_from_zero({Goal::compact, Goal::smooth}));
static_assert(counts_from_zero({Emit::automatic, Emit::arcs, Emit::lines, Emit::spline, Emit::timed,
                                Emit::thinned}));
static_assert(counts_from_zero({Feed::keep, Feed::plan}));
static_assert(counts_from_zero({Difference::Kind::path, Difference::Kind::feed, Difference::Kind::power,
                                Difference::Kind::filament, Difference::Kind::line,
                                Difference::Kind::state}));

OFFERS(blend_corner(an<BlendRule>(), an<Corner>(), an<double>()), CornerBlend);
OFFERS(blend_corner(an<BlendRule>(), an<Corner>(), an<double>(), an<double>()), CornerBlend);
OFFERS(convert_in_equal_spans(an<AnalyticCurve>(), an<int>()), Conversion);
OFFERS(convert_in_equal_spans(an<AnalyticCurve>(), an<int>(), an<Method>()), Conversion);
OFFERS(convert_to_tolerance(an<AnalyticCurve>(), an<double>()), Conversion);
OFFERS(convert_to_tolerance(an<AnalyticCurve>(), an<double>(), an<Method>()), Conversion);
OFFERS(spline_through(an<std::span<const Vec3>>()), std::vector<PhPiece>);
OFFERS(spline_through(an<std::span<const Vec3>>(), an<Method>(), an<bool>()), std::vector<PhPiece>);
OFFERS(piece_of_hodograph(an<Vec3>(), an<std::span<const Vec3>>()), PhPiece);
OFFERS(curvature_per_mm(an<PhPiece>(), an<double>()), double);
OFFERS(torsion_per_mm(an<PhPiece>(), an<double>()), double);
OFFERS(peak_curvature_per_mm(an<PhPiece>()), double);
OFFERS(bending_energy_per_mm(an<PhPiece>()), double);
static_assert(std::is_constructible_v<Error, std::string>);
static_assert(std::is_constructible_v<Error, std::string, std::int64_t>);
OFFERS(an<const Error>().line(), std::int64_t);
OFFERS(parameter_at_time(an<PhPiece>(), an<FeedLaw>(), an<double>()), double);
OFFERS(fit_spline(an<std::span<const Segment>>()), Spline);
OFFERS(fit_spline(an<std::span<const Segment>>(), an<FitOptions>()), Spline);
OFFERS(frenet_frame(an<PhPiece>(), an<double>()), std::optional<Frame>);
OFFERS(euler_rodrigues_frame(an<PhPiece>(), an<double>()), Frame);
OFFERS(RotationMinimizingFrame(an<PhPiece>()), RotationMinimizingFrame);
OFFERS(RotationMinimizingFrame(an<PhPiece>(), an<std::optional<Vec3>>()), RotationMinimizingFrame);
OFFERS(an<const RotationMinimizingFrame>().piece(), const PhPiece&);
OFFERS(an<const RotationMinimizingFrame>().angle_rad(an<double>()), double);
OFFERS(an<const RotationMinimizingFrame>().at(an<double>()), Frame);
OFFERS(rotation_minimizing_frames(an<std::span<const PhPiece>>()), std::vector<RotationMinimizingFrame>);
OFFERS(rotation_minimizing_frames(an<std::span<const PhPiece>>(), an<std::optional<Vec3>>()),
       std::vector<RotationMinimizingFrame>);
OFFERS(an<const RationalFrame>().at(an<double>()), Frame);
OFFERS(rational_frames(an<RotationMinimizingFrame>(), an<int>()), std::vector<RationalFrame>);
OFFERS(interpolate(an<Method>(), an<HermiteData>()), std::vector<PhPiece>);
OFFERS(try_interpolate(an<Method>(), an<HermiteData>(), an<std::vector<PhPiece>>()), bool);
OFFERS(estimate_length_mm(an<Vec3>(), an<Vec3>(), an<Vec3>()), double);
OFFERS(hermite_data_between(an<G2Point>(), an<G2Point>()), HermiteData);
OFFERS(hermite_data_between(an<G2Point>(), an<G2Point>(), an<double>()), HermiteData);
OFFERS(family_member(an<Method>(), an<HermiteData>(), an<FamilyParameters>()), std::vector<PhPiece>);
OFFERS(piece_spans(an<Method>()), std::vector<double>);
OFFERS(piece_spans(an<Method>(), an<TriarcKnots>()), std::vector<double>);
OFFERS(planar_solutions(an<Method>(), an<HermiteData>()), std::array<PlanarSolution, 4>);
OFFERS(planar_solutions(an<Method>(), an<HermiteData>(), an<TriarcKnots>()), std::array<PlanarSolution, 4>);
OFFERS(with_g2_joint(an<HermiteData>()), std::optional<HermiteData>);
OFFERS(an<const SpeedMap>().at(an<double>()), double);
OFFERS(interpolate_with_slopes(an<Method>(), an<HermiteData>(), an<SpeedMap>()), MappedSpline);
OFFERS(interpolate_regularly(an<Method>(), an<HermiteData>()), MappedSpline);
OFFERS(SplineCursor(an<std::span<const PhPiece>>()), SplineCursor);
OFFERS(SplineCursor(an<std::span<const PhPiece>>(), an<double>()), SplineCursor);
OFFERS(an<SplineCursor>().move_to(an<double>()), void);
OFFERS(an<const SplineCursor>().is_at_end(), bool);
OFFERS(an<const SplineCursor>().piece_index(), std::size_t);
OFFERS(an<const SplineCursor>().parameter(), double);
OFFERS(an<const SplineCursor>().position(), Vec3);
OFFERS(Interpolator(an<std::span<const PhPiece>>(), an<FeedLaw>(), an<double>()), Interpolator);
OFFERS(an<Interpolator>().step(), bool);
OFFERS(an<const Interpolator>().seconds(), double);
OFFERS(an<const Interpolator>().position(), Vec3);
OFFERS(an<const Interpolator>().cursor(), const SplineCursor&);
OFFERS(Machine::unlimited, const double);
OFFERS(parse_machine(an<std::string_view>()), Machine);
OFFERS(check_machine(an<Machine>()), void);
OFFERS(name_of(an<Method>()), std::string_view);
OFFERS(method_named(an<std::string_view>()), std::optional<Method>);
OFFERS(is_c2(an<Method>()), bool);
OFFERS(axes_of(an<Plane>()), PlaneAxes);
OFFERS(Segment::line(an<Vec3>(), an<Vec3>()), Segment);
OFFERS(Segment::arc(an<Vec3>(), an<Vec3>(), an<Vec3>(), an<Plane>(), an<double>()), Segment);
OFFERS(Segment::bezier(an<std::span<const Vec3>>()), Segment);
OFFERS(an<const Segment>().point_at(an<double>()), Vec3);
OFFERS(an<const Segment>().tangent_at(an<double>()), Vec3);
OFFERS(an<const Segment>().length_mm(), double);
OFFERS(an<const Segment>().radius_to_mm(an<Vec3>()), double);
OFFERS(flatten(an<Segment>(), an<double>(), an<std::vector<Vec3>>()), void);
OFFERS(frechet_bound_mm(an<std::span<const Segment>>(), an<std::span<const Segment>>(), an<double>()),
       double);
OFFERS(PhPiece::max_degree, const int);
OFFERS(PhPiece(an<Vec3>(), an<std::span<const Quaternion>>()), PhPiece);
OFFERS(PhPiece::line(an<Vec3>(), an<Vec3>()), PhPiece);
OFFERS(an<const PhPiece>().degree(), int);
OFFERS(an<const PhPiece>().preimage(), std::span<const Quaternion>);
OFFERS(an<const PhPiece>().control_points(), std::span<const Vec3>);
OFFERS(an<const PhPiece>().point_at(an<double>()), Vec3);
OFFERS(an<const PhPiece>().derivative_at(an<double>()), Vec3);
OFFERS(an<const PhPiece>().tangent_at(an<double>()), Vec3);
OFFERS(an<const PhPiece>().curvature_vector_at(an<double>()), Vec3);
OFFERS(an<const PhPiece>().curvature_rate_at(an<double>()), Vec3);
OFFERS(an<const PhPiece>().speed_at(an<double>()), double);
OFFERS(an<const PhPiece>().length_mm(), double);
OFFERS(an<const PhPiece>().length_at(an<double>()), double);
OFFERS(an<const PhPiece>().parameter_at(an<double>()), double);
OFFERS(an<const PhPiece>().part(an<double>(), an<double>()), PhPiece);
OFFERS(an<const PhPiece>().is_regular(), bool);
OFFERS(an<const RationalBezier>().point_at(an<double>()), Vec3);
OFFERS(tangent_indicatrix(an<PhPiece>()), RationalBezier);
OFFERS(planar_offset(an<PhPiece>(), an<double>()), RationalBezier);
OFFERS(planar_offset(an<PhPiece>(), an<double>(), an<Vec3>()), RationalBezier);
OFFERS(an<const PipePatch>().point_at(an<double>(), an<double>()), Vec3);
OFFERS(pipe_surface(an<PhPiece>(), an<double>()), std::array<PipePatch, 4>);
OFFERS(an<const ShapedQuintic>().keeps_shape(), bool);
OFFERS(shaped_quintic(an<HermiteData>()), ShapedQuintic);
OFFERS(shaped_quintic(an<HermiteData>(), an<ShapeOptions>()), ShapedQuintic);
OFFERS(shaped_spline(an<std::span<const Vec3>>()), std::vector<ShapedQuintic>);
OFFERS(shaped_spline(an<std::span<const Vec3>>(), an<ShapeSplineOptions>()), std::vector<ShapedQuintic>);
OFFERS(SimulateOptions::max_samples, const std::int64_t);
OFFERS(an<const TimeSplit>().seconds(), double);
OFFERS(simulate(an<std::istream>()), SimulateResult);
OFFERS(simulate(an<std::istream>(), an<SimulateOptions>()), SimulateResult);
OFFERS(smooth(an<std::istream>(), an<std::ostream>()), SmoothResult);
OFFERS(smooth(an<std::istream>(), an<std::ostream>(), an<SmoothOptions>()), SmoothResult);
OFFERS(read_moves(an<std::istream>(), an<std::function<void(const Move&)>>()), std::vector<Warning>);
OFFERS(read_moves(an<std::istream>(), an<std::function<void(const Move&)>>(), an<ReadOptions>()),
       std::vector<Warning>);
OFFERS(an<const VerifyResult>().passed(), bool);
OFFERS(verify(an<std::istream>(), an<std::istream>()), VerifyResult);
OFFERS(verify(an<std::istream>(), an<std::istream>(), an<VerifyOptions>()), VerifyResult);
OFFERS(all_methods.front(), const Method&);
static_assert(std::is_base_of_v<std::runtime_error, Error> && std::is_base_of_v<Error, ChangedProgramError>);

}  // namespace

TEST_CASE("the structs of 0.1.0 keep their fields' names, types and places") {
    CHECK(Fields<Vec3, Vec3, Vec3>::lead(&Corner::vertex, &Corner::incoming, &Corner::outgoing));
    CHECK(Fields<std::vector<PhPiece>, double, double>::lead(&CornerBlend::pieces, &CornerBlend::setback_mm,
                                                             &CornerBlend::depth_mm));
    CHECK(Fields<Vec3, Vec3, Vec3>::lead(&CurveJet::point, &CurveJet::velocity, &CurveJet::acceleration));
    CHECK(Fields<std::function<CurveJet(double)>, double, double>::lead(
        &AnalyticCurve::jet_at, &AnalyticCurve::from, &AnalyticCurve::to));
    CHECK(Fields<std::vector<PhPiece>, std::vector<double>, double>::lead(
        &Conversion::pieces, &Conversion::knots, &Conversion::error_mm));
    CHECK(Fields<std::int64_t, std::string, std::int64_t>::lead(&Warning::line, &Warning::message,
                                                                &Warning::count));
    CHECK(Fields<double, FeedLaw::Varies, double>::lead(&FeedLaw::feed_mm_s, &FeedLaw::varies,
                                                        &FeedLaw::coefficient));
    CHECK(Fields<double, Method, double, bool>::lead(&FitOptions::tolerance_mm, &FitOptions::method,
                                                     &FitOptions::corner_angle_deg,
                                                     &FitOptions::blend_corners));
    CHECK(Fields<PhPiece, double, double, bool>::lead(&SplinePiece::curve, &SplinePiece::source_from,
                                                      &SplinePiece::source_to,
                                                      &SplinePiece::starts_at_corner));
    CHECK(Fields<Vec3, Vec3, Vec3>::lead(&Frame::tangent, &Frame::normal, &Frame::binormal));
    CHECK(Fields<double, double, std::vector<Quaternion>>::lead(&RationalFrame::from, &RationalFrame::to,
                                                                &RationalFrame::generator));
    CHECK(Fields<Vec3, Vec3, Vec3, Vec3, Vec3, Vec3>::lead(&HermiteData::p0, &HermiteData::p1,
                                                           &HermiteData::v0, &HermiteData::v1,
                                                           &HermiteData::a0, &HermiteData::a1));
    CHECK(Fields<Vec3, Vec3, Vec3>::lead(&G2Point::point, &G2Point::tangent, &G2Point::curvature));
    CHECK(Fields<double, double>::lead(&TriarcKnots::first, &TriarcKnots::second));
    CHECK(Fields<double, double, double, double, TriarcKnots, bool>::lead(
        &FamilyParameters::angle0_rad, &FamilyParameters::angle1_rad, &FamilyParameters::tau0,
        &FamilyParameters::tau1, &FamilyParameters::knots, &FamilyParameters::standard_position));
    CHECK(Fields<std::string_view, std::vector<PhPiece>>::lead(&PlanarSolution::branch,
                                                               &PlanarSolution::pieces));
    CHECK(Fields<double, double>::lead(&SpeedMap::start_slope, &SpeedMap::end_slope));
    CHECK(Fields<std::vector<PhPiece>, std::vector<SpeedMap>>::lead(&MappedSpline::pieces,
                                                                    &MappedSpline::maps));
    CHECK(Fields<double, double, double>::lead(&Machine::Link::baud, &Machine::Link::blocks_per_second,
                                               &Machine::Link::buffer_bytes));
    CHECK(Fields<double, std::optional<double>, double, double>::lead(
        &Machine::LinuxCnc::servo_period_s, &Machine::LinuxCnc::blend_tolerance_mm,
        &Machine::LinuxCnc::merge_tolerance_mm, &Machine::LinuxCnc::max_feed_override));
    CHECK(Fields<double, double, double>::lead(&Machine::Extruder::max_rate_mm_min,
                                               &Machine::Extruder::accel_mm_s2,
                                               &Machine::Extruder::speed_jump_mm_s));
    CHECK(Fields<double, double, double, std::optional<Vec3>>::lead(
        &Machine::Marlin::print_accel_mm_s2, &Machine::Marlin::travel_accel_mm_s2,
        &Machine::Marlin::retract_accel_mm_s2, &Machine::Marlin::speed_jump_mm_s));
    CHECK(Fields<double, double>::lead(&Machine::Klipper::square_corner_speed_mm_s,
                                       &Machine::Klipper::minimum_cruise_ratio));
    CHECK(Fields<std::string, Vec3, Vec3, Vec3, double, double, Vec3, int, Machine::Link, Machine::LinuxCnc,
                 Machine::Extruder, Machine::Marlin, Machine::Klipper, std::map<std::string, std::string>,
                 std::vector<std::string>>::lead(&Machine::controller, &Machine::max_rate_mm_min,
                                                 &Machine::accel_mm_s2, &Machine::jerk_mm_s3,
                                                 &Machine::max_path_rate_mm_min,
                                                 &Machine::junction_deviation_mm, &Machine::steps_per_mm,
                                                 &Machine::lookahead_blocks, &Machine::link,
                                                 &Machine::linuxcnc, &Machine::extruder, &Machine::marlin,
                                                 &Machine::klipper, &Machine::dialect, &Machine::assumed));
    CHECK(Fields<int, int, int>::lead(&PlaneAxes::first, &PlaneAxes::second, &PlaneAxes::normal));
    CHECK(Fields<Segment::Shape, Plane, Vec3, Vec3, Vec3, double, std::vector<Vec3>>::lead(
        &Segment::shape, &Segment::plane, &Segment::from, &Segment::to, &Segment::centre, &Segment::sweep_rad,
        &Segment::handles));
    CHECK(Fields<std::string, Machine, std::optional<Units>>::lead(
        &ProgramOptions::controller, &ProgramOptions::machine, &ProgramOptions::units));
    CHECK(Fields<std::vector<Vec3>, std::vector<double>>::lead(&RationalBezier::weighted_points,
                                                               &RationalBezier::weights));
    CHECK(Fields<std::array<RationalBezier, 3>>::lead(&PipePatch::rows));
    CHECK(Fields<ShapeCriterion, double, int, double>::lead(&ShapeOptions::criterion, &ShapeOptions::tension,
                                                            &ShapeOptions::max_tightenings,
                                                            &ShapeOptions::dead_band_rad));
    CHECK(Fields<PhPiece, double, bool, bool>::lead(&ShapedQuintic::curve, &ShapedQuintic::tension,
                                                    &ShapedQuintic::convex, &ShapedQuintic::torsion_kept));
    CHECK(Fields<ShapeOptions, bool, std::optional<Vec3>, std::optional<Vec3>>::lead(
        &ShapeSplineOptions::shape, &ShapeSplineOptions::closed, &ShapeSplineOptions::start_tangent,
        &ShapeSplineOptions::end_tangent));
    CHECK(Fields<double, Vec3, double, std::int64_t, Vec3, Vec3, double, double, double, bool>::lead(
        &MotionSample::seconds, &MotionSample::position_mm, &MotionSample::feed_mm_min, &MotionSample::line,
        &MotionSample::accel_mm_s2, &MotionSample::jerk_mm_s3, &MotionSample::distance_mm,
        &MotionSample::curvature_per_mm, &MotionSample::programmed_feed_mm_min, &MotionSample::rapid));
    CHECK(Fields<std::int64_t, double, double, double, double, bool>::lead(
        &LineTime::line, &LineTime::start_s, &LineTime::seconds, &LineTime::length_mm,
        &LineTime::lost_seconds, &LineTime::rapid));
    CHECK(Fields<ProgramOptions, Planner, double, Method, double, double,
                 std::function<void(const MotionSample&)>, std::function<void(const LineTime&)>,
                 std::function<void(double)>>::lead(&SimulateOptions::program, &SimulateOptions::planner,
                                                    &SimulateOptions::tolerance_mm, &SimulateOptions::method,
                                                    &SimulateOptions::corner_angle_deg,
                                                    &SimulateOptions::period_s, &SimulateOptions::on_sample,
                                                    &SimulateOptions::on_line, &SimulateOptions::progress));
    CHECK(Fields<double, double, double, double, double>::lead(&TimeSplit::cutting_s, &TimeSplit::rapids_s,
                                                               &TimeSplit::dwell_s, &TimeSplit::cutting_mm,
                                                               &TimeSplit::rapids_mm));
    CHECK(Fields<int, TimeSplit>::lead(&ToolTime::tool, &ToolTime::time));
    CHECK(Fields<std::int64_t, std::int64_t, double>::lead(&SlowStretch::first_line, &SlowStretch::last_line,
                                                           &SlowStretch::lost_seconds));
    CHECK(Fields<std::string, std::int64_t, std::int64_t, std::string>::lead(
        &UntimedLines::reason, &UntimedLines::count, &UntimedLines::first_line, &UntimedLines::first_text));
    CHECK(Fields<std::string, std::string, bool, double, double, std::int64_t, TimeSplit,
                 std::vector<ToolTime>, double, Vec3, std::optional<Vec3>, std::vector<SlowStretch>, double,
                 std::vector<SlowStretch>, std::vector<UntimedLines>, std::vector<Warning>,
                 std::vector<std::string>>::lead(&SimulateResult::controller,
                                                 &SimulateResult::controller_origin,
                                                 &SimulateResult::planner_is_modelled,
                                                 &SimulateResult::seconds,
                                                 &SimulateResult::controller_seconds,
                                                 &SimulateResult::planner_blocks, &SimulateResult::time,
                                                 &SimulateResult::tools, &SimulateResult::share_at_feed,
                                                 &SimulateResult::peak_accel_mm_s2,
                                                 &SimulateResult::peak_jerk_mm_s3, &SimulateResult::slowest,
                                                 &SimulateResult::starved_seconds, &SimulateResult::starved,
                                                 &SimulateResult::untimed, &SimulateResult::warnings,
                                                 &SimulateResult::notes));
    CHECK(Fields<ProgramOptions, double, std::map<int, double>, Method, Goal, Emit, Feed, double, double,
                 std::optional<int>, int, bool,
                 std::function<void(double)>>::lead(&SmoothOptions::program, &SmoothOptions::tolerance_mm,
                                                    &SmoothOptions::tool_tolerance_mm, &SmoothOptions::method,
                                                    &SmoothOptions::goal, &SmoothOptions::emit,
                                                    &SmoothOptions::feed, &SmoothOptions::corner_angle_deg,
                                                    &SmoothOptions::max_slowdown_percent,
                                                    &SmoothOptions::decimals, &SmoothOptions::threads,
                                                    &SmoothOptions::measure_curvature,
                                                    &SmoothOptions::progress));
    CHECK(Fields<std::int64_t, std::int64_t, double, std::int64_t>::lead(
        &ProgramFigures::cuts, &ProgramFigures::bytes, &ProgramFigures::seconds,
        &ProgramFigures::planner_blocks));
    CHECK(Fields<std::int64_t, std::int64_t>::lead(&LeftAlone::Lines::first, &LeftAlone::Lines::last));
    CHECK(Fields<std::string, std::int64_t, std::vector<LeftAlone::Lines>>::lead(
        &LeftAlone::reason, &LeftAlone::cuts, &LeftAlone::places));
    CHECK(
        Fields<std::string, std::string, bool, ProgramFigures, ProgramFigures, std::int64_t, double, double,
               std::int64_t, double, double, std::vector<LeftAlone>, std::vector<Warning>,
               std::vector<std::string>>::lead(&SmoothResult::controller, &SmoothResult::controller_origin,
                                               &SmoothResult::planner_is_modelled, &SmoothResult::input,
                                               &SmoothResult::output, &SmoothResult::ph_pieces,
                                               &SmoothResult::ends_on_spline, &SmoothResult::max_deviation_mm,
                                               &SmoothResult::max_deviation_line,
                                               &SmoothResult::peak_curvature_per_mm,
                                               &SmoothResult::helpful_tolerance_mm, &SmoothResult::left_alone,
                                               &SmoothResult::warnings, &SmoothResult::notes));
    CHECK(Fields<Segment, std::int64_t, bool, bool, double, double>::lead(
        &Move::path, &Move::line, &Move::rapid, &Move::place_is_known, &Move::feed_mm_min,
        &Move::extrusion_mm));
    CHECK(Fields<std::string, std::optional<double>>::lead(&ReadOptions::controller,
                                                           &ReadOptions::mm_per_unit));
    CHECK(Fields<ProgramOptions, double, std::map<int, double>, std::function<void(double)>>::lead(
        &VerifyOptions::program, &VerifyOptions::tolerance_mm, &VerifyOptions::tool_tolerance_mm,
        &VerifyOptions::progress));
    CHECK(Fields<Difference::Kind, std::int64_t, std::int64_t, std::string>::lead(
        &Difference::kind, &Difference::original_line, &Difference::changed_line, &Difference::message));
    CHECK(Fields<std::string, std::string, std::int64_t, std::int64_t, double, std::int64_t, std::int64_t,
                 bool, std::int64_t, std::vector<Difference>,
                 std::vector<Warning>>::lead(&VerifyResult::controller, &VerifyResult::controller_origin,
                                             &VerifyResult::original_cuts, &VerifyResult::changed_cuts,
                                             &VerifyResult::max_deviation_mm,
                                             &VerifyResult::max_deviation_original_line,
                                             &VerifyResult::max_deviation_changed_line,
                                             &VerifyResult::compared_to_end, &VerifyResult::difference_count,
                                             &VerifyResult::differences, &VerifyResult::warnings));
}

TEST_CASE("the check of the fields sees one that is inserted or moved") {
    struct Later {
        double first, inserted, second;
    };
    CHECK(Fields<double, double>::lead(&Later::first, &Later::inserted));
    CHECK(Fields<double, double>::adjoin(&Later::inserted, &Later::second));
    CHECK_FALSE(Fields<double, double>::adjoin(&Later::first, &Later::second));
    CHECK_FALSE(Fields<double, double>::lead(&Later::first, &Later::second));
    CHECK_FALSE(Fields<double, double>::lead(&Later::inserted, &Later::first));
}

}  // namespace hodo
