#include "feedrate/timing.hpp"

#include "feedrate/planners/controller_planner.hpp"
#include "feedrate/vibration/meter.hpp"

namespace hodo::feedrate {
namespace {

/// No margin at a seam has more motions than this.
constexpr std::size_t most_margin = 512;

/// How many of these motions it takes for the planner and the modes to forget what lay beyond them.
std::size_t margin_from(auto motion, const Machine& machine) {
    constexpr std::size_t least_margin = 8;
    constexpr double ringing_s = 1;  // The lowest usual mode keeps a hundredth of its swing for so long.
    const double top_mm_s = machine.max_rate_mm_min.maxCoeff() / 60;
    double left_s = ringing_s + top_mm_s / machine.accel_mm_s2.minCoeff();
    std::size_t count = 0;
    for (; count < most_margin && (left_s > 0 || count < least_margin); ++count, ++motion)
        left_s -= motion->path.length_mm() / std::min(top_mm_s, motion->feed_limit_mm_s());
    return count;
}

/// A quick test of whether a link could cost these motions a time worth telling.
bool may_starve(std::span<const Motion> motions, const Machine::Link& link, double seconds) {
    constexpr double least_share = 0.002;
    const double block_s = link.blocks_per_second > 0 ? 1 / link.blocks_per_second : 0;
    double late_s = 0;
    for (const Motion& motion : motions)
        late_s += std::max(0.0, std::max(block_s, send_seconds(motion, link)) -
                                    (motion.path.to - motion.path.from).norm() / motion.feed_limit_mm_s());
    return late_s > least_share * seconds;
}

/// Runs all the motions, and counts those between the lead-in and the lead-out.
CycleFigures measure_between(std::span<const Motion> motions, std::size_t lead_in, std::size_t lead_out,
                             const ControllerModel& model, bool measures_vibration) {
    const auto counts = [&](std::size_t index) {
        return index >= lead_in && index + lead_out < motions.size();
    };
    const auto length_of = [&](std::size_t index) { return motions[index].path.length_mm(); };
    CycleFigures figures;
    int tool = 0;
    double* tool_s = nullptr;
    VibrationMeter meter(model);
    const auto planner = make_planner(model, [&](const Ramp& ramp) {
        share_out(ramp.block, length_of, [&](std::size_t index, double share) {
            if (!counts(index)) return;
            if (tool_s == nullptr || motions[index].tool != tool)
                tool_s = &figures.tool_seconds[tool = motions[index].tool];
            *tool_s += share * (ramp.wait_s + ramp.seconds);
            figures.seconds += share * (ramp.wait_s + ramp.seconds);
        });
        const bool starts_inside = counts(static_cast<std::size_t>(ramp.block.source_from));
        if (starts_inside && ramp.block.length_mm > 0) ++figures.planner_blocks;
        if (measures_vibration) meter.add(ramp, starts_inside);
    });
    for (const Motion& motion : motions) planner->add(motion);
    planner->finish_seconds();
    if (!measures_vibration) return figures;
    for (const Machine::Link& link : model.usual_links) {
        ControllerModel linked = model;
        linked.machine.link = link;
        figures.usual_link_seconds.push_back(
            may_starve(motions, link, figures.seconds)
                ? measure_between(motions, lead_in, lead_out, linked, false).seconds
                : figures.seconds);
    }
    return figures += meter.figures();
}

}  // namespace

CycleFigures& CycleFigures::operator+=(const CycleFigures& other) {
    seconds += other.seconds;
    planner_blocks += other.planner_blocks;
    cut_mm += other.cut_mm;
    for (const auto& entry : other.tool_seconds) tool_seconds[entry.first] += entry.second;
    ringing_um2_mm.resize(std::max(ringing_um2_mm.size(), other.ringing_um2_mm.size()));
    peaks_um2.resize(ringing_um2_mm.size());
    for (std::size_t band = 0; band < other.ringing_um2_mm.size(); ++band) {
        ringing_um2_mm[band] += other.ringing_um2_mm[band];
        peaks_um2[band] = std::max(peaks_um2[band], other.peaks_um2[band]);
    }
    usual_link_seconds.resize(std::max(usual_link_seconds.size(), other.usual_link_seconds.size()));
    for (std::size_t link = 0; link < other.usual_link_seconds.size(); ++link)
        usual_link_seconds[link] += other.usual_link_seconds[link];
    return *this;
}

std::optional<VibrationLevel> CycleFigures::vibration() const {
    if (!(cut_mm > 0)) return std::nullopt;
    VibrationLevel level{mean_of_roots(ringing_um2_mm) / std::sqrt(cut_mm), mean_of_roots(peaks_um2)};
    for (const double sum : ringing_um2_mm)
        level.bands_rms_um.push_back(std::sqrt(std::max(sum, 0.0) / cut_mm));
    return level;
}

double junction_jump_mm_s(const Machine& machine) {
    return std::sqrt(8 * machine.accel_mm_s2.maxCoeff() * machine.junction_deviation_mm);
}

std::vector<double> seconds_per_motion(std::span<const Motion> motions, const ControllerModel& model) {
    std::vector<double> seconds(motions.size());
    const auto length_of = [&](std::size_t index) { return motions[index].path.length_mm(); };
    const auto planner = make_planner(model, [&](const Ramp& ramp) {
        share_out(ramp.block, length_of, [&](std::size_t index, double share) {
            seconds[index] += share * (ramp.wait_s + ramp.seconds);
        });
    });
    for (const Motion& motion : motions) planner->add(motion);
    planner->finish_seconds();
    return seconds;
}

double send_seconds(const Motion& motion, const Machine::Link& link) {
    constexpr int answer_bytes = 4;  // "ok" and a line end
    const int answers = link.wait ? motion.lines : 0;
    return answers * link.latency_ms / 1000 + (motion.bytes + answers * answer_bytes) * byte_seconds(link);
}

int lookahead_blocks_of(const ControllerModel& model) {
    if (model.machine.lookahead_blocks > 0) return model.machine.lookahead_blocks;
    if (model.lookahead_blocks > 0) return model.lookahead_blocks;
    switch (model.planner) {
        case PlannerModel::grbl:
        case PlannerModel::marlin:
            return 15;  // One slot of their ring of 16 stays empty.
        case PlannerModel::klipper:
            return klipper_horizon;
        case PlannerModel::linuxcnc:
            return 50;
        case PlannerModel::generic:
            break;
    }
    return 200;
}

CycleTimer::CycleTimer(const ControllerModel& model, bool measures_vibration) {
    RampSink sink;
    if (measures_vibration) {
        meter_ = std::make_unique<VibrationMeter>(model);
        sink = [meter = meter_.get()](const Ramp& ramp) { meter->add(ramp); };
    }
    planner_ = make_planner(model, std::move(sink));
}

CycleTimer::~CycleTimer() = default;

void CycleTimer::add(const Motion& motion) {
    planner_->add(motion);
}

double CycleTimer::finish_seconds() {
    return planner_->finish_seconds();
}

CycleFigures CycleTimer::finish() {
    CycleFigures figures{finish_seconds(), planner_->blocks()};
    return meter_ ? figures += meter_->figures() : figures;
}

CyclePart::CyclePart(std::span<const Motion> motions, const ControllerModel& model, bool measures_vibration) {
    if (motions.size() <= 4 * most_margin) {
        head_.assign(motions.begin(), motions.end());
        return;
    }
    const std::size_t first = margin_from(motions.begin(), model.machine);
    const std::size_t last = margin_from(motions.rbegin(), model.machine);
    lead_out_ = margin_from(motions.subspan(first).begin(), model.machine);
    lead_in_ = margin_from(motions.first(motions.size() - last).rbegin(), model.machine);
    middle_ = measure_between(motions, first, last, model, measures_vibration);
    std::ranges::copy(motions.first(first + lead_out_), std::back_inserter(head_));
    std::ranges::copy(motions.last(lead_in_ + last), std::back_inserter(tail_));
}

void CycleSum::add(const CyclePart& part) {
    seam_.insert(seam_.end(), part.head_.begin(), part.head_.end());
    if (part.tail_.empty()) {
        // Short parts gather until they make a long one.
        if (seam_.size() <= 8 * most_margin) return;
        sum_ += measure_between(seam_, std::exchange(lead_in_, most_margin), most_margin, model_,
                                measures_vibration_);
        seam_.erase(seam_.begin(), seam_.end() - 2 * most_margin);
        return;
    }
    sum_ += measure_between(seam_, lead_in_, part.lead_out_, model_, measures_vibration_);
    sum_ += part.middle_;
    seam_ = part.tail_;
    lead_in_ = part.lead_in_;
}

CycleFigures CycleSum::finish() {
    return sum_ += measure_between(std::exchange(seam_, {}), lead_in_, 0, model_, measures_vibration_);
}

}  // namespace hodo::feedrate
