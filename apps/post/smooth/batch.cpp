#include "apps/post/smooth/batch.hpp"

namespace hodo::post {
namespace {

constexpr double bytes_per_point = 24;  // about what a line would take

/// No block of ours would reach from `before` into `after`.
bool is_natural_break(const gcode::Block& before, const gcode::Block& after) {
    constexpr double least_arm_mm = 0.1;
    if (before.kind == gcode::Block::Kind::blank || after.kind == gcode::Block::Kind::blank) return false;
    if (!before.is_fittable() || !after.is_fittable()) return true;
    return before.path.tangent_at(1).dot(after.path.tangent_at(0)) < 0.5 &&
           std::min(before.path.length_mm(), after.path.length_mm()) > least_arm_mm;
}

}  // namespace

BatchReader::BatchReader(gcode::Reader& reader, const Settings& settings)
    : reader_(reader), unbends_arcs_(settings.unbends_arcs()) {
    const SmoothOptions& options = settings.options;
    double finest_mm = options.tolerance_mm;
    for (const auto& entry : options.tool_tolerance_mm) finest_mm = std::min(finest_mm, entry.second);
    sagitta_mm_ = budget::input_chords_mm(finest_mm);
    // Time lost in one place can only be made up within its batch.
    if (settings.guards_time()) least_lines_ = 6000;
    if (options.goal == Goal::compact) return;
    // Passes are neighbours only within a batch, so it should hold dozens of them.
    least_lines_ = 16000;
    most_bytes_ *= 2;
    const fair::Sampling sampling = fair::sampling_for(
        options.goal == Goal::smooth ? fair::Purpose::motion : fair::Purpose::surface, finest_mm);
    bytes_per_mm_ = bytes_per_point / sampling.spacing_mm;
    most_sampled_mm_ = sampling.most_per_chord * sampling.spacing_mm;
}

bool BatchReader::fill(Batch& batch) {
    constexpr std::size_t most_extra_lines = 6000;

    batch.drafts.clear();
    batch.size = 0;
    batch.storage.reserve(least_lines_ + most_extra_lines + 1);
    batch.motion_is_restated = unbends_arcs_;
    for (double bytes = 0;; ++batch.size) {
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
        const bool is_full = batch.size >= least_lines_ + most_extra_lines || bytes >= most_bytes_;
        bytes += static_cast<double>(block.text.size());
        if (block.is_fittable())
            bytes += bytes_per_point * place::chords_to_fit(block.path, sagitta_mm_) +
                     bytes_per_mm_ * std::min((block.path.to - block.path.from).norm(), most_sampled_mm_);
        if (!is_full &&
            !(batch.size >= least_lines_ && is_natural_break(batch.storage[batch.size - 1], block)))
            continue;
        // An arc can only become lines once it is known that no later line needs its G2 or G3.
        batch.motion_is_restated = unbends_arcs_ && gcode::motion_is_restated({&block, 1}, false);
        const bool waits = unbends_arcs_ && !batch.motion_is_restated && block.before.in_arc_mode() &&
                           batch.size < least_lines_ + 2 * most_extra_lines && bytes < 2 * most_bytes_;
        if (!waits) {
            carried_ = block;
            break;
        }
        batch.motion_is_restated = true;
    }
    return batch.size > 0;
}

}  // namespace hodo::post
