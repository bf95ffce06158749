#include "apps/post/advice/sample.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/text/numbers.hpp"

namespace hodo::post {
namespace {

// These are for all trials together. A move takes about 25 bytes.
constexpr std::int64_t program_per_trials = 8;
constexpr std::int64_t least_tried_bytes = 20'000;
constexpr std::int64_t most_tried_bytes = 400'000;

constexpr std::int64_t fewest_stretches = 3;
/// More would be too short to hold the passes that roughness is measured across.
constexpr std::int64_t most_stretches = 5;
constexpr std::int64_t opening_bytes = 2'000;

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

/// The words that put each known axis where `block` starts.
std::string start_of(const gcode::Block& block) {
    const gcode::Modes& modes = block.before;
    std::string words;
    const auto add_word = [&](char letter, double value) {
        words += std::string{' ', letter} + with_decimals(value, 5);
    };
    for (int axis = 0; axis < 3; ++axis)
        if (modes.knows(axis)) add_word("XYZ"[axis], block.path.from[axis] / modes.mm_per_unit(axis));
    for (int axis = 0; axis < extra_axis_count; ++axis)
        if (modes.knows_extra(axis))
            add_word(extra_axis_letters[axis],
                     block.extra_from[axis] / (is_rotary_axis(axis) ? 1 : modes.mm_per_unit()));
    return words;
}

}  // namespace

SampleBuilder::SampleBuilder(std::int64_t program_bytes, int trials) {
    const std::int64_t least_bytes = least_tried_bytes / trials;
    const std::int64_t sample_bytes =
        program_bytes <= 2 * least_bytes
            ? 2 * least_bytes
            : std::clamp(program_bytes / program_per_trials / trials, least_bytes, most_tried_bytes / trials);
    const std::int64_t stretches = std::min(fewest_stretches * sample_bytes / least_bytes, most_stretches);
    period_bytes_ = program_bytes / stretches;
    stretch_bytes_ = sample_bytes / stretches;
    next_start_ = (period_bytes_ - stretch_bytes_) / 2;
    spare_bytes_ = opening_bytes + sample_bytes / 2;
}

void SampleBuilder::note(const gcode::Block& block) {
    constexpr double tiny_radius_mm = 1;
    const Segment& path = block.path;
    feed_s_ += block.dwell_s;
    if (block.kind == gcode::Block::Kind::rapid) rapids_mm_ += path.length_mm();
    if (block.kind != gcode::Block::Kind::cut) return;
    doubts_units_ = doubts_units_ || block.after.unit_in_doubt;
    is_in_inches_ = block.after.unit == gcode::LengthUnit::inch && !block.after.unit_in_doubt;
    if (block.feed_mm_min > 0) feed_s_ += 60 * path.length_mm() / block.feed_mm_min;
    const int normal = axes_of(path.plane).normal;
    if (path.shape == Segment::Shape::arc && path.from[normal] != path.to[normal] &&
        path.radius_to_mm(path.from) < tiny_radius_mm)
        ++tiny_helices_;
}

void SampleBuilder::add(const gcode::Block& block) {
    using Kind = gcode::Block::Kind;
    const auto bytes = std::ssize(block.text);
    const bool is_cut = block.kind == Kind::cut;
    note(block);
    if (!is_whole()) {
        if (read_bytes_ >= next_start_) {
            owed_bytes_ = stretch_bytes_;
            // By the golden ratio, so that the stretches do not fall on the same part of like passes.
            offset_share_ = std::fmod(offset_share_ + std::numbers::phi, 1);
            next_start_ = ++periods_ * period_bytes_ +
                          std::llround(offset_share_ * static_cast<double>(period_bytes_ - stretch_bytes_));
        }
        read_bytes_ += bytes;
        if (owed_bytes_ <= 0 || bytes > stretch_bytes_) return skip(block);
        owed_bytes_ -= bytes;
        if (is_cut && is_barred_from_afar(block.obstacle)) {
            ++barred_cuts_;
            return skip(block);
        }
    }
    append(block);
    climbs_ = climbs_ || (is_cut && (block.path.from.array() != block.path.to.array()).all());
}

void SampleBuilder::skip(const gcode::Block& block) {
    using Kind = gcode::Block::Kind;
    if (block.kind == Kind::blank || block.kind == Kind::comment) return;
    const bool moves = block.kind == Kind::cut || block.kind == Kind::rapid;
    // The opening commands set much that no block shows, such as a laser's mode and a printer's limits.
    const bool opens = !moves && read_bytes_ < period_bytes_ && std::ssize(text_) < opening_bytes;
    if ((opens || changes_reading(block)) && spare_bytes_ > std::ssize(block.text)) {
        const auto size_before = std::ssize(text_);
        append(block);
        spare_bytes_ -= std::ssize(text_) - size_before;
    } else {
        has_skipped_moves_ = true;
    }
}

void SampleBuilder::append(const gcode::Block& block) {
    if (has_skipped_moves_) catch_up_with(block);
    has_skipped_moves_ = false;
    text_ += block.text;
    plane_ = block.after.plane;
}

/// Writes what the skipped lines would have left: the position, plane, motion mode and feed.
void SampleBuilder::catch_up_with(const gcode::Block& block) {
    constexpr std::array plane_lines{"G17\n", "G18\n", "G19\n"};
    const gcode::Modes& modes = block.before;
    if (const std::string start = start_of(block);
        modes.distance == gcode::Distance::absolute && !start.empty())
        text_ += "G0" + start + '\n';
    if (modes.plane && modes.plane != plane_) text_ += plane_lines.at(static_cast<std::size_t>(*modes.plane));
    if (modes.feed_word > 0) text_ += 'F' + with_decimals(modes.feed_word, 5) + '\n';
    if (block.kind != gcode::Block::Kind::cut || block.wording.states_motion) {
        if (modes.motion == gcode::MotionMode::line) text_ += "G1\n";
        return;
    }
    // An arc's code cannot stand alone, so it goes in front of the move.
    text_ += modes.motion == gcode::MotionMode::clockwise           ? "G2 "
             : modes.motion == gcode::MotionMode::counter_clockwise ? "G3 "
                                                                    : "G1\n";
}

}  // namespace hodo::post
