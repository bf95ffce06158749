#pragma once

#include <memory>
#include <optional>
#include <ostream>
#include <string>
#include <vector>

#include "gcode/language/language.hpp"
#include "gcode/write/line_printer.hpp"
#include "gcode/write/run.hpp"

namespace hodo::gcode {

struct WriterOptions {
    std::string remark{};  ///< follows the tolerance in hodo's comment
    /// Each gets a comment of its own after that one, as "tool 1, tolerance 0.05 mm, compact".
    std::vector<std::string> tool_remarks{};
    /// Cuts lose the spaces, zeros and block numbers that the controller does not need.
    bool is_terse = false;
};

/// Assembles the output in order, and gives each copied line the modal state that it had in the input.
class Writer {
public:
    /// If a run is replaced, one comment naming the version and `tolerance_mm` is added at the first place
    /// where that is safe. Where the first megabyte has no change, it goes before that run. If no run is
    /// replaced, nothing at all is added. The other arguments must outlive it.
    Writer(std::ostream& out, const Controller& controller, const Survey& survey, double tolerance_mm,
           const WriterOptions& options = {});
    Writer(const Writer&) = delete;
    Writer& operator=(const Writer&) = delete;

    void copy(const Block& block);
    void replace(Run run, const PrintedRun& printed);
    /// Flushes, and returns the number of bytes written. Throws Error if the stream has failed.
    std::int64_t finish();

private:
    void prepare_for(const Block& block);
    void sign();
    void restore_motion(const Block& block);
    void restore_plane(const Modes& modes);
    void restore_feed(const Modes& modes);
    void make_terse(std::size_t from);
    void flush();
    void write_out(bool is_last);

    std::ostream& out_;
    Dialect dialect_;
    std::string buffer_;
    LinePrinter lines_;
    std::vector<std::string> signature_;  ///< its lines
    bool is_terse_;
    std::unique_ptr<Encoder> encoder_;
    std::optional<std::size_t> signature_offset_;  ///< its place in `buffer_`, once that is known
    bool has_changes_ = false;
    Modes last_modes_;
    bool has_stated_centres_ = false;
    bool line_is_open_ = false;  ///< the input's last line has no line end
    std::int64_t bytes_ = 0;
};

}  // namespace hodo::gcode
