#include <algorithm>

#include "core/place/follow/follow.hpp"

namespace hodo::place {
namespace {

double closeness_mm(double wanted_mm, const Options& options) {
    constexpr double share_for_tangents = 0.4;  // the joints will then move by about as much again
    // Closer arcs would be so short that each is run as one chord.
    constexpr double least_for_chords_mm = 0.0008;
    if (options.rules.chording.rule != ArcChording::Rule::exact && !options.may_add_blocks &&
        options.rules.arc_planes != std::array<bool, 3>{})
        wanted_mm = std::max(
            wanted_mm, std::min(least_for_chords_mm, budget::most_closeness * options.fit.tolerance_mm));
    return std::max({options.least_closeness_mm,
                     (options.free_kink_rad > 0 ? share_for_tangents : 1) * wanted_mm,
                     options.rules.grid.step_mm.maxCoeff() / 3});
}

class StationLister {
public:
    StationLister(const Track& track, const fair::FairedSpline& spline, const Options& options)
        : track_(track), line_(track.line()), spline_(spline), options_(options) {
        stations_.closeness_mm = closeness_mm(spline.closeness_mm, options);
        stations_.most_chord_sag_mm = spline.most_chord_sag_mm;
        nodes_.reserve(2 * line_.points.size());
        stations_.points.reserve(nodes_.capacity());
        stations_.along_mm.reserve(nodes_.capacity());
    }

    std::pair<std::vector<Node>, Stations> list() {
        for (std::size_t k = 0; k < spline_.pieces.size(); ++k) walk(k);
        const Spline& pieces = spline_.pieces;
        const Vec3 heading = pieces.empty() ? Vec3::Zero() : pieces.back().curve.tangent_at(1);
        for (; vertex_ < line_.points.size(); ++vertex_)
            add({static_cast<double>(vertex_), 0, line_.points[vertex_], heading}, design_);
        return {std::move(nodes_), std::move(stations_)};
    }

private:
    struct Station {
        double place;
        double along_mm;  // from the start of the piece
        Vec3 point;
        Vec3 heading;
        double t = 0;
    };

    void walk(std::size_t index) {
        const SplinePiece& piece = spline_.pieces[index];
        const PhPiece& curve = piece.curve;
        Station last{piece.source_from, 0, curve.control_points().front(), curve.tangent_at(0)};
        // A loop too small to have a piece may lie before this one.
        for (; static_cast<double>(vertex_) <= last.place; ++vertex_)
            if (static_cast<double>(vertex_) < last.place)
                add({static_cast<double>(vertex_), 0, line_.points[vertex_], last.heading}, design_);
        add(last, spline_.designs[index]);
        nodes_.back().starts_piece = static_cast<std::int32_t>(index);
        design_ = spline_.designs[index];
        design_.starts_at_true_corner = false;
        const double end_mm = track_.length_at(piece.source_to);
        for (; static_cast<double>(vertex_) < piece.source_to; ++vertex_) {
            const double start_mm = track_.length_at(last.place);
            const double share =
                (track_.length_at(static_cast<double>(vertex_)) - start_mm) / (end_mm - start_mm);
            const Station next = abreast_of_vertex(curve, last, share);
            add_between(curve, last, next);
            add(last = next, design_);
        }
        add_between(
            curve, last,
            {piece.source_to, curve.length_mm(), curve.control_points().back(), curve.tangent_at(1), 1});
        piece_start_mm_ += curve.length_mm();
    }

    static Station station_at(const PhPiece& curve, double t, double along_mm) {
        return {0, along_mm, curve.point_at(t), curve.tangent_at(t), t};
    }

    /// The vertex lies at about this share of what is left of the piece.
    [[nodiscard]] Station abreast_of_vertex(const PhPiece& curve, const Station& last, double share) const {
        const double guess = std::lerp(last.t, 1.0, share);
        Station station = station_at(curve, guess, curve.length_at(guess));
        const double along_mm =
            std::clamp(station.along_mm + (line_.points[vertex_] - station.point).dot(station.heading),
                       last.along_mm, curve.length_mm());
        // Over so short a way the curve is its tangent.
        if (std::abs(along_mm - station.along_mm) > options_.fit.tolerance_mm)
            station = station_at(curve, curve.parameter_at(along_mm), along_mm);
        station.point += (along_mm - station.along_mm) * station.heading;
        station.along_mm = along_mm;
        station.place = static_cast<double>(vertex_);
        return station;
    }

    /// The larger turn of the input at the ends of an edge.
    [[nodiscard]] double kink_beside(double place) const {
        const std::size_t edge = line_.edge_at(place);
        const auto direction = [&](std::size_t own) {
            return track_.direction_of(std::min(own, line_.points.size() - 2));
        };
        const Vec3 own = direction(edge);
        return std::sqrt(std::max((direction(edge + 1) - own).squaredNorm(),
                                  (direction(edge > 0 ? edge - 1 : 0) - own).squaredNorm()));
    }

    /// Enough of them that a block which is close at the stations is close between them too.
    void add_between(const PhPiece& curve, const Station& from, const Station& to) {
        // Stations to a line that is just close enough. Where many such lines are written, they should be
        // even.
        const double per_block = options_.may_add_blocks ? 3 : 1.25,
                     most_parts = options_.may_add_blocks ? 40 : 8;
        if (design_.is_straight) return;
        const double length_mm = to.along_mm - from.along_mm;
        const Vec3 chord = to.point - from.point;
        const double sag_mm =
            ((length_mm * from.heading - chord).norm() + (length_mm * to.heading - chord).norm()) / 8;
        // An arc through the ends and a kink would pass for close, were there no station on the straight way
        // between.
        const double least_parts = length_mm * kink_beside(from.place) > 8 * stations_.closeness_mm ? 2 : 1;
        const double parts = std::min(
            {std::max(std::ceil(per_block * std::sqrt(sag_mm / stations_.closeness_mm)), least_parts),
             most_parts, std::floor(length_mm / (2 * options_.fit.tolerance_mm))});
        for (int k = 1; k < parts; ++k) {
            const double along_mm = std::lerp(from.along_mm, to.along_mm, k / parts);
            Station station = station_at(curve, curve.parameter_at(along_mm), along_mm);
            station.place = line_.nearest_place(station.point, from.place, to.place);
            if (station.place < to.place) add(station, design_);
        }
    }

    [[nodiscard]] bool ends_input_arc(std::size_t vertex) const {
        return (vertex > 0 && !track_.is_input_vertex(vertex - 1)) ||
               (vertex + 1 < line_.points.size() && !track_.is_input_vertex(vertex + 1));
    }

    /// `ahead` is the design from this station on, and `design_` the one before it.
    void add(Station station, const fair::PieceDesign& ahead) {
        if (!nodes_.empty() && !(station.place > nodes_.back().place)) return;
        const auto vertex = static_cast<std::size_t>(station.place);
        const bool at_vertex = station.place == static_cast<double>(vertex);
        const bool ends_move = at_vertex && track_.is_input_vertex(vertex);
        const bool is_on_input_arc =
            !ends_move && !(track_.is_input_vertex(vertex) && track_.is_input_vertex(vertex + 1));
        const Vec3 foot = at_vertex ? line_.points[vertex] : line_.point_at(station.place);
        Node node{.point = foot,
                  .heading = station.heading,
                  .place = station.place,
                  .on_spline = true,
                  .at_vertex = at_vertex,
                  .may_end_block = options_.may_add_blocks || !is_on_input_arc,
                  .ends_block =
                      ahead.starts_at_true_corner || (at_vertex && ahead.level_axes != design_.level_axes),
                  .follows_straight = design_.is_straight,
                  .level_axes = static_cast<std::uint8_t>(ahead.level_axes | design_.level_axes)};
        node.ends_block = node.ends_block && node.may_end_block;
        for (int axis = 0; axis < 3; ++axis)
            if (node.is_level(axis)) station.point[axis] = foot[axis];
        stations_.points.push_back(station.point);
        stations_.along_mm.push_back(piece_start_mm_ + station.along_mm);
        // A vertex that would hardly move stays, and so do the ends of arcs, so that moves which are right
        // already can be copied.
        const Vec3 offset = station.point - foot;
        const bool stays = station.place == 0 || station.place == line_.last_place() ||
                           (ends_move && (offset.norm() < stations_.closeness_mm / 8 ||
                                          (!options_.may_add_blocks && ends_input_arc(vertex))));
        if (!stays && node.may_end_block && !move_node(track_, options_, station.point, node)) {
            node.on_spline = false;
            const Vec3 nearer = foot + budget::fairing * options_.fit.tolerance_mm * offset.normalized();
            if (!move_node(track_, options_, nearer, node)) move_node(track_, options_, foot, node);
        }
        nodes_.push_back(node);
    }

    const Track& track_;
    const fit::Polyline& line_;
    const fair::FairedSpline& spline_;
    const Options& options_;
    std::size_t vertex_ = 0;  // the next that needs a node
    double piece_start_mm_ = 0;
    fair::PieceDesign design_;
    std::vector<Node> nodes_;
    Stations stations_;
};

}  // namespace

std::pair<std::vector<Node>, Stations> stations_along(const Track& track, const fair::FairedSpline& spline,
                                                      const Options& options) {
    return StationLister(track, spline, options).list();
}

}  // namespace hodo::place
