#include "core/place/judge/band.hpp"

#include <algorithm>
#include <cmath>

// A second copy for processors with AVX2, chosen when the program starts. Both give the same bits.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define HODO_ALSO_FOR_AVX2 __attribute__((target_clones("avx2", "default"), flatten))
#else
#define HODO_ALSO_FOR_AVX2
#endif

namespace hodo::place {
namespace {

constexpr std::size_t edges_at_once = 8;

/// Unlike std::max these return values, so that a loop over them has no branch.
double larger(double a, double b) {
    return b > a ? b : a;
}

double smaller(double a, double b) {
    return b < a ? b : a;
}

}  // namespace

Band::Band(const ArcFamily& arcs, const Vec3& start, double reach_mm, double inward_mm)
    : axes_(axes_of(arcs.plane)),
      middle_(arcs.middle),
      along_(arcs.along),
      level_(start[axes_.normal] + arcs.rise_mm / 2),
      c_(arcs.bulge.x()),
      s_(arcs.bulge.y()),
      curvature_(s_ / arcs.half_chord_mm),
      per_chord_(0.5 / arcs.half_chord_mm),
      reach_mm_(reach_mm),
      inward_mm_(std::copysign(inward_mm, s_)),
      power_offset_(arcs.half_chord_mm * arcs.half_chord_mm + reach_mm * reach_mm) {
    if (arcs.rise_mm == 0) return;
    climb_ = arcs.rise_mm / (2 * half_way(arcs.half_chord_mm / (1 + c_)));
    level_squared_ = 1 / (1 + climb_ * climb_ / 4);
}

inline Band::Local Band::local(double x, double y, double z) const {
    const double power = (x * x + y * y - power_offset_) * per_chord_;
    return {x, y, z, power, s_ * power + c_ * y};
}

inline Band::Local Band::from_plane(double first, double second, double normal) const {
    const double u = first - middle_.x();
    const double v = second - middle_.y();
    return local(u * along_.x() + v * along_.y(), v * along_.x() - u * along_.y(), normal - level_);
}

inline Band::Local Band::from_space(const Vec3& point) const {
    return from_plane(point[axes_.first], point[axes_.second], point[axes_.normal]);
}

inline Band::Local Band::between(const Local& from, const Local& to, double share) const {
    return local(from.x + share * (to.x - from.x), from.y + share * (to.y - from.y),
                 from.z + share * (to.z - from.z));
}

inline double Band::progress(const Local& from, const Local& to) const {
    return (to.x - from.x) * (curvature_ * from.y + c_) - (to.y - from.y) * curvature_ * from.x +
           (to.z - from.z) * climb_ / 2;
}

template <bool is_level>
inline Band::Tilts Band::tilts_for(const Local& point) const {
    double room = reach_mm_;
    if constexpr (!is_level) {
        const double height =
            point.z - climb_ * half_way(point.x / (1 + c_ + curvature_ * (point.offset + point.y)));
        const double room_squared = reach_mm_ * reach_mm_ - height * height * level_squared_;
        room = std::copysign(std::sqrt(std::abs(room_squared)), room_squared);
    }
    const double per_tilt = 1 / (c_ * point.power - s_ * point.y + 1e-30);
    const double centre = -(point.offset + inward_mm_) * per_tilt;
    const double spread = (room - std::abs(inward_mm_)) * std::abs(per_tilt);
    return {centre - spread, centre + spread};
}

inline void Band::admit(const Local& point) {
    const Tilts allowed = climb_ == 0 && point.z == 0 ? tilts_for<true>(point) : tilts_for<false>(point);
    tilts_ = {larger(tilts_.least, allowed.least), smaller(tilts_.most, allowed.most)};
}

void Band::admit(const Vec3& point) {
    admit(from_space(point));
}

void Band::admit_points(std::span<const Vec3> points) {
    for (std::size_t k = 0; k < points.size() && !is_empty(); ++k) admit(from_space(points[k]));
}

inline void Band::admit_edge(const Local& from, const Local& to) {
    if (progress(from, to) < -reach_mm_) tilts_.most = -HUGE_VAL;
    // Along an edge the offset is a parabola, whose vertex may lie within the edge.
    const double length_squared = (to.x - from.x) * (to.x - from.x) + (to.y - from.y) * (to.y - from.y);
    const double bend = curvature_ * length_squared;
    const double change = to.offset - from.offset;
    if (2 * std::abs(change) < std::abs(bend)) admit(between(from, to, 0.5 - change / bend));
    longest_edge_squared_ = larger(longest_edge_squared_, length_squared);
}

/// The same as `admit` and `admit_edge` for many points, written so that it vectorises.
template <bool is_level>
inline void Band::admit_in_groups(std::span<const Vec3> points) {
    using Lanes = std::array<double, edges_at_once>;
    const Band band = *this;
    Lanes least;
    Lanes most;
    Lanes longest{};
    least.fill(tilts_.least);
    most.fill(tilts_.most);
    for (std::size_t done = 0; done + 1 < points.size(); done += edges_at_once) {
        // The last group overlaps the one before it.
        const Vec3* group = &points[std::min(done, points.size() - 1 - edges_at_once)];
        std::array<Lanes, 3> starts;
        std::array<Lanes, 3> ends;
        for (std::size_t k = 0; k < edges_at_once; ++k) {
            starts[0][k] = group[k][band.axes_.first];
            starts[1][k] = group[k][band.axes_.second];
            starts[2][k] = group[k][band.axes_.normal];
            ends[0][k] = group[k + 1][band.axes_.first];
            ends[1][k] = group[k + 1][band.axes_.second];
            ends[2][k] = group[k + 1][band.axes_.normal];
        }
#pragma GCC unroll 1
        for (std::size_t k = 0; k < edges_at_once; ++k) {
            const Local from =
                band.from_plane(starts[0][k], starts[1][k], is_level ? band.level_ : starts[2][k]);
            const Local to = band.from_plane(ends[0][k], ends[1][k], is_level ? band.level_ : ends[2][k]);
            const double length_squared =
                (to.x - from.x) * (to.x - from.x) + (to.y - from.y) * (to.y - from.y);
            const double share =
                0.5 - (to.offset - from.offset) / (band.curvature_ * length_squared + 1e-300);
            const Tilts at_end = band.tilts_for<is_level>(to);
            const Tilts inside =
                band.tilts_for<is_level>(band.between(from, to, smaller(1, larger(0, share))));
            const double ceiling = band.progress(from, to) < -band.reach_mm_ ? -1 : 1;
            least[k] = larger(least[k], larger(at_end.least, inside.least));
            most[k] = smaller(smaller(most[k], ceiling), smaller(at_end.most, inside.most));
            longest[k] = larger(longest[k], length_squared);
        }
    }
    tilts_ = {std::ranges::max(least), std::ranges::min(most)};
    longest_edge_squared_ = larger(longest_edge_squared_, std::ranges::max(longest));
}

HODO_ALSO_FOR_AVX2 void Band::admit_many(std::span<const Vec3> points) {
    if (climb_ == 0 &&
        std::ranges::all_of(points, [&](const Vec3& point) { return point[axes_.normal] == level_; }))
        admit_in_groups<true>(points);
    else
        admit_in_groups<false>(points);
}

void Band::admit_path(const Vec3& first, std::span<const Vec3> inner, const Vec3& last) {
    if (is_empty()) return;
    const bool are_many = inner.size() > edges_at_once;
    Local previous = from_space(first);
    for (const Vec3& vertex : are_many ? inner.first(1) : inner) {
        const Local point = from_space(vertex);
        admit(point);
        admit_edge(previous, point);
        if (is_empty()) return;
        previous = point;
    }
    if (are_many) {
        admit_many(inner);
        previous = from_space(inner.back());
    }
    admit_edge(previous, from_space(last));
}

bool Band::limit(ArcFamily& arcs) const {
    arcs.least_tilt = tilts_.least;
    arcs.most_tilt = tilts_.most;
    arcs.longest_edge_squared = longest_edge_squared_;
    return !is_empty();
}

}  // namespace hodo::place
