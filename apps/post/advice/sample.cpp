#include "apps/post/advice/sample.hpp"

#include <algorithm>
#include <utility>

namespace hodo::post {
namespace {

/// The sample is smoothed up to five times, which must stay within a fifth of the program's own time.
constexpr std::int64_t program_per_sample = 40;
constexpr std::int64_t least_sample_bytes = 4'000;  // about 150 moves
constexpr std::int64_t most_sample_bytes = 200'000;
constexpr std::int64_t least_stretch_bytes = 1'300;
constexpr std::int64_t most_stretches = 16;

/// Whether later lines are read otherwise, apart from what a move sets.
bool changes_reading(const gcode::Block& block) {
    gcode::Modes modes = block.before;
    modes.motion = block.after.motion;
    modes.feed_word = block.after.feed_word;
    modes.feed_has_point = block.after.feed_has_point;
    modes.power = block.after.power;
    modes.plane = block.after.plane;
    return modes != block.after;
}

bool is_barred_from_afar(gcode::Obstacle obstacle) {
    using enum gcode::Obstacle;
    return obstacle == subprogram || obstacle == fenced || obstacle == cutter_compensation ||
           obstacle == transformed || obstacle == unknown_modes;
}

}  // namespace

SampleBuilder::SampleBuilder(std::int64_t program_bytes) {
    const std::int64_t sample_bytes =
        program_bytes <= 2 * least_sample_bytes
            ? 2 * least_sample_bytes
            : std::clamp(program_bytes / program_per_sample, least_sample_bytes, most_sample_bytes);
    const std::int64_t stretches = std::min(sample_bytes / least_stretch_bytes, most_stretches);
    period_bytes_ = program_bytes / stretches;
    stretch_bytes_ = sample_bytes / stretches;
    next_start_ = (period_bytes_ - stretch_bytes_) / 2;
    spare_bytes_ = sample_bytes;
}

void SampleBuilder::add(const gcode::Block& block) {
    using Kind = gcode::Block::Kind;
    const auto bytes = std::ssize(block.text);
    const bool is_cut = block.kind == Kind::cut;
    if (!is_whole()) {
        if (read_bytes_ >= next_start_) {
            owed_bytes_ = stretch_bytes_;
            next_start_ += period_bytes_;
        }
        read_bytes_ += bytes;
        if (owed_bytes_ <= 0 || bytes > stretch_bytes_) return skip(block);
        owed_bytes_ -= bytes;
        if (is_cut && is_barred_from_afar(block.obstacle)) {
            ++barred_cuts_;
            return skip(block);
        }
        write_setters();
    }
    text_ += block.text;
    climbs_ = climbs_ || (is_cut && (block.path.from.array() != block.path.to.array()).all());
}

void SampleBuilder::skip(const gcode::Block& block) {
    using Kind = gcode::Block::Kind;
    if (block.kind == Kind::blank || block.kind == Kind::comment) return;
    const bool moves = block.kind == Kind::cut || block.kind == Kind::rapid;
    // The opening commands set much that no block shows, such as a laser's mode and a printer's limits.
    const bool opens = !moves && 2 * spare_bytes_ > least_sample_bytes && read_bytes_ < period_bytes_;
    if ((opens || changes_reading(block) || (!moves && block.before.plane != block.after.plane)) &&
        spare_bytes_ > std::ssize(block.text)) {
        const auto size_before = std::ssize(text_);
        write_setters();
        text_ += block.text;
        spare_bytes_ -= std::ssize(text_) - size_before;
        return;
    }
    const Segment& path = block.path;
    const std::array sets{path.from.x() != path.to.x(), path.from.y() != path.to.y(),
                          path.from.z() != path.to.z(), block.before.motion != block.after.motion,
                          block.before.feed_word != block.after.feed_word};
    for (std::size_t k = 0; k < sets.size(); ++k) {
        if (!sets[k]) continue;
        setters_[k].line = block.line;
        setters_[k].text = block.text;
    }
}

void SampleBuilder::write_setters() {
    std::ranges::sort(setters_, {}, &Setter::line);
    std::int64_t written_line = 0;
    for (Setter& setter : setters_) {
        if (setter.line > written_line) text_ += setter.text;
        written_line = std::exchange(setter.line, 0);
    }
}

}  // namespace hodo::post
