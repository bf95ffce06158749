#include "apps/post/material.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/distance/flatten.hpp"
#include "gcode/write/numbers.hpp"

namespace hodo::post {
namespace {

/// Contours are compared as polylines with this sag, and points twice as close count as one.
constexpr double contour_sag_mm = 0.005, same_place_mm = 0.01;

Vec3 foot_on(const Vec3& from, const Vec3& to, const Vec3& point) {
    const Vec3 along = to - from;
    return along.isZero(0)
               ? from
               : Vec3(from + std::clamp((point - from).dot(along) / along.squaredNorm(), 0.0, 1.0) * along);
}

/// On a wall that does not overhang, a higher loop lies on the material's side of a lower one.
Material side_by_neighbour(std::span<const Vec3> loop, std::span<const Vec3> neighbour) {
    constexpr std::size_t probes = 16;
    constexpr double furthest_mm = 3;  // Further away it may belong to another wall.
    std::size_t on_left = 0, on_right = 0;
    for (std::size_t probe = 0; probe < probes; ++probe) {
        const std::size_t edge = probe * (loop.size() - 1) / probes;
        const Vec3 along = loop[edge + 1] - loop[edge];
        Vec3 middle = loop[edge] + along / 2, nearest = Vec3::Constant(HUGE_VAL);
        middle.z() = neighbour.front().z();
        for (std::size_t k = 1; k < neighbour.size(); ++k)
            if (const Vec3 offset = foot_on(neighbour[k - 1], neighbour[k], middle) - middle;
                offset.squaredNorm() < nearest.squaredNorm())
                nearest = offset;
        if (nearest.norm() < 2 * same_place_mm || nearest.norm() > furthest_mm) continue;
        ++(along.x() * nearest.y() > along.y() * nearest.x() ? on_left : on_right);
    }
    if (std::min(on_left, on_right) > 0 || 4 * (on_left + on_right) < 3 * probes) return Material::unknown;
    return (on_left > 0) == (neighbour.front().z() > loop.front().z()) ? Material::left : Material::right;
}

/// Arcs that lead into a closed contour and out of it lie in the air, and so do their centres.
Material side_by_leads(std::span<const Segment, 2> first_moves, std::span<const Segment, 2> last_moves) {
    constexpr double least_sweep_rad = 0.3, least_cosine = 0.999;
    const auto is_lead = [](const Segment& move) {
        return move.shape == Segment::Shape::arc && std::abs(move.sweep_rad) >= least_sweep_rad &&
               std::abs(move.sweep_rad) < 1.01 * std::numbers::pi;
    };
    const auto in = std::ranges::find_if(first_moves, is_lead),
               out = std::ranges::find_if(last_moves, is_lead);
    if (in == first_moves.end() || out == last_moves.end() || (in->to - out->from).norm() > same_place_mm ||
        in->sweep_rad * out->sweep_rad < 0 || in->tangent_at(1).dot(out->tangent_at(0)) < least_cosine)
        return Material::unknown;
    return in->sweep_rad > 0 ? Material::right : Material::left;
}

/// How far an offset from a path with this unit direction reaches into the stock.
Depth reach_of(const Vec3& offset, const Vec3& direction, const Stock& stock, double error_mm) {
    constexpr double least_level_share = 0.01;  // A steeper path has no side that can be told.
    const double level_share = direction.head<2>().norm();
    if (!stock.is_below || level_share < least_level_share) {
        const double across_mm = (offset - offset.dot(direction) * direction).norm();
        return {std::max(across_mm + error_mm - stock.rounding_mm, 0.0), true};
    }
    const Vec3 left = Vec3(-direction.y(), direction.x(), 0) / level_share;
    const Vec3 up = (Vec3::UnitZ() - direction.z() * direction) / level_share;
    // Along an axis in which the two paths agree exactly, so do the curves that they stand for.
    const auto at_most = [&](double part_mm) { return std::abs(part_mm) > 1e-9 ? part_mm + error_mm : 0; };
    const double leftward_mm = offset.dot(left);
    const double sideways_mm = stock.side == Material::unknown
                                   ? at_most(std::abs(leftward_mm)) - stock.rounding_mm
                                   : at_most(stock.side == Material::left ? leftward_mm : -leftward_mm);
    const double down_mm = std::max(at_most(-offset.dot(up)), 0.0), side_mm = std::max(sideways_mm, 0.0);
    return {std::sqrt(down_mm * down_mm + side_mm * side_mm),
            stock.side == Material::unknown && side_mm > down_mm};
}

/// Finds the feet of points that come in order along a polyline.
class FootWalk {
public:
    explicit FootWalk(std::span<const Vec3> line) : line_(line) {}

    Vec3 foot_of(const Vec3& point) {
        Vec3 foot = foot_on(line_[edge_], line_[edge_ + 1], point);
        for (; edge_ + 2 < line_.size(); ++edge_) {
            const Vec3 next = foot_on(line_[edge_ + 1], line_[edge_ + 2], point);
            if ((next - point).squaredNorm() > (foot - point).squaredNorm() + 1e-18) break;
            foot = next;
        }
        return foot;
    }
    /// The edge of the last foot.
    [[nodiscard]] std::size_t edge() const { return edge_; }

private:
    std::span<const Vec3> line_;
    std::size_t edge_ = 0;
};

/// The unit direction of the nearest edge that has a length, or zero.
Vec3 direction_near(std::span<const Vec3> line, std::size_t edge) {
    constexpr std::size_t most_idle_edges = 8;
    for (std::size_t away = 0; away <= most_idle_edges; ++away)
        for (const std::size_t k : {edge + away, edge - away})
            if (k < line.size() - 1 && (line[k + 1] - line[k]).squaredNorm() > 1e-16)
                return (line[k + 1] - line[k]).normalized();
    return Vec3::Zero();
}

}  // namespace

void SideFinder::add(const gcode::Block& block) {
    using Kind = gcode::Block::Kind;
    constexpr std::size_t most_points = 100'000;
    if (block.kind != Kind::cut && block.kind != Kind::rapid && block.kind != Kind::opaque) return;
    const Segment& path = block.path;
    const bool is_level = block.kind == Kind::cut && block.path_known && path.from.z() == path.to.z() &&
                          (path.shape == Segment::Shape::line ||
                           (path.shape == Segment::Shape::arc && path.plane == Plane::xy));
    if (open_.moves > 0 && (!is_level || block.frame != open_.frame)) close();
    if (!is_level || (path.shape == Segment::Shape::line && path.from == path.to)) return;
    if (open_.moves == 0) open_ = {.lines = {block.line}, .frame = block.frame, .points = {path.from}};
    open_.lines.last_line = block.line;
    if (open_.moves < std::ssize(open_.first_moves)) open_.first_moves[open_.moves] = path;
    open_.last_moves[1] = std::exchange(open_.last_moves[0], path);
    ++open_.moves;
    if (open_.points.size() < most_points) flatten(path, contour_sag_mm, open_.points);
}

void SideFinder::settle(Contour& contour, Material side) {
    if (side == Material::unknown || contour.lines.side != Material::unknown) return;
    contour.lines.side = side;
    settled_.push_back(contour.lines);
}

void SideFinder::close() {
    Contour contour = std::exchange(open_, {});
    if (contour.moves > 2) settle(contour, side_by_leads(contour.first_moves, contour.last_moves));
    const Vec3& end = contour.last_moves[0].to;
    const bool is_loop = contour.points.size() > 3 && (end - contour.points.front()).norm() < same_place_mm &&
                         (end - contour.points.back()).norm() < same_place_mm;
    if (!is_loop || (!loops_.empty() && loops_.back().frame != contour.frame)) loops_.clear();
    if (!is_loop) return;
    loops_.push_back(std::move(contour));
    // Two loops may be the last ring of one level and the first of the next, but three at three heights are a
    // wall.
    if (loops_.size() < 3) return;
    const auto height = [&](std::size_t k) { return loops_[k].points.front().z(); };
    const auto side = [&](std::size_t k, std::size_t by) {
        return side_by_neighbour(loops_[k].points, loops_[by].points);
    };
    if ((height(1) - height(0)) * (height(2) - height(1)) > 0) {
        if (const Material middle = side(1, 0); middle != Material::unknown && middle == side(1, 2)) {
            if (loops_[0].lines.side == Material::unknown) settle(loops_[0], side(0, 1));
            settle(loops_[1], middle);
            settle(loops_[2], side(2, 1));
        }
    }
    loops_.pop_front();
}

std::vector<ContourSide> SideFinder::take() {
    std::ranges::sort(settled_, {}, &ContourSide::first_line);
    return std::exchange(settled_, {});
}

Stock stock_for(const Job& job, const gcode::Modes& modes) {
    const gcode::Controller& row = job.controller;
    const bool tool_follows_plane = row.plane_moves_tool || row.language == gcode::Language::klartext;
    // Each end of an offset is rounded by up to half a digit in two axes. A program in whole numbers is
    // exact.
    constexpr double digits_off = 0.75;
    const int decimals = std::clamp(job.survey.style.axis_decimals,
                                    modes.unit == gcode::LengthUnit::inch ? 4 : 3, gcode::max_decimals);
    return {.is_below = !job.survey.extrudes && !row.lathe.value_or(job.survey.is_lathe) &&
                        modes.x_mode == gcode::XMode::radius &&
                        !(tool_follows_plane && modes.plane != Plane::xy),
            .side = job.material,
            .rounding_mm = digits_off * gcode::step_in_units(decimals) * modes.mm_per_unit()};
}

Stock stock_along(Stock stock, std::span<const ContourSide> contours, std::int64_t first_line,
                  std::int64_t last_line) {
    const auto contour = std::ranges::lower_bound(contours, last_line, {}, &ContourSide::last_line);
    if (stock.side == Material::unknown && contour != contours.end() && contour->first_line <= first_line)
        stock.side = contour->side;
    return stock;
}

Depth depth_of(std::span<const Vec3> original, std::span<const Vec3> changed, const Stock& stock,
               double error_mm) {
    Depth deepest;
    if (original.size() < 2 || changed.size() < 2) return deepest;
    const auto note = [&](const Vec3& offset, const Vec3& direction) {
        if (const Depth depth = reach_of(offset, direction, stock, error_mm); depth.mm > deepest.mm)
            deepest = depth;
    };
    // Between the vertices of two polylines an offset changes linearly, so the largest lies at one of them.
    FootWalk on_original(original), on_changed(changed);
    for (const Vec3& point : changed) {
        const Vec3 foot = on_original.foot_of(point);
        note(point - foot, direction_near(original, on_original.edge()));
    }
    for (const Vec3& point : original.subspan(1, original.size() - 2)) {
        const Vec3 foot = on_changed.foot_of(point);
        note(foot - point, direction_near(changed, on_changed.edge()));
    }
    return deepest;
}

double last_digit_mm(const Job& job, const gcode::Modes& modes) {
    return gcode::step_in_units(job.controller.decimals(modes.unit)) * modes.mm_per_unit();
}

}  // namespace hodo::post
