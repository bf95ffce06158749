#include <hodo/curvature.hpp>
#include <hodo/rational.hpp>

#include <algorithm>

#include "apps/cli/curve/outputs.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/reports.hpp"

namespace hodo::cli {
namespace {

/// At a cusp neither energy nor curvature has a value; JSON shows that as null.
struct BendFigures {
    double length_mm = 0;
    double energy_per_mm = 0;
    double peak_per_mm = 0;
    bool regular = true;

    void add(const BendFigures& other) {
        length_mm += other.length_mm;
        energy_per_mm += other.energy_per_mm;
        peak_per_mm = std::max(peak_per_mm, other.peak_per_mm);
        regular = regular && other.regular;
    }

    void write(Json& object) const {
        object["length"] = length_mm;
        object["energy"] = regular ? Json(energy_per_mm) : Json();
        object["peak_curvature"] = regular ? Json(peak_per_mm) : Json();
    }
};

/// Adds the totals and "pieces" to `object`.
void add_spline_json(Json& object, std::span<const PhPiece> spline) {
    BendFigures total;
    Json pieces = Json::array();
    for (const PhPiece& piece : spline) {
        const BendFigures figures{piece.length_mm(), bending_energy_per_mm(piece),
                                  peak_curvature_per_mm(piece), piece.is_regular()};
        total.add(figures);
        Json entry{{"degree", piece.degree()}};
        figures.write(entry);
        entry["control_points"] = post::json_of(piece.control_points());
        for (const Quaternion& a : piece.preimage())
            entry["preimage"].push_back({a.w() + 0.0, a.x() + 0.0, a.y() + 0.0, a.z() + 0.0});
        pieces.push_back(std::move(entry));
    }
    total.write(object);
    object["pieces"] = std::move(pieces);
}

void add_piece_details(Json& entry, const BuiltCurve& curve, const CurveExtras& extras, std::size_t k) {
    if (!curve.shaped.empty()) {
        entry["tension"] = curve.shaped[k].tension;
        entry["keeps_shape"] = curve.shaped[k].keeps_shape();
    }
    if (!curve.speed_maps.empty())
        entry["speed_map"] = {curve.speed_maps[k].start_slope, curve.speed_maps[k].end_slope};
    if (extras.offset_mm) {
        const RationalBezier offset = planar_offset(curve.pieces[k], *extras.offset_mm);
        entry["offset"] = {{"weights", offset.weights},
                           {"weighted_points", post::json_of(offset.weighted_points)}};
    }
}

Json frame_json(const PlacedFrame& placed, const PhPiece& piece) {
    const double t = placed.place.t;
    return {{"length", placed.length_mm},
            {"piece", placed.place.piece},
            {"t", t},
            {"curvature", curvature_per_mm(piece, t)},
            {"torsion", torsion_per_mm(piece, t)},
            {"point", post::json_of(piece.point_at(t))},
            {"tangent", post::json_of(piece.tangent_at(t))},
            {"normal", placed.frame ? post::json_of(placed.frame->normal) : Json()},
            {"binormal", placed.frame ? post::json_of(placed.frame->binormal) : Json()}};
}

/// Indented, but with each list of numbers on one line.
void write_indented(std::ostream& out, const Json& value, const std::string& indent) {
    if (!value.is_structured() || value.empty() || (value.is_array() && value.front().is_primitive())) {
        out << post::text_of(value);
        return;
    }
    const char* separator = value.is_array() ? "[\n" : "{\n";
    for (const auto& item : value.items()) {
        out << separator << indent << "  ";
        if (value.is_object()) out << '"' << item.key() << "\": ";
        write_indented(out, item.value(), indent + "  ");
        separator = ",\n";
    }
    out << '\n' << indent << (value.is_array() ? ']' : '}');
}

}  // namespace

void write_curve_json(std::ostream& out, const BuiltCurve& curve, const CurveExtras& extras) {
    Json document = Json::object();
    if (curve.method) document["method"] = name_of(*curve.method);
    if (curve.max_distance_mm)
        document.update({{"points", curve.points.size()}, {"max_distance_mm", *curve.max_distance_mm}});
    add_spline_json(document, curve.pieces);
    for (std::size_t k = 0; k < curve.pieces.size(); ++k)
        add_piece_details(document["pieces"][k], curve, extras, k);
    for (const PlanarSolution& solution : curve.solutions) {
        Json entry{{"branch", solution.branch}};
        add_spline_json(entry, solution.pieces);
        document["solutions"].push_back(std::move(entry));
    }
    for (const PlacedFrame& placed : extras.frames)
        document["frames"].push_back(frame_json(placed, curve.pieces[placed.place.piece]));
    document["warnings"] = post::json_of(curve.warnings);
    post::respell(document, as_flag);
    write_indented(out, document, "");
    out << '\n';
}

}  // namespace hodo::cli
