// The seam between a language's text and the blocks that every later stage works on.
#pragma once

#include <hodo/error.hpp>

#include <initializer_list>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gcode/write/run.hpp"

namespace hodo::gcode {

/// Collects warnings, counting repeats, in bounded memory.
class Warnings {
public:
    /// The message is the parts joined, and `code` is its stable name.
    void add(std::int64_t line, std::string_view code, std::initializer_list<std::string_view> parts);
    [[nodiscard]] const std::vector<Warning>& list() const { return list_; }

private:
    std::vector<Warning> list_;
    std::string message_;
};

/// Follows a program line by line.
class BlockReader {
public:
    virtual ~BlockReader() = default;
    /// Fills in all of `block` but its text. `text` has no line end. Throws Error beyond the limits.
    virtual void read(std::string_view text, std::int64_t number, Block& block) = 0;
};

/// The last step of writing, which turns whole lines of text into the bytes of the file.
class Encoder {
public:
    virtual ~Encoder() = default;
    /// Appends to `bytes`. `has_changes` is false while the text so far is the input's.
    virtual void encode(std::string_view lines, bool has_changes, std::string& bytes) = 0;
    virtual void finish(std::string& /*bytes*/) {}
};

/// How one language is read and printed.
struct Syntax {
    std::string_view name;
    std::string_view controller;  ///< the one row that speaks it; empty for G-code, which has many
    /// Fills in what only the whole file can tell. Null for G-code, whose scan finds the other languages.
    void (*survey)(LineSource& source, Survey& survey);
    /// Starts at the top of a program.
    std::unique_ptr<BlockReader> (*reader)(const Dialect& dialect, Warnings& warnings);
    /// Starts just before `run`, under `modes`, for lines that take its place. It keeps no warnings.
    std::unique_ptr<BlockReader> (*reader_at)(const Dialect& dialect, Run run, const Modes& modes);
    void (*print)(const Dialect& dialect, Run run, std::span<const NewBlock> blocks, int decimals,
                  PrintedRun& printed);
    /// A line that holds only a comment with these words.
    std::string (*comment)(const Dialect& dialect, std::string words);
    /// Null where the text is the file.
    std::unique_ptr<Encoder> (*encoder)(const Survey& survey);
};

const Syntax& syntax_of(Language language);

extern const Syntax klartext_syntax;
extern const Syntax opensbp_syntax;

/// The centre of an arc that is given by its radius, which is negative for more than half a turn. Nothing if
/// the chord has no length, or the radius falls short of reaching its end by more than is allowed.
std::optional<Vec3> centre_by_radius(const Segment& chord, double radius_mm, Plane plane, bool is_clockwise,
                                     double most_shortfall_mm);

struct ArcSweep {
    double size_rad;
    /// Whether it is nothing or a whole turn depends on the controller's rounding.
    bool all_but_closes;
};

/// How far an arc turns between the ends of `chord`. `step_mm` is the controller's resolution.
ArcSweep sweep_about(const Segment& chord, const Vec3& centre, Plane plane, bool is_clockwise,
                     double step_mm);

/// Warns that the program has hodo's own comment at this line.
void warn_of_signature(const Dialect& dialect, Warnings& warnings, std::int64_t line);

}  // namespace hodo::gcode
