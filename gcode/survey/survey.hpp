#pragma once

#include <bitset>
#include <cstdint>
#include <istream>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "gcode/dialect/codes.hpp"
#include "gcode/modes.hpp"
#include "gcode/source/line_source.hpp"

namespace hodo::gcode {

/// The facts of a file that depend on its bytes and line numbers.
struct Layout {
    struct Lines {
        std::int64_t first = 0;
        std::int64_t last = 0;
    };
    Encoding encoding = Encoding::bytes;
    std::int64_t opening_percent_line = 0;  ///< 0 if there is none
    std::int64_t breaks_off_line = 0;       ///< the last line of a program that opens with `%` and has no end
    std::vector<Lines> subprograms;         ///< in order
};

/// How the program is written, so that new lines look like the old.
struct Spelling {
    bool spaces = true;
    bool two_digit_codes = false;  ///< G01
    bool repeats_motion = true;    ///< every move names its code
    bool leading_zeros = true;
    bool semicolon_comments = false;  ///< and none in parentheses
    int axis_decimals = 0;
    int extruder_decimals = 0;
    std::string line_end = "\n";
};

/// What only the whole file can tell, from a quick first scan.
struct Survey {
    /// The controller that the program's own signs point to; empty where they are not clear.
    std::string detected_controller;
    /// Only a slicer's "flavor" names it, which people also choose for other firmware.
    bool detected_by_flavor = false;
    bool extrudes = false;
    std::int64_t bytes = 0;
    Layout layout;
    Spelling style;

    std::bitset<code_count> g_codes;
    EffectSet keywords;
    bool changes_tools = false;  ///< with M6
    bool has_y = false;
    bool has_arcs = false;
    bool has_helices = false;
    bool is_laser = false;
    bool is_lathe = false;  ///< by its codes, or by moving X and Z alone
    bool has_lathe_codes = false;
    bool too_large_for_inches = false;
    Distance extrusion = Distance::unknown;  ///< what the run of its E words suggests
    LengthUnit first_unit = LengthUnit::unknown;

    /// Of the arcs with I, J or K that come before any G90.1 or G91.1: whether there are any, and the only
    /// reading in which their two radii agree.
    bool has_unstated_centres = false;
    Distance centres = Distance::unknown;
    XMode x_mode = XMode::in_doubt;

    std::set<std::int64_t> jump_targets;  ///< N numbers
    bool has_computed_jumps = false;
    std::map<std::int64_t, std::int64_t> profiles;  ///< of lathe cycles: the first N number and the last
    std::set<std::string, std::less<>> programs;    ///< defined here, by `program_key`
};

/// Scans a seekable stream and rewinds it. Throws Error if it is empty or no text.
Survey survey(std::istream& program);

class Line;
struct Word;

/// What identifies the program that an O word defines or an O or P word calls.
std::string program_key(const Line& line, const Word& word);

}  // namespace hodo::gcode
