#pragma once

#include <hodo/smooth.hpp>
#include <hodo/verify.hpp>

#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

namespace hodo {

/// A program in a seekable, binary stream, and what to call it.
struct NamedProgram {
    std::string name;
    std::istream& text;
};

/// The figures of one way to cut a part.
struct ComparisonRow {
    enum class Kind : std::uint8_t {
        given,    ///< a program as it came
        thinned,  ///< its lines, thinned to the tolerance
        method,   ///< its PH spline, written as `smooth` would
    };
    Kind kind = Kind::given;
    std::string name;  ///< of the method, or of the program
    std::optional<double> tolerance_mm;
    std::optional<std::int64_t> ph_pieces;
    ProgramFigures figures;
    std::optional<double> max_deviation_mm;
    std::int64_t kinks = 0;
    /// Of the spline for a method; otherwise estimated from the turns between blocks.
    double peak_curvature_per_mm = 0;
    /// Along the spline for a method; otherwise with a stop after every block.
    double jerk_limited_seconds = 0;
};

/// Room for one written program at a time, so that the caller decides whether that is memory or disk.
class Spool {
public:
    virtual ~Spool() = default;
    /// Discards what it holds.
    virtual std::ostream& rewrite() = 0;
    /// Seekable, and from the start.
    virtual std::istream& reread() = 0;
};

struct MethodComparison {
    /// The program as given; then, for each tolerance, the thinned one and each method.
    std::vector<ComparisonRow> rows;
    /// Of the first method at the first tolerance, whose program is left in the spool.
    static constexpr std::size_t featured_row = 2;
    SmoothOptions featured_options;
    SmoothResult featured;
};

/// Smooths `program` as `options` says, but by each of `methods` at each of `tolerances_mm`. Throws as
/// `smooth` does.
MethodComparison compare_methods(std::istream& program, const SmoothOptions& options,
                                 const std::vector<Method>& methods, const std::vector<double>& tolerances_mm,
                                 Spool& spool);

struct ProgramComparison {
    std::vector<ComparisonRow> rows;  ///< the two programs
    bool planner_is_modelled = false;
    VerifyResult verdict;
    std::string time_caveat;  ///< as in SmoothResult
};

/// Both are read for the first one's controller. Throws as `verify` does.
ProgramComparison compare_programs(const NamedProgram& first, const NamedProgram& second,
                                   const VerifyOptions& options);

}  // namespace hodo
