#include "apps/post/summary/summary.hpp"

#include <algorithm>

#include "apps/post/advice/advice.hpp"

namespace hodo::post {

Summary::Summary(const Settings& settings)
    : settings_(settings),
      tally_(settings),
      feed_notes_(settings),
      surface_(settings.job.survey.extrudes),
      sample_(settings.job.survey.bytes, most_trials_for(settings.options)) {}

void Summary::add_original(const gcode::Block& block) {
    feed_notes_.add_original(block);
    caveat_.add(block);
    if (settings_.options.measure_quality) surface_.add_original(block);
    if (settings_.options.advise) sample_.add(block);
}

void Summary::add_changed(const gcode::Block& block) {
    feed_notes_.add_changed(block);
    if (settings_.options.measure_quality) surface_.add_changed(block);
}

void Summary::add_copy(const gcode::Block& block) {
    tally_.add_copy(block);
    add_original(block);
    add_changed(block);
}

void Summary::add(const RunOutcome& outcome) {
    tally_.add(outcome);
    feed_notes_.add_lowered_feeds(
        std::ranges::count_if(outcome.blocks, [](const NewBlock& block) { return block.feed_mm_min > 0; }));
    for (const gcode::Block& block : outcome.run) add_original(block);
    for (const gcode::Block& block : outcome.blocks.empty() ? outcome.run : gcode::Run(outcome.read_back))
        add_changed(block);
}

void Summary::fill(SmoothResult& result) {
    result.controller_is_known = settings_.job.controller_is_known;
    result.time_caveat = caveat_.words();
    tally_.fill(result);
    if (settings_.options.measure_quality) surface_.fill(result.input, result.output);
    feed_notes_.fill(result);
    if (settings_.options.advise) add_advice(result, sample_, settings_);
}

}  // namespace hodo::post
