#include "feedrate/feed/graded_parts.hpp"

#include <algorithm>
#include <cmath>

namespace hodo::feedrate {
namespace {

/// The first position from `source` on at which the input has come as far as `point`, seen along `direction`.
double source_abreast(std::span<const Segment> moves, double source, double end, const Vec3& point,
                      const Vec3& direction) {
    while (source < end) {
        const double start = std::floor(source);
        const double next = std::min(start + 1, end);
        const Segment& move = moves[static_cast<std::size_t>(start)];
        const double before_mm = (move.point_at(source - start) - point).dot(direction);
        const double after_mm = (move.point_at(next - start) - point).dot(direction);
        if (before_mm >= 0) break;
        if (after_mm > 0) return std::lerp(source, next, before_mm / (before_mm - after_mm));
        source = next;
    }
    return source;
}

}  // namespace

void append_graded_parts(const NewBlock& block, double source_start, std::span<const Segment> moves,
                         const Grid& grid, const Pace& pace, std::vector<NewBlock>& parts) {
    // The first part lasts for about half a period of a usual mode, and the last cut comes when that has died
    // away.
    constexpr double first_s = 0.012;
    constexpr int head_cuts = 6;
    constexpr int tail_cuts = 3;
    const auto way_mm = [&](int cut, double end_mm_s) {
        const double seconds = std::ldexp(first_s, cut);
        return std::max(std::min(pace.speed_mm_s, end_mm_s + pace.accel_mm_s2 * seconds / 2) * seconds,
                        20 * grid.step_mm.maxCoeff());
    };
    const double shortest_mm = 0.6 * way_mm(0, std::min(pace.entry_mm_s, pace.exit_mm_s));
    const Segment& line = block.path;
    const double length_mm = line.shape == Segment::Shape::line ? line.length_mm() : 0;
    Vec3 from = line.from;
    double done_mm = 0;
    const auto cut_at = [&](double along_mm) {
        if (std::min(along_mm - done_mm, length_mm - along_mm) < shortest_mm) return;
        Vec3 to = grid.nearest(line.point_at(along_mm / length_mm));
        to = (line.from.array() == line.to.array()).select(line.to, to);
        const double source = source_abreast(moves, source_start, block.source_end, to, line.tangent_at(0));
        if (source <= source_start || source >= block.source_end) return;
        parts.push_back(
            {.path = Segment::line(from, to), .source_end = source, .ends_on_spline = block.ends_on_spline});
        from = to;
        done_mm = along_mm;
        source_start = source;
    };
    for (int cut = 0; cut < head_cuts && way_mm(cut, pace.entry_mm_s) < 0.65 * length_mm; ++cut)
        cut_at(way_mm(cut, pace.entry_mm_s));
    for (int cut = tail_cuts - 1; cut >= 0; --cut) cut_at(length_mm - way_mm(cut, pace.exit_mm_s));
    parts.push_back(block);
    if (done_mm == 0) return;
    parts.back().path.from = from;
    parts.back().kept = false;
}

}  // namespace hodo::feedrate
