#include "apps/report/data/wrapping.hpp"

#include <Eigen/Geometry>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace hodo::report {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;
constexpr double max_steps = 20'000;
/// Cuts that stay below this on average are measured from the surface: a torch rides about so high.
constexpr double highest_surface_cut_mm = 3;
constexpr double guessed_radius_mm = 25;

Vec3 from_axis(const Wrapping& wrapping, Vec3 position) {
    position.z() += wrapping.depth_mm;
    position[wrapping.axis] = 0;
    return position;
}

/// Watches one extra axis over the cuts of a program.
class AxisWatch {
public:
    void add(const gcode::Block& cut, int axis, double first_place) {
        moves_ |= cut.extra_from[axis] != first_place || cut.extra_to[axis] != first_place;
        const double step = cut.extra_to[axis] - cut.extra_from[axis];
        moves_in_a_cut_ |= step != 0;
        for (int linear = 0; linear < 3; ++linear) {
            const double other = (cut.path.to - cut.path.from)[linear] / cut.after.mm_per_unit();
            follows_[linear] &= std::abs(std::abs(step) - std::abs(other)) < 1e-6;
        }
    }

    [[nodiscard]] bool moves() const { return moves_; }
    /// It repeats X, Y or Z, as the second motor of a gantry does.
    [[nodiscard]] bool is_mirror() const { return moves_in_a_cut_ && std::ranges::count(follows_, true) > 0; }

private:
    bool moves_ = false;
    bool moves_in_a_cut_ = false;
    std::array<bool, 3> follows_{true, true, true};
};

}  // namespace

Vec3 Wrapping::on_work(const Vec3& position, double angle_deg) const {
    // A positive angle takes the tool anticlockwise round the work, seen from the axis's positive end.
    const Vec3 lift = depth_mm * Vec3::UnitZ();
    return Eigen::AngleAxisd(angle_deg * radians_per_degree, Vec3::Unit(axis)) * (position + lift) - lift;
}

int Wrapping::steps_within(const post::ShapedMove& move, double sagitta_mm) const {
    const double turn_rad = std::abs(move.extra_to[axis] - move.extra_from[axis]) * radians_per_degree;
    const double radius_mm =
        std::max(from_axis(*this, move.path.from).norm(), from_axis(*this, move.path.to).norm());
    // Turning adds a centripetal and a Coriolis term to r'', and a chord strays by h^2 |r''| / 8.
    const double bend_mm = turn_rad * (turn_rad * radius_mm + 2 * move.path.length_mm());
    return static_cast<int>(std::clamp(std::ceil(std::sqrt(bend_mm / (8 * sagitta_mm))), 1.0, max_steps));
}

ExtraAxesUse find_extra_axes(std::istream& program, const post::Job& job, std::optional<double> radius_mm) {
    std::array<AxisWatch, extra_axis_count> watches;
    std::optional<ExtraAxes> first_place;
    double cuts = 0, sum_z_mm = 0, lowest_z_mm = 0;
    gcode::Reader reader(post::rewound(program), job.survey, job.controller, job.assumptions);
    for (gcode::Block block; reader.next(block);) {
        if (block.kind != gcode::Block::Kind::cut || !block.path_known) continue;
        if (!first_place) first_place = block.extra_from;
        for (int axis = 0; axis < extra_axis_count; ++axis)
            watches[axis].add(block, axis, (*first_place)[axis]);
        ++cuts;
        sum_z_mm += block.path.to.z();
        lowest_z_mm = std::min(lowest_z_mm, block.path.to.z());
    }

    ExtraAxesUse use;
    int last = 0;
    for (int axis = 0; axis < extra_axis_count; ++axis)
        if (watches[axis].moves()) use.letters += extra_axis_letters[last = axis];
    if (use.letters.size() != 1 || !is_rotary_axis(last) || watches[last].is_mirror()) return use;

    Wrapping& wrapping = use.wrapping.emplace(Wrapping{.axis = last});
    if (use.letters != "C" && sum_z_mm / cuts < highest_surface_cut_mm) {
        wrapping.depth_mm = radius_mm.value_or(std::max(guessed_radius_mm, -2 * lowest_z_mm));
        wrapping.depth_is_guess = !radius_mm;
    }
    return use;
}

}  // namespace hodo::report
