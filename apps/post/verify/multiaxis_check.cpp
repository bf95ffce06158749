#include "apps/post/verify/multiaxis_check.hpp"

#include <algorithm>
#include <cmath>

#include "core/text/numbers.hpp"

namespace hodo::post {
namespace {

using multiaxis::FeedRule;
using multiaxis::Pose;

/// A feed that is not known in mm/min is the same or lower in both programs, so any number will do for it.
double seconds_per_mm(const gcode::Channels& channels) {
    return 60 / (channels.feed_mm_min > 0 ? channels.feed_mm_min
                 : channels.feed_word > 0 ? channels.feed_word
                                          : 1);
}

/// Calls `visit` with the start and end of each part of an edge between two places, and with the edge's cut.
void for_each_piece(OriginalStretch& original, double from, double to, const auto& visit) {
    while (from < to) {
        const double next = std::min(std::floor(from) + 1, to);
        if (from >= 1) visit(from, next, *original.cut(original.at(next).cut));
        from = next;
    }
}

double seconds_of(const OriginalStretch& original, double from, double to, const OriginalStretch::Cut& cut,
                  const FeedRule& rule) {
    if (cut.channels.is_inverse_time) return (to - from) * 60 / cut.channels.feed_word;
    return rule.length_mm(original.at(to).pose() - original.at(from).pose()) * seconds_per_mm(cut.channels);
}

/// Whether some stretch of the cut takes too little of the original's time.
bool hurries(const gcode::Block& cut, OriginalStretch& original, const PlaceRanges& places,
             const multiaxis::ToolNorm& norm, const FeedRule& rule, double tolerance_mm) {
    const Pose from = start_pose_of(cut), to = end_pose_of(cut);
    const double pace_s_mm = seconds_per_mm(gcode::channels_of(cut));
    const double total_s =
        cut.inverse_time_s > 0 ? cut.inverse_time_s : rule.length_mm(to - from) * pace_s_mm;
    // Within tolerance a path may be this much shorter.
    const double play_s = 1e-9 + (cut.inverse_time_s > 0 ? 0 : 2 * tolerance_mm * pace_s_mm);
    double due_s = 0, most_lag_s = 0;
    bool is_hurried = false;
    for_each_piece(original, places.latest_start, places.earliest_end,
                   [&](double start, double end, const OriginalStretch::Cut& move) {
                       due_s += multiaxis::least_time_share * seconds_of(original, start, end, move, rule);
                       UnitInterval near =
                           norm.within_reach(original.at(end).pose(), from, to, 1.001 * tolerance_mm);
                       if (!near.open()) near = {0, 1};
                       is_hurried |= near.high * total_s - due_s + play_s < most_lag_s;
                       most_lag_s = std::max(most_lag_s, near.low * total_s - due_s);
                   });
    return is_hurried;
}

std::optional<Difference> wrong_turn(const gcode::Block& cut, OriginalStretch& original,
                                     const PlaceRanges& places, const multiaxis::ToolNorm& norm) {
    constexpr double at_rest_deg = 1e-8;
    const Pose step = end_pose_of(cut) - start_pose_of(cut);
    for (int axis = 0; axis < multiaxis::axis_count; ++axis) {
        if (!norm.is_angle(axis) || std::abs(step[axis]) < at_rest_deg) continue;
        bool is_found = false;
        for_each_piece(
            original, places.earliest_start, places.latest_end, [&](double start, double end, const auto&) {
                is_found |=
                    (original.at(end).pose()[axis] - original.at(start).pose()[axis]) * step[axis] > 0;
            });
        if (!is_found)
            return Difference{.kind = Difference::Kind::path,
                              .message = std::string("it turns ") + multiaxis::axis_letters[axis] +
                                         " a way that the original does not turn it there"};
    }
    return std::nullopt;
}

}  // namespace

std::optional<Difference> multiaxis_breach(const gcode::Block& cut, OriginalStretch& original,
                                           const PlaceRanges& places, const Job& job, double tolerance_mm) {
    if (!gcode::is_multiaxis_move(cut)) return std::nullopt;
    const multiaxis::ToolNorm norm = tool_norm_of(job);
    if (std::optional<Difference> turn = wrong_turn(cut, original, places, norm)) return turn;

    for (const FeedRule& rule : feed_rules_of(job, cut.after)) {
        if (hurries(cut, original, places, norm, rule, tolerance_mm))
            return Difference{
                .kind = Difference::Kind::feed,
                .message = "it is programmed to pass part of its way more than 2% faster than the original"};
        if (cut.inverse_time_s > 0) break;
    }
    if (cut.inverse_time_s == 0) return std::nullopt;
    double most_s = 0;
    for_each_piece(original, places.earliest_start, places.latest_end,
                   [&](double start, double end, const OriginalStretch::Cut& move) {
                       most_s += seconds_of(original, start, end, move, {});
                   });
    if (multiaxis::least_time_share * cut.inverse_time_s <= most_s) return std::nullopt;
    return Difference{.kind = Difference::Kind::feed,
                      .message = "it takes " + significant(cut.inverse_time_s) +
                                 " s in inverse time, where the original takes " + significant(most_s) +
                                 " s"};
}

}  // namespace hodo::post
