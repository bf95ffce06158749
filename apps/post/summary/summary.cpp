#include "apps/post/summary/summary.hpp"

#include <hodo/curvature.hpp>

#include <algorithm>

#include "apps/post/advice/advice.hpp"
#include "apps/post/summary/verdict.hpp"
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"
#include "feedrate/explain/what_if.hpp"

namespace hodo::post {
namespace {

void take_cycle(const feedrate::CycleFigures& cycle, ProgramFigures& figures) {
    figures.seconds = cycle.seconds;
    figures.planner_blocks = cycle.planner_blocks;
    if (const std::optional<feedrate::VibrationLevel> vibration = cycle.vibration()) {
        figures.vibration_rms_um = vibration->rms_um;
        figures.vibration_peak_um = vibration->peak_um;
    }
}

/// A mean can hide the one frequency that a machine rings at.
void note_bands(const std::array<feedrate::CycleFigures, 2>& cycles, const Machine& machine,
                SmoothResult& result) {
    constexpr double noticed_ratio = 1.05, noticed_um = 0.05;
    const std::optional<feedrate::VibrationLevel> before = cycles[0].vibration(),
                                                  after = cycles[1].vibration();
    if (!before || !after || after->rms_um > noticed_ratio * before->rms_um) return;
    const std::vector<double> centres_hz = feedrate::band_centres_hz(machine.resonance);
    std::vector<std::string> rises;
    for (std::size_t band = 0; band < centres_hz.size(); ++band) {
        const double was_um = before->bands_rms_um[band], is_um = after->bands_rms_um[band];
        if (is_um > noticed_ratio * was_um + noticed_um)
            rises.push_back("by " + plain_number(100 * (is_um / was_um - 1), 0) + "% around " +
                            plain_number(centres_hz[band], 0) + " Hz");
    }
    if (!rises.empty())
        add_note(result,
                 {"band_rises", "the mean hides that the modelled vibration rises " + joined(rises, " and ") +
                                    "; if your machine rings there, say so with `resonance`"});
}

}  // namespace

Summary::Summary(const Settings& settings)
    : settings_(settings),
      result_{.controller = std::string(settings.job.controller.name),
              .controller_origin = settings.job.controller_origin,
              .planner_is_modelled = settings.job.model.planner != PlannerModel::generic,
              .input = {.bytes = settings.job.survey.bytes},
              .warnings = settings.job.warnings,
              .notes = settings.job.notes,
              .note_codes = settings.job.note_codes,
              .goal = settings.options.goal,
              .controller_is_known = settings.job.controller_is_known},
      input_cycle_(settings.job.model, settings.options.measure_quality),
      output_cycle_(settings.job.model, settings.options.measure_quality),
      tools_(settings),
      feed_notes_(settings),
      caveat_(settings.job.model.machine),
      surface_(settings.job.survey.extrudes),
      sample_(settings.job.survey.text_bytes, most_trials_for(settings.options)) {}

void Summary::add_original(const gcode::Block& block) {
    if (block.kind == gcode::Block::Kind::cut) ++result_.input.cuts;
    feed_notes_.add_original(block);
    caveat_.add(block);
    if (settings_.options.measure_quality) surface_.add_original(block);
    if (settings_.options.advise) sample_.add(block);
}

void Summary::add_changed(const gcode::Block& block) {
    if (block.kind == gcode::Block::Kind::cut) ++result_.output.cuts;
    if (settings_.options.measure_quality) surface_.add_changed(block);
}

void Summary::leave_alone(const Reason& reason, std::int64_t line) {
    constexpr std::size_t most_places = 100;
    auto entry = std::ranges::find(result_.left_alone, reason.text, &LeftAlone::reason);
    if (entry == result_.left_alone.end())
        entry = result_.left_alone.insert(
            entry, {.reason = std::string(reason.text), .code = std::string(reason.code)});
    ++entry->cuts;
    if (!entry->places.empty() && entry->places.back().last + 1 == line)
        entry->places.back().last = line;
    else if (entry->places.size() < most_places)
        entry->places.push_back({line, line});
}

void Summary::add_copy(const gcode::Block& block) {
    if (block.kind == gcode::Block::Kind::cut) leave_alone(reason_for_copy(block), block.line);
    add_original(block);
    add_changed(block);
    tools_.add_copy(block);
}

void Summary::add_spline(const Rewrite& rewrite) {
    const SmoothOptions& options = settings_.options;
    const std::vector<const gcode::Block*>& cuts = rewrite.run().cuts;
    const fair::InputErrors& errors = rewrite.spline().errors;
    is_noisy_ = is_noisy_ || (errors.has_noise() && !rewrite.text().blocks.empty());
    if (errors.facet_mm > rewrite.run().strategy.placing.fit.tolerance_mm) {
        coarse_moves_ += cuts.size();
        coarse_facet_mm_ = std::max(coarse_facet_mm_, errors.facet_mm);
    }
    result_.ph_pieces += static_cast<std::int64_t>(rewrite.piece_count());
    if (!options.measure_curvature && !options.on_spline_piece) return;
    for (const SplinePiece& piece : rewrite.spline().pieces()) {
        if (options.measure_curvature)
            result_.peak_curvature_per_mm =
                std::max(result_.peak_curvature_per_mm, peak_curvature_per_mm(piece.curve));
        if (options.on_spline_piece)
            options.on_spline_piece(
                piece.curve,
                cuts[std::min(static_cast<std::size_t>(piece.source_from), cuts.size() - 1)]->line);
    }
}

void Summary::add_blocks(const Rewrite& rewrite) {
    const NewText& text = rewrite.text();
    const RunReasons reasons(rewrite, settings_);
    const auto add_kept = [&](std::size_t move) {
        leave_alone(reasons.reason_for(move), rewrite.run().cuts[move]->line);
    };
    for (std::size_t move = 0; text.blocks.empty() && move < rewrite.run().cuts.size(); ++move)
        add_kept(move);
    for (const NewBlock& block : text.blocks) {
        if (block.feed_mm_min > 0) feed_notes_.add_lowered_feed();
        if (block.kept) {
            add_kept(static_cast<std::size_t>(block.source_end) - 1);
        } else if (&block != &text.blocks.back()) {
            ++inner_ends_;
            ends_on_spline_ += block.ends_on_spline ? 1 : 0;
        }
    }
    if (text.deviation_mm <= result_.max_deviation_mm) return;
    result_.max_deviation_mm = text.deviation_mm;
    result_.max_deviation_line = text.deviation_line;
}

void Summary::add(const Rewrite& rewrite) {
    is_changed_ = is_changed_ || !rewrite.text().blocks.empty();
    add_spline(rewrite);
    add_blocks(rewrite);
    tools_.add(rewrite);
    for (const gcode::Block& block : rewrite.run().lines) add_original(block);
    for (const gcode::Block& block : rewrite.lines()) add_changed(block);
    if (!gcode::is_multiaxis(rewrite.run().lines)) return;
    for (const gcode::Block* cut : rewrite.run().cuts) {
        has_merged_extra_axes_ |= !rewrite.text().blocks.empty() && cut->moves_extra_axes();
        for (int axis = 0; axis < extra_axis_count; ++axis)
            if (cut->extra_from[axis] != cut->extra_to[axis]) moving_axes_.set(axis);
    }
}

void Summary::add(const feedrate::CyclePart& input, const feedrate::CyclePart& output) {
    input_cycle_.add(input);
    output_cycle_.add(output);
}

void Summary::note_extra_axes() {
    const Job& job = settings_.job;
    int angles = 0;
    for (int axis = 0; axis < extra_axis_count; ++axis)
        angles += moving_axes_[axis] && job.controller.is_angle(axis) ? 1 : 0;
    // With one rotary axis the paths are compared at equal angles, and the radius hardly matters.
    if (angles > 1 && !settings_.options.program.rotary_radius_mm)
        add_note(result_,
                 {"rotary_radius_assumed",
                  "the tool is taken to cut up to " + in_mm(job.rotary_radius_mm) +
                      " from a rotary axis; `rotary-radius` with the true distance lets more moves merge"});
    if (has_merged_extra_axes_ && job.model.planner == PlannerModel::linuxcnc)
        add_note(
            result_,
            {"rotary_feed_reached",
             "LinuxCNC runs short moves of a rotary or extra axis slowly, so a cut may now reach a feed that "
             "it never reached before; check that the programmed feeds suit the tool"});
}

void Summary::note_facets() {
    if (settings_.options.auto_tolerance_cap_mm ||
        10 * static_cast<std::int64_t>(coarse_moves_) <= result_.input.cuts)
        return;
    add_note(
        result_,
        {"facets_deeper",
         "the CAM program's facets are about " + plain_number(coarse_facet_mm_, 3) +
             " mm deep, so they stay at this tolerance; `tolerance = auto` makes room to take them out"});
}

SmoothResult Summary::finish(std::int64_t output_bytes, const std::vector<Warning>& warnings) {
    result_.output.bytes = output_bytes;
    const feedrate::CycleFigures input_cycle = input_cycle_.finish();
    take_cycle(input_cycle, result_.input);
    const std::array cycles{input_cycle, is_changed_ ? output_cycle_.finish() : input_cycle};
    take_cycle(cycles[1], result_.output);
    if (const std::string words = feedrate::usual_links_in_words(settings_.job.model, cycles); !words.empty())
        add_note(result_, {"usual_link", words});
    result_.time_caveat = caveat_.words();
    result_.warnings.insert(result_.warnings.end(), warnings.begin(), warnings.end());
    if (inner_ends_ > 0)
        result_.ends_on_spline = static_cast<double>(ends_on_spline_) / static_cast<double>(inner_ends_);
    std::ranges::stable_sort(result_.left_alone, std::greater{}, &LeftAlone::cuts);
    note_extra_axes();
    note_facets();
    note_bands(cycles, settings_.job.model.machine, result_);
    if (result_.input.cuts == 0)
        add_note(result_,
                 {"no_feed_moves", "no feed move (G1, G2 or G3) was found, so there is nothing to smooth"});
    if (settings_.options.measure_quality) surface_.fill(result_.input, result_.output);
    tools_.fill(result_, cycles[0], cycles[1]);
    feed_notes_.fill(result_);
    result_.tolerance_mm = settings_.options.tolerance_mm;
    result_.verdict = verdict_on(result_, is_changed_, is_noisy_);
    if (settings_.options.advise) add_advice(result_, sample_, settings_);
    return std::move(result_);
}

}  // namespace hodo::post
