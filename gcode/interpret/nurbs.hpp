#pragma once

#include <hodo/path.hpp>

#include <array>
#include <optional>

namespace hodo::gcode {

/// Follows a G06.2 curve line by line, in constant memory. Line j gives knot j and, but for the last lines,
/// control point j, so a span is complete `degree` lines after its last control point.
class NurbsReader {
public:
    /// `order` is the degree plus one.
    explicit NurbsReader(int order) : degree_(order - 1), is_exact_(order >= 2 && order <= 4) {}

    /// The Bezier span that the line completes, if any. A line with a knot alone has no `point`.
    std::optional<Segment> add(double knot, const std::optional<Vec3>& point, double weight);

    /// False once the curve is rational, unclamped or otherwise not what the manual describes.
    [[nodiscard]] bool is_exact() const { return is_exact_; }
    [[nodiscard]] bool is_complete() const { return knot_count_ == point_count_ + degree_ + 1; }
    [[nodiscard]] bool has_points() const { return point_count_ > 0; }
    [[nodiscard]] const Vec3& last_point() const { return point(point_count_ - 1); }
    void give_up() { is_exact_ = false; }

private:
    static constexpr std::int64_t kept = 8;

    [[nodiscard]] double knot(std::int64_t index) const { return knots_[index % kept]; }
    [[nodiscard]] const Vec3& point(std::int64_t index) const { return points_[index % kept]; }
    [[nodiscard]] Vec3 blossom(std::int64_t span, int ends) const;

    int degree_;
    bool is_exact_;
    double weight_ = 1;
    std::int64_t knot_count_ = 0;
    std::int64_t point_count_ = 0;
    std::array<double, kept> knots_{};
    std::array<Vec3, kept> points_;
};

}  // namespace hodo::gcode
