// The paths of arcs and of native spline blocks.
#include <hodo/error.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "gcode/interpret/interpreter.hpp"
#include "gcode/source/limits.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::gcode {
namespace {

constexpr double full_turn_rad = 2 * std::numbers::pi;

/// The numbers of `(a,b,c)`, of which there may be fewer than there is room for. False for anything else.
bool read_tuple(std::string_view text, std::span<double> numbers) {
    if (!text.starts_with('(') || !text.ends_with(')')) return false;
    text.remove_prefix(1);
    for (double& number : numbers) {
        const std::size_t size = text.find_first_of(",)");
        if (!read_number(text.substr(0, size), number) || std::abs(number) > max_coordinate_mm) return false;
        text.remove_prefix(size + 1);
        if (text.empty()) return true;
    }
    return false;
}

/// Bezier point i of a polynomial over [0, 1] is the sum of C(i, k) / C(degree, k) a[k].
Segment bezier_of_powers(const std::array<Vec3, 6>& powers, const Vec3& end) {
    const int degree = powers[4].isZero(0) && powers[5].isZero(0) ? 3 : 5;
    std::array<Vec3, 6> control;
    for (int i = 0; i < degree; ++i) {
        control[i] = powers[0];
        double weight = 1;
        for (int k = 1; k <= i; ++k) {
            weight *= static_cast<double>(i - k + 1) / (degree - k + 1);
            control[i] += weight * powers[k];
        }
    }
    control[degree] = end;
    return Segment::bezier(std::span(control).first(degree + 1));
}

}  // namespace

/// Makes the block's path an arc. False if its shape is not known.
bool Interpreter::shape_arc() {
    const Modes& modes = state_.modes;
    Segment& path = block_->path;
    if (!block_->path_known || line_.marked(Line::symbolic)) return false;
    if (!modes.plane || modes.x_mode == XMode::in_doubt) {
        if (!modes.plane && !dialect_.survey.has_y)
            warn(
                {"no plane is stated, and this may be a lathe, so arcs are copied; state G17 or G18 before "
                 "them"});
        obstruct(Obstacle::doubtful_arc);
        return false;
    }
    const auto [u, v, w] = axes_of(*modes.plane);
    const std::optional<Vec3> centre = line_.has('R') || step_.named_radius ? centre_by_radius(*modes.plane)
                                                                            : centre_by_offsets(*modes.plane);
    if (!centre) return false;

    const Vec3 start = path.from - *centre, end = path.to - *centre;
    const double turn = modes.motion == MotionMode::counter_clockwise ? 1 : -1;
    double sweep =
        turn * std::atan2(start[u] * end[v] - start[v] * end[u], start[u] * end[u] + start[v] * end[v]);
    // Whether an arc that all but closes is nothing or a whole turn depends on the controller's rounding.
    const double gap_mm = std::max(std::abs(start[u] - end[u]), std::abs(start[v] - end[v]));
    const double step_mm = modes.mm_per_unit() * step_in_units(dialect_.controller.decimals(modes.unit));
    constexpr double least_sweep_rad = 5e-7;  // ARC_ANGULAR_TRAVEL_EPSILON in Grbl's config.h
    if (gap_mm > 1e-9 && (gap_mm < 0.99 * step_mm || std::abs(sweep) <= 4 * least_sweep_rad))
        obstruct(Obstacle::doubtful_arc);
    if (sweep <= least_sweep_rad) sweep += full_turn_rad;
    if (line_.has('P')) {
        const double turns = line_.word('P').value - (dialect_.controller.turns == Turns::extra ? 0 : 1);
        if (turns > max_arc_turns)
            throw Error("the arc makes more than " + plain_number(max_arc_turns) + " turns", block_->line);
        if (turns != 0) obstruct(Obstacle::several_turns);
        sweep += full_turn_rad * std::max(std::floor(turns), 0.0);
    }
    path.shape = Segment::Shape::arc;
    path.plane = *modes.plane;
    path.centre = *centre;
    path.sweep_rad = turn * sweep;
    check_arc();
    if (modes.distance == Distance::absolute && !(modes.knows(u) && modes.knows(v)))
        obstruct(Obstacle::unknown_position);
    return true;
}

std::optional<Vec3> Interpreter::centre_by_radius(Plane plane) {
    const auto [u, v, w] = axes_of(plane);
    const std::optional<double> radius = step_.named_radius ? *step_.named_radius * state_.modes.mm_per_unit()
                                                            : length_mm('R', state_.modes.mm_per_unit());
    if (!radius) return std::nullopt;
    const Vec3 chord = block_->path.to - block_->path.from;
    const double half_chord = std::hypot(chord[u], chord[v]) / 2;
    const double shortfall = half_chord - std::abs(*radius);
    if (half_chord == 0 || shortfall > dialect_.controller.radius_mismatch_limit_mm(state_.modes.unit)) {
        warn({half_chord == 0 ? "an arc given by R cannot end where it starts"
                              : "the arc's radius R is too short to reach its end",
              "; the line is copied and the position forgotten"});
        obstruct(Obstacle::doubtful_arc);
        step_.loses = all_axes;
        return std::nullopt;
    }
    if (shortfall > 1e-9 || line_.has_any(letters_of("IJK"))) obstruct(Obstacle::doubtful_arc);
    const double side = (state_.modes.motion == MotionMode::counter_clockwise) == (*radius > 0) ? 1 : -1;
    const double lean =
        side * std::sqrt(std::max(*radius * *radius - half_chord * half_chord, 0.0)) / (2 * half_chord);
    Vec3 centre = block_->path.from;
    centre[u] += chord[u] / 2 - lean * chord[v];
    centre[v] += chord[v] / 2 + lean * chord[u];
    return centre;
}

std::optional<Vec3> Interpreter::centre_by_offsets(Plane plane) {
    const Modes& modes = state_.modes;
    const auto [u, v, w] = axes_of(plane);
    if (modes.centres == Distance::unknown) {
        if (initial_.centres == Distance::unknown)
            warn(
                {"this arc's centre may be absolute or incremental, so it is copied; state G91.1 or G90.1 "
                 "before it"});
        obstruct(Obstacle::doubtful_arc);
        return std::nullopt;
    }
    const bool is_absolute = modes.centres == Distance::absolute;
    Vec3 centre = block_->path.from;
    for (const int axis : {u, v}) {
        const char letter = static_cast<char>('I' + axis);
        if (is_absolute && (!line_.has(letter) || (axis == 0 && modes.x_mode != XMode::radius)))
            obstruct(Obstacle::doubtful_arc);
        if (!line_.has(letter)) continue;
        const std::optional<double> value = length_mm(letter, modes.mm_per_unit());
        if (!value || (is_absolute && !modes.knows(axis))) return std::nullopt;
        centre[axis] = *value + (is_absolute ? 0 : centre[axis]);
    }
    if (centre == block_->path.from) {
        warn({"the arc has no centre in its plane; the line is copied and the position forgotten"});
        obstruct(Obstacle::doubtful_arc);
        step_.loses = all_axes;
        return std::nullopt;
    }
    if (!is_absolute && line_.value_or(static_cast<char>('I' + w), 0) != 0) obstruct(Obstacle::doubtful_arc);
    return centre;
}

/// LinuxCNC's G5 and G5.1: I and J lead from the start to the first handle, P and Q from the end to the
/// second.
bool Interpreter::shape_g5() {
    const std::optional<Vec3> last_handle = std::exchange(state_.last_handle, std::nullopt);
    const Vec3 from = block_->path.from, to = block_->path.to;
    if (!block_->path_known || line_.marked(Line::symbolic) || state_.modes.plane != Plane::xy ||
        from.z() != to.z())
        return false;
    const auto offset = [&](char x, char y) {
        const auto part = [&](char letter) {
            return line_.has(letter) ? length_mm(letter, state_.modes.mm_per_unit()).value_or(0) : 0;
        };
        return Vec3{part(x), part(y), 0};
    };
    const bool has_first = line_.has_any(letters_of("IJ"));
    if (state_.modes.motion == MotionMode::quadratic) {
        block_->path = Segment::bezier(std::array<Vec3, 3>{from, from + offset('I', 'J'), to});
        return has_first;
    }
    // Only LinuxCNC continues the curve before; the others have their own ideas.
    const bool mirrors =
        last_handle && dialect_.controller.splines.subdivision != SplineRules::Subdivision::adaptive_chords;
    state_.last_handle = offset('P', 'Q');
    if (!has_first && !mirrors) return false;
    const Vec3 first = has_first ? offset('I', 'J') : Vec3(-*last_handle);
    block_->path = Segment::bezier(std::array<Vec3, 4>{from, from + first, to + *state_.last_handle, to});
    return true;
}

/// Fanuc's `G06.2 P K X Y Z R`, then `K X Y Z R` for each further control point, then `K` for each last knot.
void Interpreter::read_nurbs_line() {
    const Modes& modes = state_.modes;
    if (!nurbs_) nurbs_.emplace(static_cast<int>(std::clamp(line_.value_or('P', 4), 0.0, 9.0)));
    if (!has_cut_) warn_of_assumptions();
    find_obstacles();
    std::optional<Vec3> point;
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = static_cast<char>('X' + axis);
        if (!line_.has(letter)) continue;
        if (!point) point = nurbs_->has_points() ? nurbs_->last_point() : state_.position;
        const std::optional<double> value = length_mm(letter, modes.mm_per_unit(axis));
        if (!value || !modes.knows(axis)) nurbs_->give_up();
        (*point)[axis] = value.value_or(0);
    }
    const bool starts_elsewhere =
        !nurbs_->has_points() && (!point || (*point - state_.position).norm() > 1e-6);
    if (starts_elsewhere || !line_.has_number('K') || line_.has_any(letters_of("ABCUVW")) ||
        modes.distance != Distance::absolute)
        nurbs_->give_up();

    std::optional<Segment> span = nurbs_->add(line_.value_or('K', 0), point, line_.value_or('R', 1));
    if (!nurbs_->is_exact() || block_->obstacle != Obstacle::none) {
        step_.is_opaque = block_->untimed = true;
        step_.loses = all_axes;
        nurbs_->give_up();
    } else if (span) {
        span->from = state_.position;
        state_.position = span->to;
        block_->kind = Block::Kind::cut;
        block_->path = std::move(*span);
        block_->path_known = true;
        set_feed();
        obstruct(Obstacle::spline);
    } else {
        block_->kind = Block::Kind::spline_data;
    }
    if (nurbs_->is_complete()) nurbs_.reset();
}

/// Siemens' `PO[X]=(xe,a2,a3,a4,a5)`: x(p) = a0 + a1 p + ... + a5 p^5 for p from 0 to PL, with x(PL) = xe.
void Interpreter::read_polynomial() {
    Modes& modes = state_.modes;
    Vec3 end = block_->path.to;
    std::array<Vec3, 6> powers;
    powers.fill(Vec3::Zero());
    double interval = 1;
    bool is_read = modes.distance == Distance::absolute && modes.unit != LengthUnit::unknown;
    for (const Name& name : line_.names()) {
        if (equals_upper(name.text, "PL"))
            is_read &= read_number(name.value, interval) && interval > 0 && interval < 1e5;
        if (!equals_upper(name.text, "PO")) continue;
        const int axis = name.index.size() == 3 ? to_upper(name.index[1]) - 'X' : -1;
        std::array<double, 5> numbers{};
        is_read &= axis >= 0 && axis < 3 && read_tuple(name.value, numbers);
        if (!is_read) break;
        end[axis] = numbers[0] * modes.mm_per_unit(axis);
        for (int k = 2; k <= 5; ++k) powers[k][axis] = numbers[k - 1] * modes.mm_per_unit(axis);
        block_->path_known &= modes.knows(axis);
        modes.known_axes |= 1 << axis;
    }
    powers[0] = block_->path.from;
    powers[1] = end - powers[0];
    for (int k = 2; k <= 5; ++k) {
        powers[k] *= std::pow(interval, k);
        powers[1] -= powers[k];
        is_read &= powers[k].cwiseAbs().maxCoeff() < 100 * max_coordinate_mm;
    }
    if (is_read) {
        block_->path = bezier_of_powers(powers, end);
    } else {
        block_->path_known = false;
        step_.loses = all_axes;
    }
}

}  // namespace hodo::gcode
