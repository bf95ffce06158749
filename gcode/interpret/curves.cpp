// The paths of arcs and of native spline blocks.
#include <hodo/error.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/text/numbers.hpp"
#include "gcode/interpret/statement.hpp"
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

std::optional<Vec3> centre_by_r_word(Statement& s, Plane plane) {
    const auto [u, v, w] = axes_of(plane);
    const std::optional<double> radius = s.named_radius ? *s.named_radius * s.state.modes.mm_per_unit()
                                                        : length_mm(s, 'R', s.state.modes.mm_per_unit());
    if (!radius) return std::nullopt;
    const Vec3 chord = s.block.path.to - s.block.path.from;
    const double half_chord = std::hypot(chord[u], chord[v]) / 2;
    const double shortfall = half_chord - std::abs(*radius);
    if (half_chord == 0 || shortfall > s.dialect.controller.radius_mismatch_limit_mm(s.state.modes.unit)) {
        s.warn("impossible_arc", {half_chord == 0 ? "an arc given by R cannot end where it starts"
                                                  : "the arc's radius R is too short to reach its end",
                                  "; the line is copied and the position forgotten"});
        s.obstruct(Obstacle::doubtful_arc);
        s.loses = all_axes;
        return std::nullopt;
    }
    if (shortfall > 1e-9 || s.line.has_any(letters_of("IJK"))) s.obstruct(Obstacle::doubtful_arc);
    return centre_by_radius(s.block.path, *radius, plane, s.state.modes.motion == MotionMode::clockwise,
                            HUGE_VAL);
}

std::optional<Vec3> centre_by_offsets(Statement& s, Plane plane) {
    const Modes& modes = s.state.modes;
    const auto [u, v, w] = axes_of(plane);
    if (modes.centres == Distance::unknown) {
        if (s.dialect.initial.centres == Distance::unknown)
            s.warn("centres_in_doubt",
                   {"this arc's centre may be absolute or incremental, so it is copied; state G91.1 or G90.1 "
                    "before it"});
        s.obstruct(Obstacle::doubtful_arc);
        return std::nullopt;
    }
    const bool is_absolute = modes.centres == Distance::absolute;
    Vec3 centre = s.block.path.from;
    for (const int axis : {u, v}) {
        const char letter = static_cast<char>('I' + axis);
        if (is_absolute && (!s.line.has(letter) || (axis == 0 && modes.x_mode != XMode::radius)))
            s.obstruct(Obstacle::doubtful_arc);
        if (!s.line.has(letter)) continue;
        const std::optional<double> value = length_mm(s, letter, modes.mm_per_unit());
        if (!value || (is_absolute && !modes.knows(axis))) return std::nullopt;
        centre[axis] = *value + (is_absolute ? 0 : centre[axis]);
    }
    if (centre == s.block.path.from) {
        s.warn("impossible_arc",
               {"the arc has no centre in its plane; the line is copied and the position forgotten"});
        s.obstruct(Obstacle::doubtful_arc);
        s.loses = all_axes;
        return std::nullopt;
    }
    if (!is_absolute && s.line.value_or(static_cast<char>('I' + w), 0) != 0)
        s.obstruct(Obstacle::doubtful_arc);
    return centre;
}

/// The point of I1=, J1= and K1=. G90 and G91 govern it, and increments count from the start.
std::optional<Vec3> intermediate_point(const Statement& s) {
    const Modes& modes = s.state.modes;
    const bool is_absolute = modes.distance == Distance::absolute;
    if (modes.x_mode != XMode::radius || modes.unit == LengthUnit::unknown) return std::nullopt;
    Vec3 point = s.block.path.from;
    for (int axis = 0; axis < 3; ++axis) {
        if (s.through[axis].empty()) continue;
        double value = 0;
        if (!read_number(s.through[axis], value) || std::abs(value) > max_coordinate_mm ||
            (is_absolute && !s.block.before.knows(axis)))
            return std::nullopt;
        point[axis] = value * modes.mm_per_unit() + (is_absolute ? 0 : point[axis]);
    }
    return point;
}

}  // namespace

std::optional<Vec3> centre_by_radius(const Segment& chord, double radius_mm, Plane plane, bool is_clockwise,
                                     double most_shortfall_mm) {
    const auto [u, v, w] = axes_of(plane);
    const Vec3 step = chord.to - chord.from;
    const double half_chord = std::hypot(step[u], step[v]) / 2;
    if (half_chord == 0 || half_chord - std::abs(radius_mm) > most_shortfall_mm + 1e-9) return std::nullopt;
    const double side = is_clockwise != (radius_mm > 0) ? 1 : -1;
    const double lean =
        side * std::sqrt(std::max(radius_mm * radius_mm - half_chord * half_chord, 0.0)) / (2 * half_chord);
    Vec3 centre = chord.from;
    centre[u] += step[u] / 2 - lean * step[v];
    centre[v] += step[v] / 2 + lean * step[u];
    return centre;
}

ArcSweep sweep_about(const Segment& chord, const Vec3& centre, Plane plane, bool is_clockwise,
                     double step_mm) {
    constexpr double least_sweep_rad = 5e-7;  // ARC_ANGULAR_TRAVEL_EPSILON in Grbl's config.h
    const auto [u, v, w] = axes_of(plane);
    const Vec3 start = chord.from - centre, end = chord.to - centre;
    const double sweep = (is_clockwise ? -1 : 1) * std::atan2(start[u] * end[v] - start[v] * end[u],
                                                              start[u] * end[u] + start[v] * end[v]);
    const double gap_mm = std::max(std::abs(start[u] - end[u]), std::abs(start[v] - end[v]));
    return {sweep <= least_sweep_rad ? sweep + full_turn_rad : sweep,
            gap_mm > 1e-9 && (gap_mm < 0.99 * step_mm || std::abs(sweep) <= 4 * least_sweep_rad)};
}

bool shape_arc(Statement& s) {
    const Modes& modes = s.state.modes;
    Segment& path = s.block.path;
    if (!s.block.path_known || s.line.marked(Line::symbolic)) return false;
    if (!modes.plane || modes.x_mode == XMode::in_doubt) {
        if (!modes.plane && !s.dialect.survey.has_y)
            s.warn("plane_unstated", {"no plane is stated, and this may be a lathe, so arcs are copied; "
                                      "state G17 or G18 before them"});
        s.obstruct(Obstacle::doubtful_arc);
        return false;
    }
    const auto [u, v, w] = axes_of(*modes.plane);
    const bool is_free = s.block.obstacle == Obstacle::none;
    const std::optional<Vec3> centre = s.line.has('R') || s.named_radius ? centre_by_r_word(s, *modes.plane)
                                                                         : centre_by_offsets(s, *modes.plane);
    if (!centre) return false;

    const double turn = modes.motion == MotionMode::counter_clockwise ? 1 : -1;
    const ArcSweep about =
        sweep_about(path, *centre, *modes.plane, turn < 0,
                    modes.mm_per_unit() * step_in_units(s.dialect.controller.decimals(modes.unit)));
    if (about.all_but_closes) s.obstruct(Obstacle::doubtful_arc);
    double sweep = about.size_rad;
    // Slicers write P1 on the one turn of a spiral lift, and more than that may be meant for other firmware.
    if (s.line.has('P') && s.dialect.controller.turns == Turns::ignored) {
        if (s.line.word('P').value != 1) s.obstruct(Obstacle::several_turns);
    } else if (s.line.has('P') || s.named_turns) {
        const double turns =
            s.named_turns ? *s.named_turns
                          : s.line.word('P').value - (s.dialect.controller.turns == Turns::extra ? 0 : 1);
        if (turns > max_arc_turns)
            throw Error("the arc makes more than " + plain_number(max_arc_turns) + " turns", s.block.line);
        if (turns != 0) s.obstruct(Obstacle::several_turns);
        sweep += full_turn_rad * std::max(std::floor(turns), 0.0);
    }
    path.shape = Segment::Shape::arc;
    path.plane = *modes.plane;
    path.centre = *centre;
    path.sweep_rad = turn * sweep;
    check_arc(s);
    if (modes.distance == Distance::absolute && !(modes.knows(u) && modes.knows(v)))
        s.obstruct(Obstacle::unknown_position);
    // Every reading of an arc stays within its circle, and so does its chord.
    const double reach_mm = 2 * std::max(path.radius_to_mm(path.from), path.radius_to_mm(path.to)) +
                            std::abs(path.to[w] - path.from[w]);
    if (is_free && s.block.obstacle == Obstacle::doubtful_arc && reach_mm <= s.dialect.negligible_arc_mm &&
        s.loses == 0 && !s.line.has('P') &&
        (modes.distance == Distance::incremental || (modes.knows(u) && modes.knows(v))) &&
        s.dialect.controller.takes_arcs_in(*modes.plane, modes.plane)) {
        path = Segment::line(path.from, path.to);
        s.block.obstacle = Obstacle::none;
        s.block.slack_mm = reach_mm;
    }
    return true;
}

/// Siemens' CIP. An arc that lies in none of the three planes has no Segment, so only its end is known.
bool shape_three_point_arc(Statement& s) {
    Segment& path = s.block.path;
    if (!s.block.path_known) return false;
    const std::optional<Vec3> through = intermediate_point(s);
    for (const Plane plane : {Plane::xy, Plane::zx, Plane::yz}) {
        if (!through) break;
        const auto [u, v, w] = axes_of(plane);
        const Vec3 a = *through - path.from, b = path.to - path.from;
        const double twice_area = a[u] * b[v] - a[v] * b[u];
        constexpr double same_mm = 1e-9;
        if (std::abs(a[w]) > same_mm || std::abs(b[w]) > same_mm ||
            2 * max_coordinate_mm * std::abs(twice_area) <= a.norm() * b.norm() * (b - a).norm())
            continue;
        Vec3 centre = path.from;
        centre[u] += (a.squaredNorm() * b[v] - b.squaredNorm() * a[v]) / (2 * twice_area);
        centre[v] += (b.squaredNorm() * a[u] - a.squaredNorm() * b[u]) / (2 * twice_area);
        // The arc turns by twice the angle between the two chords.
        const double sweep_rad = 2 * std::atan2(twice_area, a.dot(b - a));
        path = Segment::arc(path.from, path.to, centre, plane, sweep_rad);
        return true;
    }
    s.obstruct(Obstacle::doubtful_arc);
    return false;
}

/// LinuxCNC's G5 and G5.1: I and J lead from the start to the first handle, P and Q from the end to the
/// second.
bool shape_g5(Statement& s) {
    const std::optional<Vec3> last_handle = std::exchange(s.state.last_handle, std::nullopt);
    const Vec3 from = s.block.path.from, to = s.block.path.to;
    if (!s.block.path_known || s.line.marked(Line::symbolic) || s.state.modes.plane != Plane::xy ||
        from.z() != to.z())
        return false;
    const auto offset = [&](char x, char y) {
        const auto part = [&](char letter) {
            return s.line.has(letter) ? length_mm(s, letter, s.state.modes.mm_per_unit()).value_or(0) : 0;
        };
        return Vec3{part(x), part(y), 0};
    };
    const bool has_first = s.line.has_any(letters_of("IJ"));
    if (s.state.modes.motion == MotionMode::quadratic) {
        s.block.path = Segment::bezier(std::array<Vec3, 3>{from, from + offset('I', 'J'), to});
        return has_first;
    }
    // Only LinuxCNC continues the curve before; the others have their own ideas.
    const bool mirrors =
        last_handle && s.dialect.controller.splines.subdivision != SplineRules::Subdivision::adaptive_chords;
    s.state.last_handle = offset('P', 'Q');
    if (!has_first && !mirrors) return false;
    const Vec3 first = has_first ? offset('I', 'J') : Vec3(-*last_handle);
    s.block.path = Segment::bezier(std::array<Vec3, 4>{from, from + first, to + *s.state.last_handle, to});
    return true;
}

/// Fanuc's `G06.2 P K X Y Z R`, then `K X Y Z R` for each further control point, then `K` for each last knot.
void read_nurbs_line(Statement& s) {
    const Modes& modes = s.state.modes;
    if (!s.state.nurbs)
        s.state.nurbs.emplace(static_cast<int>(std::clamp(s.line.value_or('P', 4), 0.0, 9.0)));
    if (!s.state.has_cut) warn_of_assumptions(s);
    find_obstacles(s);
    if (modes.feed_mode == FeedMode::inverse_time) s.obstruct(Obstacle::multiaxis_arc);
    std::optional<Vec3> point;
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = static_cast<char>('X' + axis);
        if (!s.line.has(letter)) continue;
        if (!point) point = s.state.nurbs->has_points() ? s.state.nurbs->last_point() : s.state.position;
        const std::optional<double> value = length_mm(s, letter, modes.mm_per_unit(axis));
        if (!value || !modes.knows(axis)) s.state.nurbs->give_up();
        (*point)[axis] = value.value_or(0);
    }
    const bool starts_elsewhere =
        !s.state.nurbs->has_points() && (!point || (*point - s.state.position).norm() > 1e-6);
    if (starts_elsewhere || !s.line.has_number('K') || s.line.has_any(letters_of("ABCUVW")) ||
        modes.distance != Distance::absolute)
        s.state.nurbs->give_up();

    std::optional<Segment> span = s.state.nurbs->add(s.line.value_or('K', 0), point, s.line.value_or('R', 1));
    if (!s.state.nurbs->is_exact() || s.block.obstacle != Obstacle::none) {
        s.is_opaque = s.block.untimed = true;
        s.loses = all_axes;
        s.state.nurbs->give_up();
    } else if (span) {
        span->from = s.state.position;
        s.state.position = span->to;
        s.block.kind = Block::Kind::cut;
        s.block.path = std::move(*span);
        s.block.path_known = true;
        set_feed(s);
        s.obstruct(Obstacle::spline);
    } else {
        s.block.kind = Block::Kind::spline_data;
    }
    if (s.state.nurbs->is_complete()) s.state.nurbs.reset();
}

/// Siemens' `PO[X]=(xe,a2,a3,a4,a5)`: x(p) = a0 + a1 p + ... + a5 p^5 for p from 0 to PL, with x(PL) = xe.
bool shape_polynomial(Statement& s) {
    Modes& modes = s.state.modes;
    Vec3 end = s.block.path.to;
    std::array<Vec3, 6> powers;
    powers.fill(Vec3::Zero());
    double interval = 1;
    bool is_read = modes.distance == Distance::absolute && modes.unit != LengthUnit::unknown;
    for (const Name& name : s.line.names()) {
        if (equals_upper(name.text, "PL"))
            is_read &= read_number(name.value, interval) && interval > 0 && interval < 1e5;
        if (!equals_upper(name.text, "PO")) continue;
        const int axis = name.index.size() == 3 ? to_upper(name.index[1]) - 'X' : -1;
        std::array<double, 5> numbers{};
        is_read &= axis >= 0 && axis < 3 && read_tuple(name.value, numbers);
        if (!is_read) break;
        end[axis] = numbers[0] * modes.mm_per_unit(axis);
        for (int k = 2; k <= 5; ++k) powers[k][axis] = numbers[k - 1] * modes.mm_per_unit(axis);
        s.block.path_known &= modes.knows(axis);
        modes.known_axes |= 1 << axis;
    }
    powers[0] = s.block.path.from;
    powers[1] = end - powers[0];
    for (int k = 2; k <= 5; ++k) {
        powers[k] *= std::pow(interval, k);
        powers[1] -= powers[k];
        is_read &= powers[k].cwiseAbs().maxCoeff() < 100 * max_coordinate_mm;
    }
    if (is_read) s.block.path = bezier_of_powers(powers, end);
    if (!is_read) s.loses = all_axes;
    return is_read;
}

std::optional<Segment> NurbsReader::add(double next_knot, const std::optional<Vec3>& next_point,
                                        double weight) {
    const std::int64_t index = knot_count_++;
    if (index == 0) weight_ = weight;
    if (next_point) is_exact_ &= point_count_ == index && weight == weight_ && weight > 0;
    if (index > 0) {
        const bool must_repeat = index <= degree_ || (!next_point && index > point_count_);
        is_exact_ &= must_repeat ? next_knot == knot(index - 1) : next_knot >= knot(index - 1);
    }
    // A knot that is repeated more often than the degree would break the curve.
    if (is_exact_ && index > degree_ && index <= point_count_) is_exact_ = next_knot > knot(index - degree_);
    is_exact_ &= next_point || point_count_ > degree_;
    knots_[index % kept] = next_knot;
    if (next_point) points_[point_count_++ % kept] = *next_point;

    const std::int64_t span = index - degree_;
    if (!is_exact_ || span < degree_ || span >= point_count_ || knot(span + 1) <= knot(span))
        return std::nullopt;
    std::array<Vec3, 4> control;
    for (int i = 0; i <= degree_; ++i) control[i] = blossom(span, i);
    if (degree_ == 1) return Segment::line(control[0], control[1]);
    return Segment::bezier(std::span(control).first(degree_ + 1));
}

/// De Boor's algorithm, with `ends` of its arguments at the span's end and the others at its start, gives the
/// span's Bezier point of that index.
Vec3 NurbsReader::blossom(std::int64_t span, int ends) const {
    std::array<Vec3, 4> column;
    for (int i = 0; i <= degree_; ++i) column[i] = point(span - degree_ + i);
    for (int level = 1; level <= degree_; ++level) {
        const double at = knot(level <= ends ? span + 1 : span);
        for (int i = degree_; i >= level; --i) {
            const double low = knot(span - degree_ + i), high = knot(span + 1 + i - level);
            const double share = (at - low) / (high - low);
            if (share != 1) column[i] = column[i - 1] + share * (column[i] - column[i - 1]);
        }
    }
    return column[degree_];
}

}  // namespace hodo::gcode
