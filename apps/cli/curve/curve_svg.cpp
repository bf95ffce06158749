#include <algorithm>
#include <ostream>

#include "apps/cli/curve/outputs.hpp"
#include "apps/cli/io/wording.hpp"

namespace hodo::cli {
namespace {

/// Shares of the drawing's diagonal.
constexpr double svg_sagitta_share = 1e-4;
constexpr double svg_stroke_share = 3e-3;
constexpr double svg_frame_share = 0.04;
constexpr double svg_margin_share = 0.03;

using Projection = Eigen::Matrix<double, 2, 3>;

/// SVG's Y points down.
Projection projection_for(const Vec3& extent) {
    const double flat = 1e-9 * extent.norm();
    if (extent.z() <= flat) return Projection{{1, 0, 0}, {0, -1, 0}};
    if (extent.y() <= flat) return Projection{{1, 0, 0}, {0, 0, -1}};
    if (extent.x() <= flat) return Projection{{0, 1, 0}, {0, 0, -1}};
    const Vec3 right = Vec3(1, 1, 0).normalized();
    const Vec3 down = Vec3(1, -1, -2).normalized();
    return Projection{{right.x(), right.y(), right.z()}, {down.x(), down.y(), down.z()}};
}

class CurveDrawing {
public:
    explicit CurveDrawing(const Vec3& extent)
        : projection_(projection_for(extent)),
          stroke_mm_(svg_stroke_share * extent.norm()),
          decimals_(std::clamp(5 - static_cast<int>(std::log10(extent.norm())), 3, 15)) {}

    /// `weight` is the stroke's width against that of the curve.
    void add_line(std::span<const Vec3> points, std::string_view name, std::string_view colour,
                  double weight) {
        body_ += "<polyline class=\"" + std::string(name) + "\" stroke=\"" + std::string(colour) +
                 "\" stroke-width=\"" + number(weight * stroke_mm_) + "\" points=\"";
        for (const Vec3& point : points) body_ += place(point, ",") + ' ';
        body_.back() = '"';
        body_ += "/>\n";
    }

    void add_joint(const Vec3& point) {
        body_ += "<circle class=\"joint\" fill=\"#1c2430\" r=\"" + number(1.6 * stroke_mm_) + "\" cx=\"" +
                 place(point, "\" cy=\"") + "\"/>\n";
    }

    void write(std::ostream& out) const {
        const double margin = svg_margin_share * box_.diagonal().norm() + stroke_mm_;
        const std::string width = number(box_.sizes().x() + 2 * margin);
        const std::string height = number(box_.sizes().y() + 2 * margin);
        out << R"(<svg xmlns="http://www.w3.org/2000/svg" width=")" << width << "mm\" height=\"" << height
            << "mm\" viewBox=\"" << number(box_.min().x() - margin) << ' ' << number(box_.min().y() - margin)
            << ' ' << width << ' ' << height
            << "\" fill=\"none\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n"
            << body_ << "</svg>\n";
    }

private:
    [[nodiscard]] std::string number(double value) const { return plain_number(value, decimals_); }

    std::string place(const Vec3& point, const char* separator) {
        const Eigen::Vector2d seen = projection_ * point;
        box_.extend(seen);
        return number(seen.x()) + separator + number(seen.y());
    }

    Projection projection_;
    double stroke_mm_;
    int decimals_;
    Eigen::AlignedBox2d box_;
    std::string body_;
};

}  // namespace

void write_curve_svg(std::ostream& out, const BuiltCurve& curve, const CurveExtras& extras) {
    Eigen::AlignedBox3d box;
    for (const PhPiece& piece : curve.pieces)
        for (const Vec3& point : piece.control_points()) box.extend(point);
    const Vec3 extent = box.diagonal().norm() > 0 ? Vec3(box.diagonal()) : Vec3(1, 0, 0);
    const double sagitta_mm = svg_sagitta_share * extent.norm();

    CurveDrawing drawing(extent);
    for (const PhPiece& piece : curve.pieces)
        drawing.add_line(piece.control_points(), "control-polygon", "#aab2bd", 0.3);
    constexpr std::array branch_colours{"#1769aa", "#d9730d", "#2e8b57", "#9c4dcc"};
    for (std::size_t k = 0; k < curve.solutions.size(); ++k)
        drawing.add_line(polyline_along(curve.solutions[k].pieces, sagitta_mm), "solution",
                         branch_colours.at(k), 0.6);
    if (extras.offset_mm)
        drawing.add_line(polyline_along(curve.pieces, sagitta_mm, *extras.offset_mm), "offset", "#c2185b",
                         0.6);
    for (const PlacedFrame& placed : extras.frames) {
        if (!placed.frame) continue;
        const Vec3 point = curve.pieces[placed.place.piece].point_at(placed.place.t);
        const double size_mm = svg_frame_share * extent.norm();
        drawing.add_line(std::array<Vec3, 2>{point, point + size_mm * placed.frame->normal}, "normal",
                         "#d9730d", 0.5);
        drawing.add_line(std::array<Vec3, 2>{point, point + size_mm * placed.frame->binormal}, "binormal",
                         "#2e8b57", 0.5);
    }
    drawing.add_line(polyline_along(curve.pieces, sagitta_mm), "curve", branch_colours[0], 1);
    for (const PhPiece& piece : curve.pieces) drawing.add_joint(piece.point_at(0));
    drawing.add_joint(curve.pieces.back().point_at(1));
    drawing.write(out);
}

}  // namespace hodo::cli
