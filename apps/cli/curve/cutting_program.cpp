#include <hodo/smooth.hpp>

#include <algorithm>
#include <sstream>

#include "apps/cli/curve/outputs.hpp"
#include "apps/cli/io/wording.hpp"

namespace hodo::cli {
namespace {

constexpr double usual_clearance_mm = 5;
constexpr double largest_cut_coordinate_mm = 99'999;
/// The chords take this share of the tolerance; `smooth` gets what they and their rounding leave.
constexpr double chord_share_of_tolerance = 0.05;
constexpr double least_cut_tolerance_mm = 0.001;

/// Three decimals suit every controller, and four only a fine tolerance.
int cut_decimals_for(double tolerance_mm) {
    return tolerance_mm >= 0.005 ? 3 : 4;
}

double safe_z_for(const std::vector<Vec3>& points, const CutOptions& cut) {
    double top_mm = points.front().z();
    for (const Vec3& point : points) {
        if (point.cwiseAbs().maxCoeff() > largest_cut_coordinate_mm)
            throw Error("the curve is too large for G-code");
        top_mm = std::max(top_mm, point.z());
    }
    // The top of the stock is commonly Z0, so a curve below that does not show how high the stock is.
    const double safe_z_mm = cut.safe_z_mm.value_or(std::max(top_mm, 0.0) + usual_clearance_mm);
    if (safe_z_mm <= top_mm)
        throw Error("--safe-z must be above the curve, which reaches Z" + plain_number(top_mm, 4));
    return safe_z_mm;
}

std::string program_of_chords(const std::vector<Vec3>& points, const CutOptions& cut, int decimals) {
    const double half_unit = std::pow(10, -decimals) / 2;
    const auto word = [&](const char* letter, double value) {
        return letter + with_decimals(std::abs(value) < half_unit ? 0 : value, decimals);  // never -0.000
    };
    const auto xy = [&](const Vec3& point) { return word(" X", point.x()) + word(" Y", point.y()); };
    const std::string retract = "G0" + word(" Z", safe_z_for(points, cut)) + '\n';
    std::string text = "G21 G17 G90 G94\n" + retract;
    if (cut.spindle_rpm > 0) text += "M3 S" + plain_number(cut.spindle_rpm, 0) + '\n';
    text += "G0" + xy(points.front()) + "\nG1" + word(" Z", points.front().z()) + " F" +
            with_decimals(cut.feed_mm_min, 1) + '\n';
    for (const Vec3& point : std::span(points).subspan(1))
        text += "G1" + xy(point) + word(" Z", point.z()) + '\n';
    return text + retract + (cut.spindle_rpm > 0 ? "M5\nM2\n" : "M2\n");
}

}  // namespace

// The curve goes out as fine chords through the same pipeline as any program, so the blocks suit the
// controller and are checked as printed.
std::vector<Warning> write_cutting_program(std::ostream& out, std::span<const PhPiece> spline, double left_mm,
                                           double tolerance_mm, const CutOptions& cut,
                                           const ProgramOptions& program) {
    if (tolerance_mm < least_cut_tolerance_mm) throw Error("--gcode needs a tolerance of at least 0.001 mm");
    const double sagitta_mm = chord_share_of_tolerance * tolerance_mm;
    const int decimals = cut_decimals_for(tolerance_mm);
    const double rounding_mm = std::sqrt(3) / 2 * std::pow(10, -decimals);
    std::istringstream chords(program_of_chords(polyline_along(spline, sagitta_mm, left_mm), cut, decimals));

    // The chords are no program of the user's, so their cycle time is nothing to hold on to.
    SmoothOptions options{.program = program, .max_slowdown_percent = 1000};
    options.tolerance_mm = std::floor((tolerance_mm - sagitta_mm - rounding_mm) * 1e5) / 1e5;
    std::vector<Warning> warnings = smooth(chords, out, options).warnings;
    for (Warning& warning : warnings) warning.line = 0;
    if (cut.spindle_rpm == 0)
        warnings.push_back({0, "the program does not start the spindle; give --spindle RPM if it should"});
    return warnings;
}

}  // namespace hodo::cli
