#pragma once

#include <hodo/hermite.hpp>

#include "core/fit/outline.hpp"

// The guide is the C2 quintic Hermite spline nearest to the samples by least squares. Its unknowns at the
// knots are exactly the data that the PH schemes interpolate.
namespace hodo::fit {

struct Knot {
    double s = 0;
    std::size_t edge = 0;  ///< of the samples
    /// The columns are the position and its first and second derivatives by s.
    Eigen::Matrix3d state = Eigen::Matrix3d::Zero();
    /// Of the span that starts here: the integrals of the samples times each Hermite basis function.
    Eigen::Matrix<double, 3, 6> load = Eigen::Matrix<double, 3, 6>::Zero();
};

/// How much of an end knot's state a solve must leave as it is.
enum class Hold : std::uint8_t { position = 1, everything = 3 };

struct SpanError {
    double squared_mm2 = 0;  ///< infinite where the span turns too far to be one PH piece
    double share = 0.5;      ///< where along the span it is largest
};

class Guide {
public:
    explicit Guide(const DataPoints& samples) : samples_(samples) {}

    /// A knot at a share of the way between two others, on the span's present curve.
    [[nodiscard]] Knot knot_between(const Knot& from, const Knot& to, double share) const;
    /// Must be called for every new span before a solve.
    void load_span(Knot& from, const Knot& to) const;
    /// `damping` weighs the squared third derivative of each span, taken as of unit length, against the
    /// distance.
    void solve(std::span<Knot> knots, Hold first, Hold last, double damping = 3e-7);

    /// The distance at equal parameters, at the samples and between sparse ones.
    [[nodiscard]] SpanError error_of(const Knot& from, const Knot& to) const;
    [[nodiscard]] HermiteData hermite_data(const Knot& from, const Knot& to) const;

private:
    struct Elimination {
        Eigen::Matrix3d own;       // the knot's state if the next were zero
        Eigen::Matrix3d coupling;  // and how it depends on the next
    };

    const DataPoints& samples_;
    std::vector<Elimination> eliminations_;
};

/// Few knots whose guide keeps within `reach_mm` of the samples: spans are split where they stray, and then
/// knots are dropped where their neighbours can do without them. `joints` are the parameters of the
/// skeleton's vertices.
std::vector<Knot> choose_knots(Guide& guide, const DataPoints& samples, const Stretch& stretch,
                               std::span<const double> joints, double reach_mm);

}  // namespace hodo::fit
