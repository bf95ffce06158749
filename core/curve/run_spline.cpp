#include "core/curve/run_spline.hpp"

#include <hodo/hermite.hpp>

#include <algorithm>

#include "core/fit/section_fit.hpp"

namespace hodo::curve {
namespace {

G2Point knot_on(const Segment& arc, double t) {
    G2Point knot{arc.point_at(t), arc.tangent_at(t), arc.centre - arc.point_at(t)};
    const int normal = axes_of(arc.plane).normal;
    knot.curvature[normal] = 0;
    knot.curvature *= (1 - knot.tangent[normal] * knot.tangent[normal]) / knot.curvature.squaredNorm();
    return knot;
}

/// Equal spans of an arc or a helix, as few as keep close to it. They are all alike, so one is measured.
void append_arc(const Segment& arc, double source, const FitOptions& fit, Spline& spline) {
    constexpr double most_sweep_rad = 0.8;  // beyond it the schemes lose their accuracy
    constexpr int most_spans = 4096;
    const double length_mm = arc.length_mm();
    std::vector<PhPiece> curves;
    const auto interpolates = [&](int span, int spans) {
        curves.clear();
        return try_interpolate(fit.method,
                               hermite_data_between(knot_on(arc, 1.0 * span / spans),
                                                    knot_on(arc, (span + 1.0) / spans), length_mm / spans),
                               curves);
    };
    const auto is_close = [&](const PhPiece& curve) {
        const double off_mm = arc.radius_to_mm(curve.point_at(0.4)) - arc.radius_to_mm(arc.from);
        return std::abs(off_mm) <= budget::spline_to_faired * fit.tolerance_mm +
                                       std::abs(arc.radius_to_mm(arc.to) - arc.radius_to_mm(arc.from));
    };
    int spans = 1 + static_cast<int>(std::abs(arc.sweep_rad) / most_sweep_rad);
    while (spans < most_spans && interpolates(0, spans) && !std::ranges::all_of(curves, is_close)) spans *= 2;
    for (int span = 0; span < spans && (span == 0 ? !curves.empty() : interpolates(span, spans)); ++span)
        for (std::size_t k = 0; k < curves.size(); ++k) {
            const auto source_at = [&](std::size_t piece) {
                return source +
                       (span + static_cast<double>(piece) / static_cast<double>(curves.size())) / spans;
            };
            const bool is_corner =
                span == 0 && k == 0 &&
                (spline.empty() || !spline.back().curve.tangent_at(1).isApprox(arc.tangent_at(0), 1e-9));
            spline.push_back({curves[k], source_at(k), source_at(k + 1), is_corner});
        }
}

Spline own_curve(std::span<const Segment> moves, const Section& section, const FitOptions& fit) {
    Spline spline;
    for (std::size_t k = section.first; k < section.end; ++k) {
        const auto source = static_cast<double>(k);
        if (moves[k].shape == Segment::Shape::arc) append_arc(moves[k], source, fit, spline);
        if (moves[k].shape == Segment::Shape::line)
            spline.push_back({PhPiece::line(moves[k].from, moves[k].to), source, source + 1, true});
    }
    return spline;
}

/// Builds the curves of runs that lie on one surface.
void add_curves(std::span<const RunPath> runs, std::span<RunSpline> splines, ForEach for_each) {
    struct Task {
        const RunPath* run;
        SectionSpline* part;
        std::optional<std::size_t> pass;
    };
    std::vector<Task> tasks;
    std::vector<fair::Pass> passes;
    for (std::size_t k = 0; k < runs.size(); ++k)
        for (SectionSpline& part : splines[k].parts) {
            const Options& options = runs[k].options;
            if (options.estimate != Estimate::none) tasks.push_back({&runs[k], &part});
            if (options.estimate != Estimate::faired || !part.section.track) continue;
            tasks.back().pass = passes.size();
            passes.emplace_back(part.section.track->line(), options, splines[k].errors);
        }
    const std::vector<fair::FairedPass> faired = fair::faired(passes, for_each);
    for_each(tasks.size(), [&](std::size_t k) {
        const auto& [run, part, pass] = tasks[k];
        const std::optional<Track>& track = part->section.track;
        if (pass)
            part->curve = fair::spline_through(faired[*pass], passes[*pass]);
        else
            part->curve.pieces = track ? fit::fit_section(track->line(), run->options.fit)
                                       : own_curve(run->moves, part->section, run->options.fit);
    });
}

std::vector<RunSpline> divided(std::span<const RunPath> runs, ForEach for_each) {
    std::vector<RunSpline> splines(runs.size());
    for_each(runs.size(), [&](std::size_t k) {
        splines[k].moves = runs[k].moves;
        for (Section& section : sections_of(runs[k].moves, runs[k].options))
            splines[k].parts.push_back({std::move(section)});
    });
    return splines;
}

std::map<int, fair::InputErrors> errors_of_faired(std::span<const RunPath> runs,
                                                  std::span<const RunSpline> splines) {
    std::map<int, std::vector<const fit::Polyline*>> passes;
    for (std::size_t k = 0; k < runs.size(); ++k)
        for (const SectionSpline& part : splines[k].parts)
            if (runs[k].options.estimate == Estimate::faired && part.section.track)
                passes[runs[k].tool].push_back(&part.section.track->line());
    std::map<int, fair::InputErrors> errors;
    for (const auto& [tool, own] : passes) errors[tool] = fair::errors_of(own);
    return errors;
}

}  // namespace

std::size_t RunSpline::piece_count() const {
    std::size_t count = 0;
    for (const SectionSpline& part : parts) count += part.curve.pieces.size();
    return count;
}

Spline RunSpline::pieces() const {
    Spline spline;
    spline.reserve(piece_count());
    for (const auto& [section, curve] : parts)
        if (section.track)
            fit::append_along_path(section.track->section(), curve.pieces, static_cast<double>(section.first),
                                   spline);
        else
            spline.insert(spline.end(), curve.pieces.begin(), curve.pieces.end());
    return spline;
}

std::map<int, fair::InputErrors> errors_by_tool(std::span<const RunPath> runs) {
    std::vector<RunPath> faired(runs.begin(), runs.end());
    for (RunPath& run : faired) run.options.estimate = Estimate::faired;
    return errors_of_faired(faired, divided(faired, one_by_one));
}

std::vector<RunSpline> splines_of(std::span<const RunPath> runs, ForEach for_each) {
    std::vector<RunSpline> splines = divided(runs, for_each);
    std::map<int, fair::InputErrors> errors = errors_of_faired(runs, splines);
    for (std::size_t k = 0; k < runs.size(); ++k) splines[k].errors = errors[runs[k].tool];
    for (std::size_t first = 0, end = 1; first < runs.size(); first = end++) {
        while (end < runs.size() && runs[end].tool == runs[first].tool &&
               runs[end].frame == runs[first].frame)
            ++end;
        add_curves(runs.subspan(first, end - first), std::span(splines).subspan(first, end - first),
                   for_each);
    }
    return splines;
}

}  // namespace hodo::curve
