#pragma once

#include <array>
#include <bitset>
#include <cstdint>
#include <istream>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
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
    std::int64_t first_g_line = 0;          ///< of the first G code; 0 if there is none
    std::vector<Lines> subprograms;         ///< in order
    std::vector<std::int64_t>
        before_joins;  ///< Klartext's moves from which the next takes its shape, in order
    std::vector<Lines>
        centres_in_use;  ///< From a CC to the last block that needs it, unless that is the next.
    std::shared_ptr<const BinaryEnvelope> envelope;  ///< null unless the file is binary
};

/// How the program is written, so that new lines look like the old.
struct Spelling {
    bool spaces = true;
    bool two_digit_codes = false;  ///< G01
    bool repeats_motion = true;    ///< every move names its code
    bool leading_zeros = true;
    bool decimal_comma = false;
    bool semicolon_comments = false;  ///< and none in parentheses
    int axis_decimals = 0;
    int extruder_decimals = 0;
    std::string line_end = "\n";
};

/// What one M214 of a Prusa printer sets. A word that no M214 so far has given holds its default.
struct PrusaArcSettings {
    double max_chord_mm = 1;       ///< P
    double min_chord_mm = 0.5;     ///< S
    double chords_per_turn = 20;   ///< R
    double drifting_steps = 25;    ///< N
    double chords_per_second = 0;  ///< F

    bool operator==(const PrusaArcSettings&) const = default;
};

/// What the comment that hodo adds to a program begins with.
inline constexpr std::string_view signature = "smoothed by hodo";

/// What the last of hodo's own comments in a program say.
struct Stamp {
    int count = 0;  ///< how often the program has been smoothed
    double tolerance_mm = 0;
    std::map<int, double> tool_tolerance_mm;
};

/// What the whole of a program in Klartext or OpenSBP tells.
struct ForeignFacts {
    bool is_numbered = false;
    bool is_consecutive = true;  ///< Its block numbers rise by one.
    /// It switches on something under which moves are copied, and which a jump may carry anywhere.
    bool has_lasting_modes = false;
    bool joins_anywhere = false;   ///< Any move may be the one from which a CT or RND takes its shape.
    double control_tolerance = 0;  ///< the largest T of cycle 32, in the program's unit
};

/// What only the whole file can tell, from a quick first scan.
struct Survey {
    Language language = Language::iso;
    ForeignFacts foreign;
    /// The controller that the program's own signs point to; empty where they are not clear.
    std::string detected_controller;
    /// Only a slicer's "flavor" names it, which people also choose for other firmware.
    bool detected_by_flavor = false;
    /// A code shows it, and not just a comment or the program's number.
    bool detected_by_code = false;
    /// Only `%` and a program number point to it, which many small controls read too.
    bool detected_by_number = false;
    bool extrudes = false;
    /// It sets a printer's temperatures, starts a MakerBot's extruder or names a slicer.
    bool is_sliced = false;
    /// It has E words or such codes as M106 and M300, as the programs of plotters and printers do.
    bool has_printer_codes = false;
    /// It has a lone G70 or G71, or a D without G41 to G43, as Siemens programs do.
    bool has_siemens_habits = false;
    bool has_rs274_codes = false;    ///< G91.1 or `G64 P`
    bool has_length_offset = false;  ///< `G43 H`
    bool names_prusa = false;
    /// It shows a Prusa firmware that chords arcs by their radius: the MK3S's from 3.12, or Buddy from 5.1.
    bool has_recent_prusa = false;
    bool is_smoothed = false;  ///< It has hodo's own comment.
    Stamp stamp;
    bool names_marlin = false;  ///< in a comment, and it has a printer's or plotter's codes too
    /// The distinct settings, or nothing if there are too many or they cannot be read.
    std::optional<std::vector<PrusaArcSettings>> prusa_arc_settings{std::in_place};
    std::int64_t bytes = 0;
    std::int64_t text_bytes = 0;  ///< once it is decoded
    Layout layout;
    Spelling style;

    std::bitset<code_count> g_codes;
    /// G codes whose mode is always cancelled before the next call or jump.
    std::set<int> ended_before_jumps;
    EffectSet keywords;
    bool has_several_tools = false;
    bool changes_tools = false;  ///< with M6
    bool has_y = false;
    bool turns_b_alone = false;  ///< It uses B, and no other extra axis.
    bool has_arcs = false;
    std::array<bool, 3> arc_planes{};  ///< Where its own arcs lie, indexed by Plane.
    bool has_helices = false;
    bool is_laser = false;
    bool may_be_laser = false;        ///< by any one sign, however weak
    std::optional<bool> keeps_power;  ///< whether each M452 has S1
    bool has_power_on_cuts = false;
    bool repeats_power = false;         ///< Most S words on its cuts change nothing.
    bool repeats_inverse_time = false;  ///< Each move in inverse time has its own G93.
    bool has_jet_or_wire = false;
    bool is_lathe = false;  ///< by its codes, or by moving X and Z alone
    bool moves_x_and_z_alone = false;
    bool has_lathe_codes = false;
    /// The extra axes, with bit 0 for A, that some line uses in a way in which a lathe could not.
    std::uint8_t proven_extra_axes = 0;
    bool too_large_for_inches = false;
    bool has_low_feeds = false;              ///< Most of its moves have an F that is usual in inches.
    Distance extrusion = Distance::unknown;  ///< what the run of its E words suggests
    LengthUnit first_unit = LengthUnit::unknown;
    /// What its size and feeds suggest. This is for advice only: a sheet router's inches look like
    /// millimetres.
    LengthUnit likely_unit = LengthUnit::unknown;

    /// Of the arcs with I, J or K that come before any G90.1 or G91.1: whether there are any, and the only
    /// reading in which their two radii agree.
    bool has_unstated_centres = false;
    Distance centres = Distance::unknown;
    XMode x_mode = XMode::in_doubt;
    /// Its arcs disagree on X with each other, or with its own G7, G8, DIAMON or DIAMOF.
    bool arcs_contradict_x = false;

    std::set<std::int64_t> jump_targets;  ///< N numbers
    bool has_computed_jumps = false;
    bool has_loops_or_calls = false;
    std::map<std::int64_t, std::int64_t> profiles;  ///< of lathe cycles: the first N number and the last
    std::set<std::string, std::less<>> programs;    ///< defined here, by `program_key`
};

/// Scans a seekable stream and rewinds it. Throws Error if it is empty, no text or in a language that hodo
/// does not read.
Survey survey(std::istream& program);

/// The lines of a machine's start-up codes.
std::vector<std::string_view> startup_lines(std::string_view codes);

/// Adds what the codes that a machine runs before every program show of its laser and its chords.
void add_startup_codes(Survey& survey, std::string_view codes);

class Line;
struct Word;

/// What identifies the program that an O word defines or an O or P word calls.
std::string program_key(const Line& line, const Word& word);

/// The words of a line's last comment, without its delimiters and the spaces around them.
std::string_view words_of_comment(const Line& line);
/// Whether the line is the comment that hodo adds.
bool is_signature(const Line& line);
/// Takes the tolerance from such a comment.
void read_stamp(std::string_view comment, Survey& survey);

}  // namespace hodo::gcode
