// Cuts a contour into cells that are short enough for its tangent, curvature and rate of curvature to be
// bounded on each axis. A piece is halved until it turns little and the rate is nearly linear. The bounds
// come from probes and a margin, so they are estimates near a cusp.

#include "feedrate/jerk/profile.hpp"

#include <algorithm>
#include <cmath>

namespace hodo::feedrate {
namespace {

/// At the very limit of a bend there would be no jerk left for changing speed.
constexpr double steady_margin = 0.98;
constexpr int first_cells_per_piece = 4;
constexpr int most_halvings = 14;
constexpr double most_turn_rad = 0.15;
/// Of the curvature's rate: how far it may depart from a straight line within a cell.
constexpr double most_bulge = 0.05;

struct Probe {
    double t = 0;
    Bend bend;
};

/// Bounds on a function from its values at both ends and the middle, and from its mean. A parabola leaves the
/// range of the three values by at most a quarter of its bulge; twice that is allowed.
AxisRanges ranges_of(const Vec3& first, const Vec3& middle, const Vec3& last, const Vec3& mean) {
    const Axes allowance = (middle - (first + last) / 2).array().abs() / 2;
    const Axes low = first.cwiseMin(middle).cwiseMin(last).cwiseMin(mean).array() - allowance;
    const Axes high = first.cwiseMax(middle).cwiseMax(last).cwiseMax(mean).array() + allowance;
    return {(high + low) / 2, (high - low) / 2};
}

/// Adds `ranges` times a factor between `a` and `b` to `sum`.
void add_product(AxisRanges& sum, const AxisRanges& ranges, double a, double b) {
    sum.centre += ranges.centre * ((a + b) / 2);
    sum.radius +=
        ranges.centre.abs() * (std::abs(b - a) / 2) + ranges.radius * std::max(std::abs(a), std::abs(b));
}

class CellCutter {
public:
    CellCutter(std::span<const Origin> origins, const Machine& machine, std::vector<Cell>& cells)
        : origins_(origins), machine_(machine), cells_(cells) {}

    void cut(const ContourPiece& piece) {
        if (piece.is_straight()) {
            add({.tangent = {piece.bend_at(0).tangent.array()}}, piece_start_mm_ + piece.length_mm());
        } else {
            cut_curve(piece);
        }
        piece_start_mm_ += piece.length_mm();
    }

private:
    void cut_curve(const ContourPiece& piece) {
        std::array<Probe, 2 * first_cells_per_piece + 1> probes;
        // Rates of curvature that the machine would not notice at full speed need no closer look.
        const double top_mm_s = machine_.max_rate_mm_min.norm() / 60;
        rate_scale_ = machine_.jerk_mm_s3.minCoeff() / (top_mm_s * top_mm_s * top_mm_s);
        for (std::size_t k = 0; k < probes.size(); ++k) {
            const double t = static_cast<double>(k) / (probes.size() - 1);
            probes[k] = {t, piece.bend_at(t)};
            rate_scale_ = std::max(rate_scale_, probes[k].bend.curvature_rate.norm());
        }
        for (std::size_t k = 0; k + 2 < probes.size(); k += 2)
            cut_between(piece, probes[k], probes[k + 1], probes[k + 2], 0);
    }

    void cut_between(const ContourPiece& piece, const Probe& first, const Probe& middle, const Probe& last,
                     int halvings) {
        const Bend& a = first.bend;
        const Bend& m = middle.bend;
        const Bend& b = last.bend;
        const double end_mm = piece_start_mm_ + (last.t == 1 ? piece.length_mm() : piece.length_at(last.t));
        const double length_mm = std::max(end_mm - done_mm_, 1e-12);
        // The means are exact, so they betray a spike that lies between the probes.
        const Vec3 mean_curvature = (b.tangent - a.tangent) / length_mm;
        const Vec3 mean_rate = (b.curvature - a.curvature) / length_mm;
        const double bulge = std::max((m.curvature_rate - (a.curvature_rate + b.curvature_rate) / 2).norm(),
                                      (m.curvature_rate - mean_rate).norm());
        const double turn_rad = std::max(m.curvature.norm(), mean_curvature.norm()) * length_mm;
        const bool is_coarse =
            turn_rad > most_turn_rad || bulge > most_bulge * std::max(rate_scale_, m.curvature_rate.norm());
        if (is_coarse && halvings < most_halvings && length_mm > 1e-7) {
            const auto probe = [&](double t) { return Probe{t, piece.bend_at(t)}; };
            cut_between(piece, first, probe((first.t + middle.t) / 2), middle, halvings + 1);
            cut_between(piece, middle, probe((middle.t + last.t) / 2), last, halvings + 1);
            return;
        }
        add({.tangent = ranges_of(a.tangent, m.tangent, b.tangent, m.tangent),
             .curvature = ranges_of(a.curvature, m.curvature, b.curvature, mean_curvature),
             .curvature_rate = ranges_of(a.curvature_rate, m.curvature_rate, b.curvature_rate, mean_rate)},
            end_mm);
    }

    [[nodiscard]] double bend_speed_mm_s(const Cell& cell) const {
        const double accel_load = (cell.curvature.largest() / machine_.accel_mm_s2.array()).maxCoeff();
        const double jerk_load = (cell.curvature_rate.largest() / machine_.jerk_mm_s3.array()).maxCoeff();
        if (accel_load == 0 && jerk_load == 0) return Machine::unlimited;
        return steady_margin / std::max(std::sqrt(accel_load), std::cbrt(jerk_load));
    }

    /// Appends the cell, in one part for each feed along it.
    void add(Cell cell, double end_mm) {
        const double axes_mm_s =
            std::min(1 / (cell.tangent.largest().min(1) / machine_.max_rate_mm_min.array()).maxCoeff(),
                     machine_.max_path_rate_mm_min) /
            60;
        const double bend_mm_s = bend_speed_mm_s(cell);
        while (done_mm_ < end_mm) {
            while (origin_ + 1 < origins_.size() && origins_[origin_].end_mm <= done_mm_) ++origin_;
            const double feed_mm_s = origins_[origin_].feed_mm_s;
            while (origin_ + 1 < origins_.size() && origins_[origin_ + 1].feed_mm_s == feed_mm_s) ++origin_;
            cell.start_mm = done_mm_;
            cell.end_mm = origin_ + 1 < origins_.size() ? std::min(end_mm, origins_[origin_].end_mm) : end_mm;
            cell.top_mm_s = std::min(feed_mm_s, axes_mm_s);
            cell.steady_mm_s = std::min(cell.top_mm_s, bend_mm_s);
            cells_.push_back(cell);
            done_mm_ = cell.end_mm;
        }
    }

    std::span<const Origin> origins_;
    const Machine& machine_;
    std::vector<Cell>& cells_;
    std::size_t origin_ = 0;
    double piece_start_mm_ = 0;
    double done_mm_ = 0;
    double rate_scale_ = 0;
};

}  // namespace

Axes Slice::accel_bound_mm_s2() const {
    const double v0 = phase.speed_at(from_s);
    const double v1 = phase.speed_at(to_s);
    AxisRanges sum;
    add_product(sum, cell.tangent, direction * phase.accel_at(from_s), direction * phase.accel_at(to_s));
    add_product(sum, cell.curvature, v0 * v0, v1 * v1);
    return sum.largest();
}

Axes Slice::jerk_bound_mm_s3() const {
    const double v0 = phase.speed_at(from_s);
    const double v1 = phase.speed_at(to_s);
    const double a0 = phase.accel_at(from_s);
    const double a1 = phase.accel_at(to_s);
    const auto [least, most] = std::minmax({v0 * a0, v0 * a1, v1 * a0, v1 * a1});
    AxisRanges sum{cell.tangent.centre * (direction * phase.jerk_mm_s3),
                   cell.tangent.radius * std::abs(phase.jerk_mm_s3)};
    add_product(sum, cell.curvature, 3 * least, 3 * most);
    add_product(sum, cell.curvature_rate, direction * v0 * v0 * v0, direction * v1 * v1 * v1);
    return sum.largest();
}

void cut_into_cells(const Contour& contour, std::span<const Origin> origins, const Machine& machine,
                    std::vector<Cell>& cells) {
    cells.clear();
    CellCutter cutter(origins, machine, cells);
    for (const ContourPiece& piece : contour.pieces()) cutter.cut(piece);
}

}  // namespace hodo::feedrate
