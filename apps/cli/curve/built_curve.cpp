#include "apps/cli/curve/built_curve.hpp"

#include <hodo/convert.hpp>
#include <hodo/curvature.hpp>

#include <algorithm>

#include "apps/cli/curve/spec_fields.hpp"
#include "core/hermite/solver.hpp"
#include "core/ph/bernstein.hpp"
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"

namespace hodo::cli {
namespace {

bool has_any(const SpecFields& spec, std::initializer_list<const char*> keys) {
    return std::ranges::any_of(keys, [&](const char* key) { return spec.has(key); });
}

Method method_of(SpecFields& spec, std::optional<Method> typed) {
    const std::optional<std::string> name = spec.text("method");
    if (typed) return *typed;
    if (name) {
        if (const std::optional<Method> method = method_named(*name)) return *method;
        throw Error("there is no method '" + printable(*name, 40) + "'; see hodo curve --help");
    }
    if (spec.has("knots")) return Method::triarc;
    if (has_any(spec, {"kappa0", "kappa1"})) return Method::two_quintics;
    if (has_any(spec, {"a0", "a1", "K0", "K1"})) return Method::ph9;
    if (has_any(spec, {"points", "direction0", "criterion", "tension"})) return Method::shape;
    return Method::quintic;
}

double positive_number(SpecFields& spec, const std::string& key, double usual) {
    const std::optional<double> value = spec.number(key);
    if (value && !(*value > 0)) throw Error('"' + key + "\" must be above 0");
    return value.value_or(usual);
}

/// `end` is "0" or "1".
std::optional<Vec3> direction_at(SpecFields& spec, const std::string& end) {
    const std::string key = (spec.has("T" + end) ? "T" : "direction") + end;
    const std::optional<Vec3> direction = spec.vector(key);
    if (direction && direction->norm() == 0) throw Error('"' + key + "\" is zero, so it has no direction");
    return direction ? std::optional<Vec3>(direction->normalized()) : std::nullopt;
}

/// From a, a curvature vector K, or a signed curvature kappa in XY with a tangential part lambda.
Vec3 acceleration_at(SpecFields& spec, const std::string& end, const Vec3& velocity, double span) {
    if (const std::optional<Vec3> given = spec.vector("a" + end)) return span * span * *given;
    const Vec3 tangent = velocity.normalized();
    Vec3 curvature = Vec3::Zero();
    if (const std::optional<Vec3> vector = spec.vector("K" + end)) {
        curvature = *vector - vector->dot(tangent) * tangent;
    } else if (const std::optional<double> kappa = spec.number("kappa" + end)) {
        if (tangent.z() != 0)
            throw Error("a signed curvature needs data in the XY plane; give K" + end + " instead");
        curvature = *kappa * Vec3::UnitZ().cross(tangent);
    }
    return velocity.squaredNorm() * curvature +
           span * span * spec.number("lambda" + end).value_or(0) * tangent;
}

HermiteData hermite_data_of(SpecFields& spec, Method method) {
    if (!spec.has("p0")) throw Error(R"(give "points", or "p0", "p1", "v0" and "v1")");
    HermiteData data{.p0 = spec.required_vector("p0"), .p1 = spec.required_vector("p1")};
    const double span = positive_number(spec, "span", 1);
    if (has_any(spec, {"v0", "v1"})) {
        data.v0 = span * spec.required_vector("v0");
        data.v1 = span * spec.required_vector("v1");
    } else {
        const std::optional<Vec3> start = direction_at(spec, "0");
        const std::optional<Vec3> end = direction_at(spec, "1");
        if (!start || !end) throw Error(R"(give "v0" and "v1", or "direction0" and "direction1")");
        const Vec3 chord = data.p1 - data.p0;
        const double usual = method == Method::shape ? chord.norm() : estimate_length_mm(chord, *start, *end);
        const double speed = positive_number(spec, "length", usual);
        if (speed == 0) throw Error(R"(the ends coincide, so give the curve's "length")");
        data.v0 = speed * *start;
        data.v1 = speed * *end;
    }
    if (scheme_of(method).takes_accelerations()) {
        data.a0 = acceleration_at(spec, "0", data.v0, span);
        data.a1 = acceleration_at(spec, "1", data.v1, span);
    }
    return data;
}

FamilyParameters family_parameters_of(SpecFields& spec, Method method) {
    FamilyParameters parameters{spec.number("theta0").value_or(0), spec.number("theta4").value_or(0)};
    if (scheme_of(method).takes_accelerations()) {
        parameters.tau0 = spec.number("tau1").value_or(0);
        parameters.tau1 = spec.number("tau3").value_or(0);
    }
    if (method == Method::triarc && spec.has("knots")) {
        const std::vector<double> knots = spec.numbers("knots");
        if (knots.size() != 4 || knots[0] != 0 || knots[3] != 1)
            throw Error(R"("knots" takes four numbers from 0 to 1, such as [0, 0.2, 0.7, 1])");
        parameters.knots = {knots[1], knots[2]};
    }
    return parameters;
}

ShapeOptions shape_options_of(SpecFields& spec) {
    ShapeOptions options;
    const std::string criterion = spec.text("criterion").value_or("CC");
    if (criterion == "HC" || criterion == "hc") {
        options.criterion = ShapeCriterion::hc;
    } else if (criterion == "BV" || criterion == "bv") {
        options.criterion = ShapeCriterion::bv;
    } else if (criterion != "CC" && criterion != "cc") {
        throw Error(R"("criterion" is "CC", "HC" or "BV")");
    }
    options.tension = spec.number("tension").value_or(options.tension);
    options.dead_band_rad = spec.number("dead_band").value_or(options.dead_band_rad);
    if (options.dead_band_rad < 0) throw Error(R"("dead_band" must not be negative)");
    return options;
}

void take_shaped(BuiltCurve& curve, std::vector<ShapedQuintic> shaped) {
    curve.shaped = std::move(shaped);
    for (const ShapedQuintic& quintic : curve.shaped) curve.pieces.push_back(quintic.curve);
    const auto failures = std::ranges::count(curve.shaped, false, &ShapedQuintic::keeps_shape);
    if (failures > 0)
        curve.warnings.push_back(
            {0, "no tension keeps the shape of a piece; add a point where it turns sharply", failures});
}

void build_from_points(SpecFields& spec, Method method, BuiltCurve& curve) {
    const std::vector<Vec3>& points = curve.points = spec.vectors("points");
    const bool closed = spec.flag("closed");
    if (method != Method::shape) {
        curve.pieces = spline_through(points, method, closed);
        return;
    }
    take_shaped(curve, shaped_spline(points, {shape_options_of(spec), closed, direction_at(spec, "0"),
                                              direction_at(spec, "1")}));
}

void build_from_ends(SpecFields& spec, Method method, bool with_planar_solutions, BuiltCurve& curve) {
    HermiteData data = hermite_data_of(spec, method);
    if (method == Method::two_quintics && spec.has("kappa0") && !has_any(spec, {"lambda0", "a0"})) {
        const std::optional<HermiteData> joined = with_g2_joint(data);
        if (!joined)
            throw Error(R"(no "lambda0" gives equal curvatures at the joint; --method triarc always does)");
        data = *joined;
    }
    FamilyParameters parameters;
    if (method == Method::shape) {
        take_shaped(curve, {shaped_quintic(data, shape_options_of(spec))});
    } else {
        parameters = family_parameters_of(spec, method);
        curve.pieces = family_member(method, data, parameters);
    }
    const bool can_remap =
        (method == Method::double_cubic || method == Method::quintic) && !has_any(spec, {"theta0", "theta4"});
    if (can_remap && !std::ranges::all_of(curve.pieces, &PhPiece::is_regular)) {
        MappedSpline spline = interpolate_regularly(method, data);
        curve.pieces = std::move(spline.pieces);
        curve.speed_maps = std::move(spline.maps);
        curve.warnings.push_back(
            {0,
             "the default solution comes to a stop; this one has other end speeds, which "
             "\"speed_map\" restores"});
    }
    if (with_planar_solutions)
        for (PlanarSolution& solution : planar_solutions(method, data, parameters.knots))
            curve.solutions.push_back(std::move(solution));
}

/// "dx", "dy", "dz" and "sigma" are polynomials in rising powers.
PhPiece piece_from_hodograph(SpecFields& spec) {
    const std::array<std::vector<double>, 3> powers{spec.numbers("dx"), spec.numbers("dy"),
                                                    spec.numbers("dz")};
    const std::size_t size = std::max({powers[0].size(), powers[1].size(), powers[2].size()});
    if (size > PhPiece::max_degree) throw Error("a hodograph has at most 9 coefficients");
    std::vector<Vec3> hodograph(size, Vec3::Zero());
    for (int axis = 0; axis < 3; ++axis)
        for (std::size_t j = 0; j < powers[axis].size(); ++j)
            for (std::size_t k = j; k < size; ++k)
                hodograph[k][axis] += binomial[k][j] / binomial[size - 1][j] * powers[axis][j];
    PhPiece piece = piece_of_hodograph(spec.vector("p0").value_or(Vec3::Zero()), hodograph);

    const std::vector<double> sigma = spec.numbers("sigma");
    for (int step = 0; step <= PhPiece::max_degree && !sigma.empty(); ++step) {
        const double t = static_cast<double>(step) / PhPiece::max_degree;
        double speed = 0;
        for (std::size_t k = sigma.size(); k-- > 0;) speed = speed * t + sigma[k];
        if (!(std::abs(speed - piece.speed_at(t)) <= 1e-6 * piece.length_mm()))
            throw Error(R"("sigma" is not the length of the hodograph)");
    }
    return piece;
}

BuiltCurve curve_of_spec(std::string_view spec_bytes, std::optional<Method> method,
                         bool with_planar_solutions) {
    SpecFields spec(spec_bytes);
    const bool by_hodograph = has_any(spec, {"dx", "dy", "dz"});
    if (with_planar_solutions && (by_hodograph || spec.has("points")))
        throw Error("--solutions needs the data of two ends: p0, p1, v0 and v1");
    BuiltCurve curve;
    if (by_hodograph) {
        curve.pieces = {piece_from_hodograph(spec)};
    } else {
        const Method chosen = method_of(spec, method);
        curve.method = chosen;
        if (spec.has("points")) {
            build_from_points(spec, chosen, curve);
        } else {
            build_from_ends(spec, chosen, with_planar_solutions, curve);
        }
    }
    if (!std::ranges::all_of(curve.pieces, &PhPiece::is_regular)) {
        const std::string cause =
            "the curve comes to a stop on the way; bring the end speeds nearer to its length";
        // Another branch may well be regular, and listing them is how to find it.
        if (!with_planar_solutions) throw Error(cause);
        curve.warnings.push_back({0, cause});
    }
    for (const std::string& key : spec.unused())
        curve.warnings.push_back({0, '"' + key + "\" has no effect with this method and these other keys"});
    return curve;
}

/// JSON opens with a bracket, after any comments.
bool is_json(std::string_view text) {
    for (;;) {
        text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
        if (!text.starts_with("//"))
            return text.empty() || text.find_first_of("{[") == 0 || text.starts_with("/*");
        text.remove_prefix(std::min(text.find('\n'), text.size()));
    }
}

/// A spike is a bend far tighter than the circles through neighbouring points. A fit can also be held to a
/// kink or a stray point: there the bend is far tighter than the usual one, and too small for the points to
/// describe.
void warn_of_spikes(BuiltCurve& curve) {
    constexpr double spike_ratio = 5, kink_ratio = 10, kink_turn_rad = 0.5;
    constexpr int margin_points = 2, samples = 1000;
    std::vector<Vec3> points = curve.points;
    points.erase(std::unique(points.begin(), points.end()), points.end());
    if (points.size() < 3) return;
    std::vector<double> along_mm{0}, bends(points.size());
    for (std::size_t k = 1; k < points.size(); ++k) {
        const Vec3 in = points[k] - points[k - 1];
        along_mm.push_back(along_mm.back() + in.norm());
        if (k + 1 == points.size()) break;
        const Vec3 out = points[k + 1] - points[k];
        bends[k] = 2 * (out.normalized() - in.normalized()).norm() / (in.norm() + out.norm());
    }
    std::vector<double> sorted = bends;
    std::ranges::sort(sorted);
    double total_mm = 0, passed_mm = 0;
    for (const PhPiece& piece : curve.pieces) total_mm += piece.length_mm();
    const auto point_near = [&](double mm, int margin) {
        const auto index =
            std::ranges::lower_bound(along_mm, mm / total_mm * along_mm.back()) - along_mm.begin();
        return std::clamp<std::ptrdiff_t>(index + margin, 0, std::ssize(points) - 1);
    };

    const PhPiece* worst = nullptr;
    double worst_per_mm = 0;
    std::int64_t spikes = 0;
    bool was_spike = false;
    for (const PhPiece& piece : curve.pieces) {
        const auto first = point_near(passed_mm, -margin_points - 1),
                   last = point_near(passed_mm += piece.length_mm(), margin_points);
        const double peak = peak_curvature_per_mm(piece),
                     spacing_mm = (along_mm[last] - along_mm[first]) / static_cast<double>(last - first);
        const double tightest =
            std::max(*std::max_element(bends.begin() + first, bends.begin() + last + 1), 1 / total_mm);
        const bool is_kink = curve.max_distance_mm && peak > kink_ratio * sorted[sorted.size() / 2] &&
                             peak * spacing_mm > kink_turn_rad && last - first > 2 * margin_points;
        const bool is_spike = peak > spike_ratio * tightest || is_kink;
        if (is_spike && !was_spike) ++spikes;
        was_spike = is_spike;
        if (!is_spike || peak <= worst_per_mm) continue;
        worst = &piece;
        worst_per_mm = peak;
    }
    if (worst == nullptr) return;
    double top = 0;
    for (int k = 1; k <= samples; ++k)
        if (const double t = static_cast<double>(k) / samples;
            curvature_per_mm(*worst, t) > curvature_per_mm(*worst, top))
            top = t;
    const Vec3 place = worst->point_at(top);
    const std::string remedy = curve.max_distance_mm
                                   ? "look for a corner or a stray point there, or raise `tolerance`"
                               : curve.method == Method::ph9 ? "add points there"
                                                             : "add points there, or try `method = ph9`";
    curve.warnings.push_back({0,
                              "the curvature has a spike near X" + plain_number(place.x(), 3) + " Y" +
                                  plain_number(place.y(), 3) + " Z" + plain_number(place.z(), 3) +
                                  ", where the radius falls to " + significant(1 / worst_per_mm, 3) +
                                  " mm; " + remedy,
                              spikes, "curvature_spike"});
}

}  // namespace

BuiltCurve build_curve(std::string_view spec_bytes, std::optional<Method> method, bool with_planar_solutions,
                       double tolerance_mm) {
    BuiltCurve curve;
    if (const std::string text = clean_text(spec_bytes); is_json(text)) {
        curve = curve_of_spec(text, method, with_planar_solutions);
    } else {
        if (with_planar_solutions) throw Error("--solutions needs the data of two ends: p0, p1, v0 and v1");
        curve.method = method.value_or(Method::ph9);
        curve.points = points_in_table(text);
        Conversion fit = fit_points(curve.points, tolerance_mm, method.value_or(Method::ph9));
        curve.pieces = std::move(fit.pieces);
        curve.max_distance_mm = fit.error_mm;
    }
    warn_of_spikes(curve);
    return curve;
}

}  // namespace hodo::cli
