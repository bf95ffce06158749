#pragma once

#include <hodo/error.hpp>
#include <hodo/program_options.hpp>

#include <functional>
#include <iosfwd>
#include <map>
#include <string>
#include <vector>

namespace hodo {

struct VerifyOptions {
    ProgramOptions program;  ///< both programs are read as the original is
    double tolerance_mm = 0.01;
    std::map<int, double> tool_tolerance_mm;  ///< by tool number, in place of `tolerance_mm`
    /// Called with the share done. It may throw to cancel.
    std::function<void(double)> progress;
    /// A cut also fails where it lies deeper than the original's path, beyond the last printed digit.
    bool steel_safe = false;
    /// If hodo has written `changed`, the tolerances in its comment take the place of `tolerance_mm`, and
    /// hold for each tool that `tool_tolerance_mm` does not name.
    bool takes_stamped_tolerances = false;
};

/// One way in which a changed program does not do what the original does.
struct Difference {
    enum class Kind : std::uint8_t {
        path,      ///< beyond the tolerance, as written or as the controller cuts it into chords
        feed,      ///< higher, or lower where that spoils the work
        power,     ///< another laser power or spindle speed
        filament,  ///< another amount, or laid elsewhere
        line,      ///< a line that had to be kept is missing, added, altered or out of order
        state,     ///< a kept line runs at another position or under other modes
        depth,     ///< deeper than the original, under `steel_safe`
    };
    Kind kind = Kind::path;
    std::int64_t original_line = 0;  ///< 0 at the end of the program, like `changed_line`
    std::int64_t changed_line = 0;
    std::string message;
};

struct VerifyResult {
    std::string controller;
    std::string controller_origin;
    std::int64_t original_cuts = 0;  ///< feed blocks
    std::int64_t changed_cuts = 0;
    /// An upper bound on the Fréchet distance over what was compared, the controller's chords included.
    double max_deviation_mm = 0;
    std::int64_t max_deviation_original_line = 0;
    std::int64_t max_deviation_changed_line = 0;
    /// False if the programs part so far that the rest could not be compared. That is a difference too.
    bool compared_to_end = true;
    std::int64_t difference_count = 0;
    std::vector<Difference> differences;  ///< the first hundred
    std::vector<Warning> warnings;        ///< about the original
    double tolerance_mm = 0;              ///< as it was applied, like `tool_tolerance_mm`
    std::map<int, double> tool_tolerance_mm;
    bool tolerances_are_stamped = false;  ///< They come from hodo's comment in the changed program.

    [[nodiscard]] bool passed() const { return difference_count == 0; }
};

/// Checks that `changed`, whichever tool wrote it, may run in place of `original`. A pass is a bound, not a
/// sample; a curve within 0.1% of the tolerance may fail. Both streams must be seekable and binary. Throws
/// Error for options or input that cannot be processed, and ChangedProgramError where that input is
/// `changed`.
VerifyResult verify(std::istream& original, std::istream& changed, const VerifyOptions& options = {});

class ChangedProgramError : public Error {
public:
    using Error::Error;
};

}  // namespace hodo
