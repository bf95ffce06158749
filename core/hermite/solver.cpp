#include "core/hermite/solver.hpp"

#include <hodo/error.hpp>
#include <hodo/hermite.hpp>
#include <hodo/shape.hpp>

#include <algorithm>

#include "core/ph/quaternion.hpp"

namespace hodo {
namespace {

/// Shares of the end speeds below which velocities are opposite, and a vector lies on the axis.
constexpr double antipodal_share = 1e-8;
constexpr double collinear_share = 1e-12;
/// Data typed with seven digits are still taken to lie in their plane.
constexpr double coplanar_share = 1e-6;
/// Squares of lengths outside this range leave the range of a double.
constexpr double largest_datum = 1e100;
constexpr double smallest_speed = 1e-100;

/// Opposite velocities have no bisector. These choices are the same for the reversed data.
Vec3 axis_for_antipodal(const HermiteData& data, const Vec3& acceleration_change) {
    Vec3 direction = data.v0.normalized();
    for (const Vec3& candidate : {Vec3(data.p1 - data.p0), acceleration_change}) {
        const Vec3 across = candidate - candidate.dot(direction) * direction;
        if (across.norm() > antipodal_share * (data.v0.norm() + data.v1.norm())) return across.normalized();
    }
    return direction;
}

const char* method_defect_of(Method method, const HermiteData& data) {
    return method == Method::shape ? shape_defect_of(data) : defect_of(scheme_of(method), data);
}

void append_default_solution(const Scheme& scheme, const HermiteData& data, std::vector<PhPiece>& pieces) {
    const StandardPosition local = standard_position(scheme, data, data.v0 + data.v1);
    const PreimageSpline ends = end_coefficients(scheme, local, star_root(local.v0), star_root(local.v1));
    append_pieces(scheme, local, closed_spline(scheme, ends, local.chord), pieces);
}

}  // namespace

const char* defect_of(const Scheme& scheme, const HermiteData& data) {
    const double speed0 = data.v0.lpNorm<1>();
    const double speed1 = data.v1.lpNorm<1>();
    double size = (data.p1 - data.p0).lpNorm<1>() + speed0 + speed1;
    if (scheme.takes_accelerations()) size += data.a0.lpNorm<1>() + data.a1.lpNorm<1>();
    if (!(size < largest_datum)) return "the data hold a number that is not finite, or is beyond 1e100";
    const double least_speed = std::max(collinear_share * size, smallest_speed);
    if (speed0 <= least_speed)
        return "the start velocity is zero; give the path's direction there, about as long as the curve";
    if (speed1 <= least_speed)
        return "the end velocity is zero; give the path's direction there, about as long as the curve";
    return nullptr;
}

StandardPosition standard_position(const Scheme& scheme, const HermiteData& data, const Vec3& axis) {
    const Vec3 chord = data.p1 - data.p0;
    const Vec3 a0 = scheme.takes_accelerations() ? data.a0 : Vec3::Zero();
    const Vec3 a1 = scheme.takes_accelerations() ? data.a1 : Vec3::Zero();
    const double speeds = data.v0.norm() + data.v1.norm();
    const double axis_length = axis.norm();
    const Vec3 x = axis_length > antipodal_share * speeds ? Vec3((1 / axis_length) * axis)
                                                          : axis_for_antipodal(data, a0 - a1);

    Vec3 normal = x.cross(chord);
    for (const Vec3* vector : {&data.v0, &data.v1, &a0, &a1}) {
        const Vec3 candidate = x.cross(*vector);
        if (candidate.squaredNorm() > normal.squaredNorm()) normal = candidate;
    }
    const Vec3 across = normal.cross(x);
    const double across_length = across.norm();
    const Vec3 y =
        across_length > collinear_share * speeds ? Vec3((1 / across_length) * across) : x.unitOrthogonal();
    const Vec3 z = x.cross(y);

    Eigen::Matrix3d axes;
    axes << x, y, z;
    const auto local = [&](const Vec3& vector) { return Vec3(x.dot(vector), y.dot(vector), z.dot(vector)); };
    return {data.p0, Quaternion(axes), local(chord), local(data.v0), local(data.v1), local(a0), local(a1)};
}

std::optional<Vec3> plane_normal_of(const Scheme& scheme, const HermiteData& data) {
    const StandardPosition local = standard_position(scheme, data, data.v0 + data.v1);
    double size = 0;
    double height = 0;
    for (const Vec3& vector : {local.chord, local.v0, local.v1, local.a0, local.a1}) {
        size += vector.norm();
        height += std::abs(vector.z());
    }
    if (height > coplanar_share * size) return std::nullopt;
    return local.rotation * Vec3::UnitZ();
}

PreimageSpline end_coefficients(const Scheme& scheme, const StandardPosition& data, const Quaternion& first,
                                const Quaternion& last, double tau0, double tau1) {
    const Quaternion zero = zero_quaternion();
    if (!scheme.takes_accelerations()) return {first, zero, last, zero, zero};
    return {first, star_quotient(data.v0 + scheme.lead_in * data.a0, first, tau0), zero,
            star_quotient(data.v1 - scheme.lead_out * data.a1, last, tau1), last};
}

Closure closure_of(const Scheme& scheme, const PreimageSpline& ends, const Vec3& chord) {
    const auto gram_row = [&](int i) {
        Quaternion sum = zero_quaternion();
        for (int j = 0; j < Scheme::max_coefficients; ++j) sum = sum + scheme.gram[i][j] * ends[j];
        return sum;
    };
    const int middle = scheme.middle();
    Vec3 gap = chord;
    for (int i = 0; i < scheme.coefficients; ++i)
        if (i != middle) gap -= star(ends[i], gram_row(i));
    // Completing the square in G X*X + 2 X*Y = gap.
    const double inverse = 1 / scheme.gram[middle][middle];
    const Quaternion centre = -inverse * gram_row(middle);
    return {centre, star_root(inverse * gap + star(centre, centre))};
}

PreimageSpline closed_spline(const Scheme& scheme, PreimageSpline ends, const Vec3& chord) {
    const Closure closure = closure_of(scheme, ends, chord);
    ends[scheme.middle()] = closure.centre + closure.radius;
    return ends;
}

void append_pieces(const Scheme& scheme, const StandardPosition& data, PreimageSpline spline,
                   std::vector<PhPiece>& pieces) {
    for (int j = 0; j < scheme.coefficients; ++j) spline[j] = data.rotation * spline[j];
    Vec3 start = data.origin;
    for (int index = 0; index < scheme.piece_count; ++index) {
        const Scheme::Piece& piece = scheme.pieces[index];
        const double scale = std::sqrt(piece.span);
        PreimageSpline preimage;
        for (int a = 0; a < piece.size; ++a) {
            Quaternion sum = zero_quaternion();
            for (int j = 0; j < Scheme::max_coefficients; ++j) sum = sum + piece.rows[a][j] * spline[j];
            preimage[a] = scale * sum;
        }
        start = pieces.emplace_back(start, std::span(preimage.data(), piece.size)).control_points().back();
    }
}

std::vector<PhPiece> interpolate(Method method, const HermiteData& data) {
    if (const char* defect = method_defect_of(method, data)) throw Error(defect);
    if (method == Method::shape && !shaped_quintic(data).keeps_shape())
        throw Error("no tension keeps the shape of these data; add a point between the ends");
    std::vector<PhPiece> pieces;
    if (!try_interpolate(method, data, pieces))
        throw Error(
            "the curve for these data comes to a stop on the way; bring the end speeds nearer to its length");
    return pieces;
}

bool try_interpolate(Method method, const HermiteData& data, std::vector<PhPiece>& pieces) {
    if (method_defect_of(method, data) != nullptr) return false;
    const auto kept = static_cast<std::ptrdiff_t>(pieces.size());
    if (method == Method::shape) {
        pieces.push_back(shaped_quintic(data).curve);
    } else {
        append_default_solution(scheme_of(method), data, pieces);
    }
    if (std::all_of(pieces.begin() + kept, pieces.end(),
                    [](const PhPiece& piece) { return piece.is_regular(); }))
        return true;
    pieces.erase(pieces.begin() + kept, pieces.end());
    return false;
}

double estimate_length_mm(const Vec3& chord, const Vec3& tangent0, const Vec3& tangent1) {
    // The length of a cubic with these end slopes against its chord, to second order in the slopes.
    const Vec3 along = chord.normalized();
    const Vec3 slope0 = tangent0 - along;
    const Vec3 slope1 = tangent1 - along;
    return chord.norm() *
           (1 + (2 * slope0.squaredNorm() + 2 * slope1.squaredNorm() - slope0.dot(slope1)) / 30);
}

HermiteData hermite_data_between(const G2Point& from, const G2Point& to, double length_mm) {
    const double speed =
        length_mm > 0 ? length_mm : estimate_length_mm(to.point - from.point, from.tangent, to.tangent);
    return {.p0 = from.point,
            .p1 = to.point,
            .v0 = speed * from.tangent,
            .v1 = speed * to.tangent,
            .a0 = speed * speed * from.curvature,
            .a1 = speed * speed * to.curvature};
}

}  // namespace hodo
