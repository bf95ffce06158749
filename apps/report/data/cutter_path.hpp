#pragma once

#include <limits>
#include <set>
#include <string>
#include <vector>

#include "apps/post/job.hpp"

// The cuts of a program, exact enough to simulate the surface that they leave. The drawn path will not do:
// its chords and its thinning would show as facets that the program does not have. So no block is dropped
// here, and a curved block becomes a few parabolas, which the page cuts as finely as its window needs.
// An arc that the controller cuts into chords becomes those chords, since their facets are real.
// A program with too many blocks keeps those in a square about one place.
namespace hodo::report {

/// A parabola from the end of the piece before it.
struct CutPiece {
    Vec3 end = Vec3::Zero();
    Vec3 bulge = Vec3::Zero();  ///< from the middle of the chord to the middle of the piece
    int tool = -1;
    bool cuts = false;  ///< otherwise it only leads to the start of the next
};

/// A comment that comes before the first cut of a tool, and may give its size.
struct ToolComment {
    int tool = -1;
    std::string text;
};

struct CutterPath {
    static constexpr double max_error_mm = 5e-5;

    std::vector<CutPiece> pieces;
    /// Every cut is held that comes within `reach_mm` of `centre` in both X and Y.
    Vec3 centre = Vec3::Zero();
    double reach_mm = std::numeric_limits<double>::infinity();
    std::vector<ToolComment> comments;
    bool has_chorded_arcs = false;
    std::size_t max_pieces = 0;
    std::vector<std::string> comments_since_cut;
    std::set<int> tools;  ///< that have cut

    /// Takes the program's next block.
    void add(const gcode::Block& block, const post::Job& job);
};

}  // namespace hodo::report
