#include "core/target/block_rules.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hodo {

int ArcChording::chords(double radius_mm, double sweep_rad, double rise_mm) const {
    const double flat_mm = std::abs(sweep_rad) * radius_mm;
    double count = 1;
    switch (rule) {
        case Rule::exact:
            return 0;
        case Rule::by_sagitta:
            if (2 * radius_mm > sagitta_mm)
                count = flat_mm / (2 * std::sqrt(sagitta_mm * (2 * radius_mm - sagitta_mm)));
            break;
        case Rule::by_length_range: {
            const double by_angle = std::ceil(chords_per_turn * std::abs(sweep_rad) / (2 * std::numbers::pi));
            count = std::max({std::floor(flat_mm / max_chord_mm), by_angle, 1.0});
            if (flat_mm > count * max_chord_mm) count = std::ceil(flat_mm / max_chord_mm);
            if (flat_mm < count * min_chord_mm) count = flat_mm / min_chord_mm;
            break;
        }
        case Rule::by_length:
            count = std::hypot(flat_mm, rise_mm) / max_chord_mm;
            break;
    }
    return static_cast<int>(std::clamp(count, 1.0, 4e6));
}

int ArcChording::chords(const Segment& arc) const {
    return chords(arc.radius_to_mm(arc.from), arc.sweep_rad, (arc.to - arc.from)[axes_of(arc.plane).normal]);
}

}  // namespace hodo
