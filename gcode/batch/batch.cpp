#include "gcode/batch/batch.hpp"

#include "gcode/write/run.hpp"

namespace hodo::gcode {
namespace {

constexpr double bytes_per_point = 24;  // about what a line would take

/// No block of ours would reach from `before` into `after`.
bool is_natural_break(const Block& before, const Block& after) {
    constexpr double least_arm_mm = 0.1;
    if (before.kind == Block::Kind::blank || after.kind == Block::Kind::blank) return false;
    if (!before.is_fittable() || !after.is_fittable()) return true;
    return before.path.tangent_at(1).dot(after.path.tangent_at(0)) < 0.5 &&
           std::min(before.path.length_mm(), after.path.length_mm()) > least_arm_mm;
}

}  // namespace

bool BatchReader::fill(Batch& batch) {
    constexpr std::size_t most_extra_lines = 6000;

    batch.size = 0;
    batch.storage.reserve(rules_.least_lines + most_extra_lines + 1);
    batch.motion_is_restated = rules_.unbends_arcs;
    for (double bytes = 0;; ++batch.size) {
        if (batch.size == batch.storage.size()) batch.storage.emplace_back();
        Block& block = batch.storage[batch.size];
        // Storage that once held a very long line is not kept for ever.
        if (block.text.capacity() > 1024) std::string().swap(block.text);
        if (carried_) {
            block = std::move(*carried_);
            carried_.reset();
        } else if (!reader_.next(block)) {
            break;
        }
        const bool is_full =
            batch.size >= rules_.least_lines + most_extra_lines || bytes >= rules_.most_bytes;
        bytes += static_cast<double>(block.text.size());
        if (block.is_fittable()) bytes += bytes_per_point * rules_.points_for(block);
        if (!is_full &&
            !(batch.size >= rules_.least_lines && is_natural_break(batch.storage[batch.size - 1], block)))
            continue;
        // An arc can only become lines once it is known that no later line needs its G2 or G3.
        batch.motion_is_restated = rules_.unbends_arcs && motion_is_restated({&block, 1}, false);
        const bool waits = rules_.unbends_arcs && !batch.motion_is_restated && block.before.in_arc_mode() &&
                           batch.size < rules_.least_lines + 2 * most_extra_lines &&
                           bytes < 2 * rules_.most_bytes;
        if (!waits) {
            carried_ = block;
            break;
        }
        batch.motion_is_restated = true;
    }
    return batch.size > 0;
}

}  // namespace hodo::gcode
