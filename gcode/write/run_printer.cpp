#include <algorithm>
#include <cmath>
#include <numbers>

#include "gcode/language/language.hpp"
#include "gcode/write/run.hpp"
#include "gcode/write/run_text.hpp"

namespace hodo::gcode {
namespace {

bool extrudes(Run run) {
    return std::ranges::any_of(run, [](const Block& block) { return block.extrusion_mm > 0; });
}

/// Half of what the target allows, and never more than rounding to four decimals of an inch must give.
double allowed_mismatch_mm(const Controller& controller, const Modes& modes) {
    return std::min(controller.radius_mismatch_limit_mm(modes.unit) / 2, 0.0036);
}

/// Whether a new arc, as printed, keeps well clear of all that the target refuses or takes for a full circle.
bool is_sound(const Segment& arc, const Dialect& dialect, const Modes& modes, int decimals) {
    const Controller& controller = dialect.controller;
    const auto [u, v, w] = axes_of(arc.plane);
    const double step_mm =
        modes.mm_per_unit() * step_in_units(std::max(decimals, controller.decimals(modes.unit)));
    const double radius_mm = arc.radius_to_mm(arc.from);
    const Vec3 chord = arc.to - arc.from;
    const double sag_mm = radius_mm * (1 - std::cos(arc.sweep_rad / 2));
    if (modes.motion == MotionMode::three_point ? sag_mm < least_three_point_sag_steps * step_mm
                                                : controller.keeps_plane && arc.plane != modes.plane)
        return false;
    return controller.arcs && (std::abs(chord[w]) < 1e-9 || dialect.takes_helices) &&
           std::abs(arc.radius_to_mm(arc.to) - radius_mm) <= allowed_mismatch_mm(controller, modes) + 1e-9 &&
           radius_mm >= 0.9 * controller.min_radius_mm && radius_mm <= 1.1 * controller.max_radius_mm &&
           chord[u] * chord[u] + chord[v] * chord[v] >= 25 * step_mm * step_mm &&
           std::abs(arc.sweep_rad) >= 5e-4 && std::abs(arc.sweep_rad) <= 1.5 * std::numbers::pi;
}

/// The modes without those that the Writer restores.
Modes lasting(Modes modes) {
    modes.motion = MotionMode::unknown;
    modes.plane.reset();
    modes.feed_word = 0;
    modes.plane_is_stated = modes.feed_has_point = false;
    return modes;
}

}  // namespace

RunPrinter::RunPrinter(const Controller& controller, const Survey& survey, int decimals)
    : dialect_(controller, survey), decimals_(std::min(decimals, max_decimals - 1)) {}

int RunPrinter::decimals_for(const Modes& modes) const {
    return decimals_ >= 0 ? decimals_ : dialect_.controller.decimals(modes.unit);
}

RunRules RunPrinter::run_rules(bool drops_comments, bool may_slow) const {
    return {.comments_may_differ = drops_comments,
            .points_may_differ = dialect_.controller.integers == Integers::units,
            .planes_may_differ = !dialect_.controller.keeps_plane,
            .isolates_retraced = may_slow,
            .feeds_may_differ = dialect_.controller.language == Language::iso};
}

BlockRules RunPrinter::rules_for(Run run) const {
    const Controller& controller = dialect_.controller;
    const Modes& modes = run.front().after;
    const bool is_incremental = modes.distance == Distance::incremental;
    const double step = step_in_units(decimals_for(modes));

    BlockRules rules;
    if (is_incremental) rules.grid.origin = run.front().path.from;
    for (int axis = 0; axis < 3; ++axis) rules.grid.step_mm[axis] = step * modes.mm_per_unit(axis);
    rules.centre_step_mm = step * modes.mm_per_unit();
    rules.absolute_centres = modes.centres == Distance::absolute;
    rules.helices = dialect_.takes_helices;
    rules.min_radius_mm = controller.min_radius_mm;
    rules.max_radius_mm = controller.max_radius_mm;
    rules.max_radius_mismatch_mm = allowed_mismatch_mm(controller, modes);
    rules.chording = controller.chording.at_feed(run.front().feed_mm_min);

    const bool is_settled = modes.takes_curves();
    const bool keeps_plane = dialect_.is_lathe || controller.keeps_plane;
    const auto is_free = [&](Plane plane) {
        const auto [u, v, w] = axes_of(plane);
        return is_settled && modes.plane && (!keeps_plane || plane == modes.plane) &&
               ((is_incremental && !rules.absolute_centres) || (modes.knows(u) && modes.knows(v)));
    };
    const bool has_centres = rules.absolute_centres
                                 ? dialect_.takes_absolute_centres && modes.x_mode == XMode::radius
                                 : modes.centres == Distance::incremental || dialect_.may_state_centres;
    const bool has_arcs = controller.arcs && has_centres && (!is_incremental || controller.incremental_arcs);
    const bool has_three_point_arcs = controller.arcs && is_settled && !dialect_.is_lathe &&
                                      modes.x_mode == XMode::radius && modes.knows(0) && modes.knows(1) &&
                                      modes.knows(2);
    for (const Plane plane : {Plane::xy, Plane::zx, Plane::yz}) {
        const auto index = static_cast<std::size_t>(plane);
        rules.three_point_planes[index] =
            has_three_point_arcs && needs_three_points(controller, modes, plane);
        rules.arc_planes[index] =
            rules.three_point_planes[index] ||
            (has_arcs && controller.takes_arcs_in(plane, modes.plane) && is_free(plane));
    }

    // Filament would be spread by the curve's parameter, not by its length.
    const bool suits_splines = is_settled && modes.x_mode == XMode::radius &&
                               modes.feed_mode == FeedMode::per_minute &&
                               !(dialect_.is_printer && extrudes(run));
    const bool suits_form = controller.spline_form == SplineForm::g5
                                ? is_free(Plane::xy)
                                : !is_incremental && !run.front().wording.states_power;
    if (suits_splines && suits_form) rules.splines = controller.splines;
    return rules;
}

ExtraAxes RunPrinter::extra_steps_for(Run run) const {
    const Modes& modes = run.front().after;
    ExtraAxes steps{};
    for (int axis = 0; axis < extra_axis_count; ++axis)
        steps[axis] =
            step_in_units(dialect_.controller.is_angle(axis) ? angle_decimals() : decimals_for(modes)) *
            extra_axis_unit(dialect_.controller, modes, axis);
    return steps;
}

PrintedRun RunPrinter::print(Run run, std::span<const NewBlock> blocks) const {
    PrintedRun printed;
    syntax_of(dialect_.controller.language)
        .print(dialect_, run, blocks, decimals_for(run.front().after), printed);
    return printed;
}

std::vector<Block> RunPrinter::read_back(Run run, const PrintedRun& printed) const {
    // The text may count only on what the Writer will provide.
    Modes start = run.front().before, end = run.back().after;
    start.motion = MotionMode::unknown;
    if (!printed.needs_plane) start.plane.reset();
    if (!printed.needs_feed) start.feed_word = 0;
    if (dialect_.may_state_centres && printed.needs_centres && start.centres == Distance::unknown)
        start.centres = end.centres = Distance::incremental;
    const std::unique_ptr<BlockReader> reader =
        syntax_of(dialect_.controller.language).reader_at(dialect_, run, start);

    const std::string_view text = printed.text;
    const bool must_extrude = dialect_.is_printer && extrudes(run);
    const auto is_sound_cut = [&](const Block& cut) {
        return is_compared_by_path(cut) && (!must_extrude || cut.extrusion_mm > 0) &&
               (cut.path.shape != Segment::Shape::arc ||
                is_sound(cut.path, dialect_, cut.after, decimals_for(end)));
    };
    std::vector<Block> cuts;
    cuts.reserve(text.size() / 16 + 2);
    cuts.emplace_back();
    Modes left = start;
    auto kept = printed.kept_offsets.begin();
    for (std::size_t at = 0, stop = 0, begun = 0; at < text.size();
         at = stop + (text.substr(stop).starts_with("\r\n") ? 2 : 1)) {
        for (stop = at; stop < text.size() && text[stop] != '\n' && text[stop] != '\r';) ++stop;
        Block& block = cuts.back();
        reader->read(text.substr(at, stop - at), run.front().line, block);
        left = block.after;
        if (block.kind == Block::Kind::blank || block.kind == Block::Kind::spline_data || block.incidental)
            continue;
        if (block.kind != Block::Kind::cut) return {};
        const bool is_kept = kept != printed.kept_offsets.end() && *kept <= stop;
        if (is_kept) ++kept;
        if (!block.path_known || block.after.power != end.power ||
            (block.after.feed_word > 0) != (end.feed_word > 0) || !(is_kept || is_sound_cut(block)))
            block.obstacle = Obstacle::refused;
        block.text = text.substr(begun, stop + 1 - begun);
        begun = stop + 1;
        cuts.emplace_back();
    }
    cuts.pop_back();

    if (cuts.empty()) return {};
    if (dialect_.controller.keeps_plane && changes_plane(run.front()) &&
        !(left.plane_is_stated && left.plane == end.plane))
        return {};
    constexpr double same_mm = 1e-7;  // what nine decimals of an inch can miss
    const auto is_same = [](double a, double b) { return std::abs(a - b) <= same_mm; };
    if (lasting(left) != lasting(end) ||
        !std::ranges::equal(cuts.back().extra_to, run.back().extra_to, is_same) ||
        (cuts.back().path.to - run.back().path.to).cwiseAbs().maxCoeff() > same_mm ||
        std::abs(cuts.back().extruder_mm - run.back().extruder_mm) > 10 * same_mm)
        return {};
    return cuts;
}

}  // namespace hodo::gcode
