#pragma once

#include <hodo/hermite.hpp>
#include <hodo/method.hpp>

#include <array>
#include <optional>

// The Hermite schemes, and the steps that they all share, in the plane and in space. Nothing iterates.
namespace hodo {

/// A Hermite scheme as data. Its preimage is a spline with 3 or 5 coefficients C; the end data fix all but
/// the middle one.
struct Scheme {
    static constexpr int max_coefficients = 5;
    using Row = std::array<double, max_coefficients>;

    struct Piece {
        double span = 0;
        int size = 0;
        std::array<Row, max_coefficients> rows{};  ///< its Bernstein coefficients as mixtures of the C
    };

    int coefficients = 0;
    int piece_count = 0;
    std::array<Piece, 4> pieces{};
    /// C1*C0 = v0 + lead_in a0, and C3*C4 = v1 - lead_out a1.
    double lead_in = 0;
    double lead_out = 0;
    /// The whole spline moves by the sum of gram[i][j] C_i*C_j.
    std::array<Row, max_coefficients> gram{};

    [[nodiscard]] constexpr bool takes_accelerations() const { return coefficients == max_coefficients; }
    [[nodiscard]] constexpr int middle() const { return coefficients / 2; }
};

/// With equal spans. Method::shape has the quintic's.
const Scheme& scheme_of(Method method);

/// 0 < first_knot < second_knot < 1
Scheme triarc_scheme(double first_knot, double second_knot);

using PreimageSpline = std::array<Quaternion, Scheme::max_coefficients>;

/// Hermite data seen from axes of their own, which makes a solution independent of the coordinate system.
struct StandardPosition {
    Vec3 origin;
    Quaternion rotation;  ///< leads back from these axes
    Vec3 chord, v0, v1, a0, a1;
};

/// Why the scheme cannot take the data; null if it can.
const char* defect_of(const Scheme& scheme, const HermiteData& data);

/// Puts `axis`, a sum of the end directions, on +X, and planar data in the XY plane.
StandardPosition standard_position(const Scheme& scheme, const HermiteData& data, const Vec3& axis);

/// The normal of the plane that holds the data, if one does.
std::optional<Vec3> plane_normal_of(const Scheme& scheme, const HermiteData& data);

/// The coefficients that the end data fix, given a root of each velocity. The middle one is 0.
PreimageSpline end_coefficients(const Scheme& scheme, const StandardPosition& data, const Quaternion& first,
                                const Quaternion& last, double tau0 = 0, double tau1 = 0);

/// The middle coefficients that make the curve end at p1: `centre + radius phase(f)`, for any f.
struct Closure {
    Quaternion centre;
    Quaternion radius;
};

/// The middle one of `ends` must be 0.
Closure closure_of(const Scheme& scheme, const PreimageSpline& ends, const Vec3& chord);

/// Fills in the middle coefficient, with f = 0.
PreimageSpline closed_spline(const Scheme& scheme, PreimageSpline ends, const Vec3& chord);

/// Turns the spline back from standard position and integrates its pieces in turn.
void append_pieces(const Scheme& scheme, const StandardPosition& data, PreimageSpline spline,
                   std::vector<PhPiece>& pieces);

/// Why `shaped_quintic` would refuse the data; null if it takes them.
const char* shape_defect_of(const HermiteData& data);

}  // namespace hodo
