#pragma once

#include <hodo/compare.hpp>
#include <hodo/simulate.hpp>

#include "apps/report/data/cutter_path.hpp"
#include "apps/report/data/profile.hpp"
#include "apps/report/data/trace.hpp"

namespace hodo::report {

/// How much of each program a report holds. These keep a report to some tens of megabytes.
struct Budget {
    std::size_t path_points = 300'000;
    std::size_t motion_slices = 65'536;
    std::size_t text_bytes = 4'500'000;
    std::size_t cut_pieces = 1'200'000;
};

/// Lines of a program, each cut to a readable length and ended by a line feed.
struct Listing {
    std::int64_t total_lines = 0;
    std::vector<std::int64_t> lines;
    std::string text;
};

/// All that a report shows of one program.
struct ProgramView {
    std::string name;
    std::int64_t bytes = 0;
    ProgramFigures figures;
    bool extrudes = false;
    ExtraAxesUse extra_axes;  ///< of the first program, so that both are drawn alike
    double mm_per_unit = 1;
    post::ShapeFigures shape;
    ThinnedPath path;
    bool is_matched = false;  ///< its points have offsets from the first program
    double drawn_to_mm =
        0;  ///< how far the drawing may be from the path; 0 if it is as fine as it needs to be
    Profile profile;
    Listing listing;
    std::optional<CutterPath> cutter;  ///< absent where no upright cutter makes the surface
};

/// The largest deviation of a second program from the first.
struct Deviation {
    double max_mm = 0;
    std::int64_t line = 0;  ///< of the first
    double tolerance_mm = 0;
};

struct ViewRequest {
    /// One or two, and the time, roughness and vibration of each.
    std::vector<NamedProgram> programs;
    std::vector<ProgramFigures> figures;
    SimulateOptions simulation;
    /// Absent where two programs do not follow each other.
    std::optional<Deviation> deviation;
    /// Lines of the first program that the report links to.
    std::vector<std::int64_t> linked_lines;
    Budget budget;
};

/// Reads the programs again, in memory that does not grow with them.
std::vector<ProgramView> view_programs(const ViewRequest& request);

}  // namespace hodo::report
