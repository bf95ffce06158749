#include "apps/post/smooth/batch.hpp"

namespace hodo::post {
namespace {

/// No block of ours would reach from `before` into `after`.
bool is_natural_break(const gcode::Block& before, const gcode::Block& after) {
    constexpr double least_arm_mm = 0.1;
    if (before.kind == gcode::Block::Kind::blank || after.kind == gcode::Block::Kind::blank) return false;
    if (!before.is_fittable() || !after.is_fittable()) return true;
    return before.path.tangent_at(1).dot(after.path.tangent_at(0)) < 0.5 &&
           std::min(before.path.length_mm(), after.path.length_mm()) > least_arm_mm;
}

}  // namespace

BatchReader::BatchReader(gcode::Reader& reader, std::size_t least_lines, const SmoothOptions& options)
    : reader_(reader), least_lines_(least_lines) {
    double finest_mm = options.tolerance_mm;
    for (const auto& entry : options.tool_tolerance_mm) finest_mm = std::min(finest_mm, entry.second);
    sagitta_mm_ = budget::input_chords_mm(finest_mm);
}

bool BatchReader::fill(Batch& batch) {
    constexpr std::size_t most_extra_lines = 6000;
    constexpr double most_bytes = 1 << 21;
    constexpr double bytes_per_chord = 24;  // about what a line would take
    batch.drafts.clear();
    batch.size = 0;
    batch.storage.reserve(least_lines_ + most_extra_lines);
    for (double bytes = 0; batch.size < least_lines_ + most_extra_lines && bytes < most_bytes; ++batch.size) {
        if (batch.size == batch.storage.size()) batch.storage.emplace_back();
        gcode::Block& block = batch.storage[batch.size];
        // Storage that once held a very long line is not kept for ever.
        if (block.text.capacity() > 1024) std::string().swap(block.text);
        if (carried_) {
            block = std::move(*carried_);
            carried_.reset();
        } else if (!reader_.next(block)) {
            break;
        }
        bytes += static_cast<double>(block.text.size());
        if (block.is_fittable()) bytes += bytes_per_chord * place::chords_to_fit(block.path, sagitta_mm_);
        if (batch.size >= least_lines_ && is_natural_break(batch.storage[batch.size - 1], block)) {
            carried_ = block;
            break;
        }
    }
    return batch.size > 0;
}

}  // namespace hodo::post
