#include <algorithm>
#include <numbers>
#include <ostream>

#include "apps/cli/curve/outputs.hpp"
#include "apps/cli/io/wording.hpp"

namespace hodo::cli {
namespace {

constexpr double max_pipe_vertices = 5e6;

/// Rings of vertices, which OBJ numbers from 1.
class PipeMesh {
public:
    PipeMesh(std::ostream& out, std::size_t sides) : out_(out), sides_(sides) {}

    void add_ring(const Vec3& centre, const Frame& frame, double radius_mm, double turn_rad) {
        for (std::size_t side = 0; side < sides_; ++side) {
            const double angle =
                turn_rad + 2 * std::numbers::pi * static_cast<double>(side) / static_cast<double>(sides_);
            add_vertex(centre +
                       radius_mm * (std::cos(angle) * frame.normal + std::sin(angle) * frame.binormal));
        }
    }

    void join(std::size_t ring, std::size_t next) {
        for (std::size_t side = 0; side < sides_; ++side) {
            add_face(vertex(ring, side), vertex(ring, side + 1), vertex(next, side + 1));
            add_face(vertex(ring, side), vertex(next, side + 1), vertex(next, side));
        }
    }

    void cap(std::size_t ring, const Vec3& centre, bool faces_forward) {
        add_vertex(centre);
        for (std::size_t side = 0; side < sides_; ++side)
            add_face(vertices_, vertex(ring, faces_forward ? side : side + 1),
                     vertex(ring, faces_forward ? side + 1 : side));
    }

private:
    [[nodiscard]] std::size_t vertex(std::size_t ring, std::size_t side) const {
        return 1 + ring * sides_ + side % sides_;
    }

    void add_vertex(const Vec3& point) {
        out_ << "v " << plain_number(point.x(), 6) << ' ' << plain_number(point.y(), 6) << ' '
             << plain_number(point.z(), 6) << '\n';
        ++vertices_;
    }

    void add_face(std::size_t a, std::size_t b, std::size_t c) {
        out_ << "f " << a << ' ' << b << ' ' << c << '\n';
    }

    std::ostream& out_;
    std::size_t sides_;
    std::size_t vertices_ = 0;
};

}  // namespace

void write_pipe_obj(std::ostream& out, std::span<const PhPiece> spline, double radius_mm,
                    double tolerance_mm) {
    if (has_corner(spline)) throw Error("a pipe cannot follow the curve where it turns straight back");
    // Half of the tolerance goes to the chords along the pipe, and half to those around it.
    std::vector<SplinePlace> places = places_along(spline, tolerance_mm / 2, radius_mm);
    const double sides = std::max(12.0, std::ceil(std::numbers::pi * std::sqrt(radius_mm / tolerance_mm)));
    if (sides * static_cast<double>(places.size()) > max_pipe_vertices)
        throw Error("the pipe would have more than 5 million vertices; raise the tolerance");

    const std::vector<RotationMinimizingFrame> frames = rotation_minimizing_frames(spline);
    const Frame first = frames.front().at(0);
    const Frame last = frames.back().at(1);
    std::vector<double> starts_mm{0};
    for (const PhPiece& piece : spline) starts_mm.push_back(starts_mm.back() + piece.length_mm());
    const bool is_ring =
        (spline.back().point_at(1) - spline.front().point_at(0)).norm() < 1e-9 * starts_mm.back() &&
        (last.tangent - first.tangent).norm() < 1e-6;
    // Round a closed space curve the frame comes back turned. That is spread evenly over the length.
    const double closing_rad =
        is_ring ? std::atan2(first.normal.dot(last.binormal), first.normal.dot(last.normal)) : 0;
    if (is_ring) places.pop_back();

    out << "o pipe\n";
    PipeMesh mesh(out, static_cast<std::size_t>(sides));
    for (const SplinePlace& place : places) {
        const PhPiece& piece = spline[place.piece];
        const double share = (starts_mm[place.piece] + piece.length_at(place.t)) / starts_mm.back();
        mesh.add_ring(piece.point_at(place.t), frames[place.piece].at(place.t), radius_mm,
                      share * closing_rad);
    }
    for (std::size_t ring = 0; ring + 1 < places.size(); ++ring) mesh.join(ring, ring + 1);
    if (is_ring) return mesh.join(places.size() - 1, 0);
    mesh.cap(0, spline.front().point_at(0), false);
    mesh.cap(places.size() - 1, spline.back().point_at(1), true);
}

}  // namespace hodo::cli
