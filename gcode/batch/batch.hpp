#pragma once

#include <functional>

#include "gcode/interpret/reader.hpp"

namespace hodo::gcode {

/// Consecutive lines that one worker rewrites.
struct Batch {
    std::vector<Block> storage;  ///< reused, so it may be longer than `size`
    std::size_t size = 0;
    bool motion_is_restated = false;  ///< no later line can depend on the motion mode that it leaves

    [[nodiscard]] std::span<const Block> blocks() const { return std::span(storage).first(size); }
};

struct BatchRules {
    std::size_t least_lines = 0;
    /// Of its text, and of as many more lines as `points_for` says that the work on each cut will take.
    double most_bytes = 0;
    std::function<double(const Block& cut)> points_for;
    /// Arcs are to become lines, which needs to know whether a later line relies on their G2 or G3.
    bool unbends_arcs = false;
};

/// Cuts a program into batches. The cuts depend on the program alone, so the output is the same at any thread
/// count.
class BatchReader {
public:
    /// A batch ends at the first natural break after it is long enough, and within a run only if none comes.
    BatchReader(Reader& reader, BatchRules rules) : reader_(reader), rules_(std::move(rules)) {}

    /// False at the end of the program.
    bool fill(Batch& batch);

private:
    Reader& reader_;
    BatchRules rules_;
    std::optional<Block> carried_;
};

}  // namespace hodo::gcode
