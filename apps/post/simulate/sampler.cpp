#include "apps/post/simulate/sampler.hpp"

#include <algorithm>

namespace hodo::post {

void check_sample_count(double seconds, double period_s) {
    if (seconds / period_s <= SimulateOptions::max_samples) return;
    throw Error("the profile would have more than " +
                std::to_string(SimulateOptions::max_samples / 1'000'000) +
                " million samples; choose a longer --period");
}

void Sampler::add(const feedrate::Passage& passage) {
    if (passage.wait_s > 0) {
        const MotionSample sample = at_rest(passage, passage.marks.front(), 0);
        for (clock_s_ += passage.wait_s; next_s() < clock_s_;) give(sample);
    }
    std::size_t mark = 0;
    for (const feedrate::Phase& phase : passage.phases) add_phase(passage, phase, mark);
    const double length_mm = passage.phases.empty() ? 0 : passage.xyz_share * passage.phases.back().end_mm();
    end_ = at_rest(passage, passage.marks.back(), length_mm);
    travelled_mm_ += length_mm;
}

void Sampler::add_phase(const feedrate::Passage& passage, const feedrate::Phase& phase, std::size_t& mark) {
    const double share = passage.xyz_share;
    const feedrate::Phase of_xyz{0, share * phase.speed_mm_s, share * phase.accel_mm_s2,
                                 share * phase.jerk_mm_s3};
    const double start_s = clock_s_;
    for (clock_s_ += phase.seconds; next_s() < clock_s_;) {
        const double t = next_s() - start_s;
        const double at_mm = phase.distance_at(t);
        while (mark + 1 < passage.marks.size() && passage.marks[mark].end_mm < at_mm) ++mark;
        const feedrate::Mark& origin = passage.marks[mark];
        const feedrate::Route::Place place = passage.route.place_at(passage.route_scale * at_mm);
        const feedrate::Bend bend = place.piece.bend_at(place.t);
        give({.position_mm = place.piece.point_at(place.t),
              .feed_mm_min = 60 * share * std::max(0.0, phase.speed_at(t)),
              .line = origin.line,
              .accel_mm_s2 = bend.accel_mm_s2(of_xyz, t),
              .jerk_mm_s3 = bend.jerk_mm_s3(of_xyz, t),
              .distance_mm = travelled_mm_ + share * at_mm,
              .curvature_per_mm = bend.curvature.norm(),
              .programmed_feed_mm_min = 60 * share * origin.feed_mm_s,
              .rapid = origin.rapid});
    }
}

MotionSample Sampler::at_rest(const feedrate::Passage& passage, const feedrate::Mark& mark,
                              double at_mm) const {
    const auto pieces = passage.route.pieces();
    return {.position_mm = at_mm > 0 ? pieces.back().point_at(1) : pieces.front().point_at(0),
            .line = mark.line,
            .distance_mm = travelled_mm_ + at_mm,
            .programmed_feed_mm_min = 60 * passage.xyz_share * mark.feed_mm_s,
            .rapid = mark.rapid};
}

void Sampler::give(MotionSample sample) {
    sample.seconds = next_s();
    take_(sample);
    ++taken_;
}

void Sampler::finish() {
    if (end_) give(*end_);
}

}  // namespace hodo::post
