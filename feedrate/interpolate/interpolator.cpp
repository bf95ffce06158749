#include <hodo/error.hpp>
#include <hodo/interpolator.hpp>

#include <algorithm>
#include <cmath>

#include "core/ph/plane.hpp"

namespace hodo {
namespace {

double turn_between(const Vec3& from, const Vec3& to) {
    return std::atan2(from.cross(to).z(), from.dot(to));
}

/// The length of the parallel curve for each millimetre of the piece.
double stretch_at(const PhPiece& piece, double offset_mm, double t) {
    return 1 + offset_mm * piece.tangent_at(t).cross(piece.curvature_vector_at(t)).z();
}

void check_offset(const PhPiece& piece, double offset_mm) {
    constexpr int probes = 64;
    if (!lies_across(piece, Vec3::UnitZ())) throw Error("a feed by curvature needs pieces in the XY plane");
    for (int k = 0; k <= probes; ++k)
        if (!(stretch_at(piece, offset_mm, static_cast<double>(k) / probes) > 0))
            throw Error("a piece bends too tightly for this feed by curvature");
}

}  // namespace

SplineCursor::SplineCursor(std::span<const PhPiece> pieces, double offset_mm)
    : pieces_(pieces), offset_mm_(offset_mm) {
    if (pieces.empty()) throw Error("there is no piece to move along");
    if (offset_mm != 0)
        for (const PhPiece& piece : pieces) check_offset(piece, offset_mm);
    enter_piece();
}

void SplineCursor::enter_piece() {
    const PhPiece& piece = pieces_[index_];
    if (offset_mm_ != 0) {
        headings_[0] = {piece.tangent_at(0)};
        for (std::size_t k = 1; k < headings_.size(); ++k) {
            const Vec3 tangent =
                piece.tangent_at(static_cast<double>(k) / static_cast<double>(headings_.size() - 1));
            headings_[k] = {tangent,
                            headings_[k - 1].turned_rad + turn_between(headings_[k - 1].tangent, tangent)};
        }
    }
    piece_mm_ = measure_at(1);
    t_ = done_mm_ = slope_rate_ = 0;
    slope_ = slope_at(0);
}

double SplineCursor::measure_at(double t) const {
    const PhPiece& piece = pieces_[index_];
    if (offset_mm_ == 0) return piece.length_at(t);
    // The integral of the curvature is the angle turned.
    const Heading& nearest = headings_[std::lround(t * static_cast<double>(headings_.size() - 1))];
    return piece.length_at(t) +
           offset_mm_ * (nearest.turned_rad + turn_between(nearest.tangent, piece.tangent_at(t)));
}

double SplineCursor::slope_at(double t) const {
    const PhPiece& piece = pieces_[index_];
    return offset_mm_ == 0 ? piece.speed_at(t) : piece.speed_at(t) * stretch_at(piece, offset_mm_, t);
}

void SplineCursor::move_to(double distance_mm) {
    while (distance_mm > piece_start_mm_ + piece_mm_ && index_ + 1 < pieces_.size()) {
        piece_start_mm_ += piece_mm_;
        ++index_;
        enter_piece();
    }
    const double goal_mm = distance_mm - piece_start_mm_;
    if (goal_mm >= piece_mm_) t_ = 1;
    if (t_ == 1 || !(goal_mm > done_mm_)) return;

    // A second-order guess from the slopes of the last moves, then Newton's method inside a bracket.
    const double first_order = (goal_mm - done_mm_) / slope_;
    double t = t_ + first_order * (1 - first_order * slope_rate_ / (2 * slope_));
    double low = t_;
    double high = 1;
    double slope = slope_;
    for (int round = 0; round < 64; ++round) {
        if (!(t >= low && t <= high)) t = (low + high) / 2;
        const double excess = measure_at(t) - goal_mm;
        slope = slope_at(t);
        (excess > 0 ? high : low) = t;
        const double correction = excess / slope;
        t -= correction;
        // What is left is of the order of the correction's square.
        if (std::abs(correction) < 1e-7) break;
    }
    t = std::isnan(t) ? low : std::clamp(t, low, high);
    if (t > t_) slope_rate_ = (slope - slope_) / (t - t_);
    t_ = t;
    done_mm_ = goal_mm;
    slope_ = slope;
}

Interpolator::Interpolator(std::span<const PhPiece> pieces, const FeedLaw& law, double period_s)
    : cursor_(pieces, law.varies == FeedLaw::Varies::with_curvature ? law.coefficient : 0),
      law_(law),
      period_s_(period_s) {
    if (!(period_s > 0 && law.feed_mm_s >= 0 && std::isfinite(period_s + law.feed_mm_s + law.coefficient) &&
          distance_at(period_s) > 0))
        throw Error("an interpolator needs a positive period and a feed that gets under way");
}

double Interpolator::distance_at(double time_s) const {
    const double b = law_.coefficient;
    if (b == 0 || law_.varies == FeedLaw::Varies::with_curvature) return law_.feed_mm_s * time_s;
    if (law_.varies == FeedLaw::Varies::with_length) return law_.feed_mm_s * std::expm1(b * time_s) / b;
    const double moving_s = b < 0 ? std::min(time_s, -law_.feed_mm_s / b) : time_s;
    return moving_s * (law_.feed_mm_s + b * moving_s / 2);
}

bool Interpolator::step() {
    // From the count of steps, so that rounding errors do not add up.
    const double distance_mm = distance_at(static_cast<double>(steps_ + 1) * period_s_);
    if (cursor_.is_at_end() || !(distance_mm > distance_mm_)) return false;
    cursor_.move_to(distance_mm);
    distance_mm_ = distance_mm;
    ++steps_;
    return true;
}

}  // namespace hodo
