#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

#include <hodo/verify.hpp>

#include "apps/post/verify/block_cursor.hpp"
#include "core/distance/frechet.hpp"
#include "core/distance/free_space.hpp"
#include "core/multiaxis/pose.hpp"
#include "core/multiaxis/tool_norm.hpp"
#include "gcode/write/run.hpp"

namespace hodo::post {

/// Where all the axes are.
struct Position {
    Vec3 point;
    ExtraAxes extra{};

    [[nodiscard]] multiaxis::Pose pose() const { return multiaxis::pose_of(point, extra); }
};

/// Incremental moves add up differently in the two programs, so a point may differ from itself in its last
/// bits.
inline bool is_same_point(const Vec3& a, const Vec3& b) {
    return (a - b).squaredNorm() < 1e-14;
}

inline bool is_same_point(const ExtraAxes& a, const ExtraAxes& b) {
    return std::ranges::equal(a, b, [](double x, double y) { return std::abs(x - y) < 1e-8; });
}

inline bool is_same_point(const Position& a, const Position& b) {
    return is_same_point(a.point, b.point) && is_same_point(a.extra, b.extra);
}

/// The original's plain cuts up to its next kept line, as a polyline. It reads and flattens them on demand
/// and forgets them on request, so that memory does not grow with the stretch. A *place* on it is the number
/// of an edge plus a share of that edge. Edge 0 has no length, so there is always one.
class OriginalStretch {
public:
    struct Cut {
        Segment path;
        gcode::Channels channels;
        std::int64_t line = 0;
        double extrusion_mm = 0;
        double filament_mm = 0;  ///< from the start of the stretch to the end of this cut
        ExtraAxes extra_from{};
        ExtraAxes extra_to{};
        double slack_mm = 0;
    };
    struct Vertex : Position {
        double filament_mm = 0;
        std::int64_t cut = 0;  ///< that of the edge that ends here
        double slack_mm = 0;   ///< of the cuts that end here
    };

    /// With `keeps_plane`, the plane is among the channels that must not change.
    OriginalStretch(BlockCursor& cursor, bool keeps_plane) : cursor_(cursor), keeps_plane_(keeps_plane) {}

    [[nodiscard]] gcode::Channels channels_of(const gcode::Block& cut) const {
        return gcode::channels_of(cut, keeps_plane_);
    }

    void start(const Position& position, double sagitta_mm);
    /// Drops everything up to the end of this cut, where edge 0 then is.
    void restart_after(std::int64_t cut_index);
    void forget_before(std::int64_t edge);

    /// Counted from the start of the stretch; null past its end.
    const Cut* cut(std::int64_t index);
    bool has_edge(std::int64_t edge) {
        return edge + 1 < first_vertex_ + std::ssize(vertices_) || extend_to(edge);
    }
    /// Edge k leads from vertex k to vertex k + 1, which must have been asked for with `has_edge`.
    [[nodiscard]] const Vertex& vertex(std::int64_t index) const { return vertices_[index - first_vertex_]; }
    /// With the cut of the edge that leads to `place`.
    [[nodiscard]] Vertex at(double place) const;
    /// Calls `visit` with the positions at both places and at the vertices between.
    void visit_between(double from, double to, const auto& visit) const {
        visit(at(from));
        for (auto k = static_cast<std::int64_t>(from) + 1; static_cast<double>(k) < to; ++k) visit(vertex(k));
        visit(at(to));
    }

    /// How far the edges made so far may be from the cuts.
    [[nodiscard]] double error_mm() const { return error_mm_; }
    [[nodiscard]] std::int64_t edges_made() const { return edges_made_; }
    /// Of the cuts read so far.
    [[nodiscard]] double filament_mm() const { return filament_mm_; }

private:
    void restart(const Vertex& start);
    bool extend_to(std::int64_t edge);

    BlockCursor& cursor_;
    bool keeps_plane_;
    double sagitta_mm_ = 0;
    double error_mm_ = 0;
    double filament_mm_ = 0;
    std::deque<Cut> cuts_;
    std::int64_t first_cut_ = 0;
    std::int64_t cuts_flattened_ = 0;
    std::vector<Vertex> vertices_;
    std::int64_t first_vertex_ = 0;
    std::int64_t edges_made_ = 0;
    std::vector<Vec3> points_;
};

/// What is wrong with cutting with the channels `changed` where the original has `original`.
std::optional<Difference::Kind> breach_of(const gcode::Channels& original, const gcode::Channels& changed);

/// Walks the changed path and the original together, without knowing how long either is.
class FreeSpaceSweep {
public:
    FreeSpaceSweep(OriginalStretch& original, const multiaxis::ToolNorm& norm)
        : original_(original), norm_(norm) {}

    /// Moves the frontier from the start of `points`, which stand for the path of `cut`, to their end. It is
    /// left empty if the walk gets stuck. With `channels`, it also keeps off the edges where those would be a
    /// breach.
    void follow(const gcode::Block& cut, Points points, double reach_mm, const gcode::Channels* channels,
                std::vector<FreeInterval>& frontier);

private:
    [[nodiscard]] UnitInterval free_part(const Position& point, const Position& from, const Position& to,
                                         double reach_mm) const;

    OriginalStretch& original_;
    const multiaxis::ToolNorm& norm_;
    std::vector<FreeInterval> spare_;
    std::int64_t cells_ = 0;
    std::int64_t columns_ = 0;
};

/// Leaves in `frontier` what is in `others` too.
void keep_common(std::vector<FreeInterval>& frontier, const std::vector<FreeInterval>& others);

}  // namespace hodo::post
