#include "apps/report/data/cutter_path.hpp"

#include <algorithm>

#include "core/target/arc_chording.hpp"
#include "core/text/text.hpp"

namespace hodo::report {
namespace {

constexpr int max_halvings = 12;
constexpr std::size_t max_comments_per_tool = 200, max_tool_comments = 2000, max_comment_bytes = 200;

/// How near a piece's box comes to `centre`, in the larger of X and Y.
double square_distance_mm(const Vec3& start, const CutPiece& piece, const Vec3& centre) {
    const Vec3 gap = ((start + piece.end) / 2 - centre).cwiseAbs() - (piece.end - start).cwiseAbs() / 2 -
                     piece.bulge.cwiseAbs();
    return std::max({gap.x(), gap.y(), 0.0});
}

void append_in_reach(const Vec3& start, const CutPiece& piece, CutterPath& path) {
    if (square_distance_mm(start, piece, path.centre) > path.reach_mm) return;
    if (path.pieces.empty() || path.pieces.back().end != start)
        path.pieces.push_back({.end = start, .tool = piece.tool});
    path.pieces.push_back(piece);
}

/// Narrows the square until it holds at most `count` cuts.
void narrow_to(std::size_t count, CutterPath& path) {
    const std::vector<CutPiece> pieces = std::move(path.pieces);
    std::vector<double> distances_mm;
    for (std::size_t i = 1; i < pieces.size(); ++i)
        if (pieces[i].cuts)
            distances_mm.push_back(square_distance_mm(pieces[i - 1].end, pieces[i], path.centre));
    const auto first_out = distances_mm.begin() + std::min(count, distances_mm.size() * 3 / 4);
    std::nth_element(distances_mm.begin(), first_out, distances_mm.end());
    path.reach_mm = *first_out - CutterPath::max_error_mm;
    path.pieces.clear();
    for (std::size_t i = 1; i < pieces.size(); ++i)
        if (pieces[i].cuts) append_in_reach(pieces[i - 1].end, pieces[i], path);
}

/// Halves the stretch from `first` to `last` until a parabola through its ends and middle also meets it at
/// the quarters, which is about where such a parabola strays most.
void append_parabolas(const gcode::Block& cut, double first, double last, int halvings, CutterPath& path) {
    const Segment& curve = cut.path;
    const auto at = [&](double share) { return curve.point_at(first + share * (last - first)); };
    const Vec3 start = first == 0 ? curve.from : curve.point_at(first);
    const Vec3 end = last == 1 ? curve.to : curve.point_at(last);
    const Vec3 bulge = at(0.5) - (start + end) / 2;
    // A miss along the chord is only another pace on the same curve.
    const Vec3 chord = (end - start).normalized();
    const auto misses = [&](double share) {
        const Vec3 miss = at(share) - (start + share * (end - start) + 4 * share * (1 - share) * bulge);
        const Vec3 heading = (end - start + 4 * (1 - 2 * share) * bulge).normalized();
        return (miss - miss.dot(heading) * heading).norm() > CutterPath::max_error_mm / 2 ||
               heading.dot(chord) < 0.99;
    };
    if (halvings < max_halvings && (misses(0.25) || misses(0.75))) {
        append_parabolas(cut, first, (first + last) / 2, halvings + 1, path);
        append_parabolas(cut, (first + last) / 2, last, halvings + 1, path);
    } else {
        append_in_reach(start, {end, bulge, cut.tool, true}, path);
    }
}

/// False, appending nothing, where the controller follows the curve itself.
bool append_chords(const gcode::Block& cut, const ArcChording& chording, CutterPath& path) {
    std::vector<Vec3> points{cut.path.from};
    if (cut.path.shape != Segment::Shape::arc ||
        !append_target_chords(cut.path, chording.at_feed(cut.feed_mm_min), points))
        return false;
    for (std::size_t i = 1; i < points.size(); ++i)
        append_in_reach(points[i - 1], {points[i], Vec3::Zero(), cut.tool, true}, path);
    return path.has_chorded_arcs = true;
}

/// Keeps the comments between the last cut of one tool and the first of a new one.
void keep_tool_comments(const gcode::Block& block, CutterPath& path) {
    std::vector<std::string>& pending = path.comments_since_cut;
    std::string_view text = block.text;
    text.remove_suffix(block.line_end().size());
    if (text.find_first_of("(;") != std::string_view::npos && pending.size() < max_comments_per_tool)
        pending.push_back(printable(text, max_comment_bytes));
    if (block.kind != gcode::Block::Kind::cut) return;
    if (path.comments.size() < max_tool_comments && path.tools.insert(block.tool).second)
        for (std::string& comment : pending) path.comments.push_back({block.tool, std::move(comment)});
    pending.clear();
}

}  // namespace

void CutterPath::add(const gcode::Block& block, const post::Job& job) {
    keep_tool_comments(block, *this);
    if (block.kind != gcode::Block::Kind::cut || !block.path_known || !(block.path.length_mm() > 0)) return;
    if (block.path.shape == Segment::Shape::line)
        append_in_reach(block.path.from, {block.path.to, Vec3::Zero(), block.tool, true}, *this);
    else if (!job.controller_is_known || !append_chords(block, job.controller.chording, *this))
        append_parabolas(block, 0, 1, 0, *this);
    while (pieces.size() > max_pieces) narrow_to(max_pieces * 3 / 4, *this);
}

}  // namespace hodo::report
