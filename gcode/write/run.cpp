#include "gcode/write/run.hpp"

#include <algorithm>
#include <limits>

namespace hodo::gcode {
namespace {

/// The rates of filament per millimetre that all moves of a run so far may have been meant to have.
class FlowRange {
public:
    /// Narrows the range to suit `cut`; false if nothing would be left of it.
    bool admit(const Block& cut) {
        // Slicers round E to four decimals or more and lengths to three, and a width may vary by a twentieth.
        constexpr double extrusion_noise_mm = 1e-4, length_noise_mm = 0.0015, spread = 0.025;
        double low = 0, high = 0;
        if (cut.extrusion_mm > 0) {
            const double length_mm = cut.path.length_mm();
            const double noise_mm = std::min(extrusion_noise_mm, cut.extrusion_mm / 2);
            low = (1 - spread) * (cut.extrusion_mm - noise_mm) / (length_mm + length_noise_mm);
            high = (1 + spread) * (cut.extrusion_mm + noise_mm) /
                   std::max(length_mm - length_noise_mm, length_mm / 4);
        } else if (cut.path.shape == Segment::Shape::line && cut.path.from == cut.path.to) {
            return true;
        }
        low_ = std::max(low_, low);
        high_ = std::min(high_, high);
        return low_ <= high_;
    }

private:
    double low_ = 0;
    double high_ = std::numeric_limits<double>::infinity();
};

/// A fittable line can change no other mode that matters.
bool continues(const Block& first, const Block& next) {
    return next.is_fittable() && next.after.feed_word == first.after.feed_word &&
           next.after.power == first.after.power && next.after.feed_has_point == first.after.feed_has_point &&
           next.after.feed_in_doubt == first.after.feed_in_doubt &&
           next.trailing_comment() == first.trailing_comment();
}

}  // namespace

bool motion_is_restated(std::span<const Block> following, bool is_restated_after) {
    for (const Block& block : following) {
        if (block.wording.reliance == Wording::Reliance::hidden) return false;
        if (block.wording.reliance == Wording::Reliance::plain_move || block.wording.states_motion ||
            !block.after.in_arc_mode())
            return true;
    }
    return is_restated_after;
}

std::vector<Run> find_runs(std::span<const Block> blocks, bool is_restated_after) {
    std::vector<Run> runs;
    for (std::size_t first = 0; first < blocks.size();) {
        if (!blocks[first].is_fittable()) {
            ++first;
            continue;
        }
        FlowRange flow;
        flow.admit(blocks[first]);
        std::size_t end = first + 1, end_before = first;
        for (std::size_t next = end; next < blocks.size(); ++next) {
            if (blocks[next].kind == Block::Kind::blank) continue;
            if (!continues(blocks[first], blocks[next]) || !flow.admit(blocks[next])) break;
            end_before = end;
            end = next + 1;
        }
        const bool keeps_last =
            blocks[end - 1].after.in_arc_mode() && !motion_is_restated(blocks.subspan(end), is_restated_after);
        if (const std::size_t size = (keeps_last ? end_before : end) - first; size > 0)
            runs.push_back(blocks.subspan(first, size));
        first = end;
    }
    return runs;
}

}  // namespace hodo::gcode
