#include "apps/post/verify/path_check.hpp"

#include <algorithm>
#include <cmath>

#include "apps/post/smooth/final_check.hpp"
#include "core/target/as_run.hpp"

namespace hodo::post {
namespace {

/// Of the tolerance. The chords of both paths can each add this to the distance, and it is taken off the
/// reach as well: four times in all, which stays under the 0.1% that `smooth` leaves.
constexpr double sagitta_share = 0.0002;
/// So that a straight path that uses exactly the tolerance passes.
constexpr double rounding_slack_mm = 1e-9;

/// By how much the filament of one cut may differ from that of the moves that it replaces.
constexpr double flow_share = 0.25;
constexpr double flow_slack_mm = 0.002;

double low_place(const FreeInterval& interval) {
    return static_cast<double>(interval.edge) + interval.range.low;
}

double high_place(const FreeInterval& interval) {
    return static_cast<double>(interval.edge) + interval.range.high;
}

FreeInterval interval_at(double place) {
    const double edge = std::max(std::ceil(place) - 1, 0.0);
    return {static_cast<std::size_t>(edge), {place - edge, place - edge}};
}

bool has_same_path(const gcode::Block& cut, const OriginalStretch::Cut& original) {
    return is_same_move(cut.path, original.path) && is_same_point(cut.extra_from, original.extra_from) &&
           is_same_point(cut.extra_to, original.extra_to);
}

bool is_same_cut(const gcode::Block& cut, const gcode::Channels& channels,
                 const OriginalStretch::Cut& original) {
    return has_same_path(cut, original) && channels == original.channels &&
           std::abs(cut.extrusion_mm - original.extrusion_mm) <= flow_slack_mm;
}

bool stays_within(const gcode::Block& cut, const multiaxis::ToolNorm& norm, double reach_mm) {
    if (cut.moves_extra_axes()) return norm.length_mm(end_pose_of(cut) - start_pose_of(cut)) <= reach_mm;
    const Segment& move = cut.path;
    return std::max((move.to - move.from).norm(), (move.point_at(0.5) - move.from).norm()) <= reach_mm;
}

std::string breach_text(Difference::Kind kind, const gcode::Channels& was, const gcode::Channels& is) {
    if (was.passes_corner != is.passes_corner) return "only one of the two programs has M90 here";
    if (kind == Difference::Kind::state)
        return "it changes the plane, which moves the tool's length to another axis on some controls; if "
               "yours takes that, name it with `controller`";
    if (kind == Difference::Kind::filament) return "it extrudes where the original does not";
    if (kind == Difference::Kind::power) {
        const auto text = [](double power) { return power < 0 ? "no S" : 'S' + significant(power); };
        return "it cuts with " + text(is.power) + " where the original has " + text(was.power);
    }
    if (was.is_inverse_time != is.is_inverse_time)
        return "only one of the two programs is in inverse time here";
    if (was.feed_in_doubt != is.feed_in_doubt)
        return "only one of the two programs states F where it is in doubt";
    const auto text = [](double feed) { return feed > 0 ? 'F' + significant(feed) : "an unknown feed"; };
    return "it cuts at " + text(is.feed_word) + " where the original has " + text(was.feed_word) +
           (0 < is.feed_word && is.feed_word < was.feed_word ? ", which must not be lowered here" : "");
}

/// The places on the original between which each end of a changed cut may lie.
struct PlaceRanges {
    double earliest_start = 0;
    double latest_start = 0;
    double earliest_end = 0;
    double latest_end = 0;
};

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

/// What is wrong with the time of a straight cut that is within `tolerance_mm` of the original, or with the
/// way in which it turns an axis. Every doubt about which places go together favours the cut. Only the kind
/// and the message are filled in. It does not apply where X, Y and Z alone move at a feed per minute.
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

}  // namespace

void PathCheck::start(const Position& position, double tolerance_mm) {
    tolerance_mm_ = tolerance_mm;
    original_.start(position, sagitta_share * tolerance_mm);
    frontier_.assign(1, interval_at(place_ = 0));
    filament_mm_ = 0;
    cuts_ = 0;
}

double PathCheck::max_reach_mm() const {
    return std::max(5.0, 4 * tolerance_mm_);
}

PathCheck::Outcome PathCheck::follow(const gcode::Block& cut, const gcode::Block* next) {
    const std::optional<std::int64_t> twin = twin_of(cut);
    if (!twin) twins_in_a_row_ = 0;
    if (!twin || !skip_twin(cut, next, *twin)) {
        take_shape(cut, twin.has_value());
        if (const Outcome outcome = walk(cut, next == nullptr); outcome != Outcome::followed) return outcome;
    }
    filament_mm_ += cut.extrusion_mm;
    ++cuts_;
    if (!next) check_filament_total(cut);
    return Outcome::followed;
}

/// The original's cut that is the same move, and whose start the walk can be at.
std::optional<std::int64_t> PathCheck::twin_of(const gcode::Block& cut) {
    for (const FreeInterval& interval : frontier_) {
        const auto edge = static_cast<std::int64_t>(interval.edge);
        const OriginalStretch::Vertex& end = original_.vertex(edge + 1);
        if ((edge > 0 && interval.range.high < 1) || !is_same_point(end, {cut.path.from, cut.extra_from}))
            continue;
        // Repeated points have no edges, and may stand between.
        for (std::int64_t index = edge == 0 ? end.cut : end.cut + 1; original_.cut(index); ++index) {
            const OriginalStretch::Cut& move = *original_.cut(index);
            if (has_same_path(cut, move)) return index;
            if (move.path.shape != Segment::Shape::line ||
                !is_same_point({move.path.from, move.extra_from}, Position{move.path.to, move.extra_to}))
                break;
        }
    }
    return std::nullopt;
}

/// Passes over a cut that both programs have, if the next is shared too and so marks where this one ends.
/// Moves within the tolerance can be equal by chance while they stand for more, so of those it takes many in
/// a row.
bool PathCheck::skip_twin(const gcode::Block& cut, const gcode::Block* next, std::int64_t twin) {
    constexpr int convincing_twins = 16;
    const OriginalStretch::Cut* after = original_.cut(twin + 1);
    const OriginalStretch::Cut& same = *original_.cut(twin);
    const bool both_shared =
        is_same_cut(cut, original_.channels_of(cut), same) &&
        (next ? after && is_same_cut(*next, original_.channels_of(*next), *after) : !after);
    twins_in_a_row_ = both_shared ? twins_in_a_row_ + 1 : 0;
    if (!both_shared ||
        (next && stays_within(*next, norm_, 2 * tolerance_mm_) && twins_in_a_row_ < convincing_twins))
        return false;
    match_ = {same.line, same.line, 0};
    original_.restart_after(twin);
    frontier_.assign(1, interval_at(place_ = 0));
    return true;
}

/// The controller cuts a kept curve into the chords that it always did, so those are no deviation.
void PathCheck::take_shape(const gcode::Block& cut, bool is_kept) {
    const double sagitta_mm = sagitta_share * tolerance_mm_;
    shape_.channels = original_.channels_of(cut);
    shape_.written.points.assign(1, cut.path.from);
    flatten(cut.path, sagitta_mm, shape_.written.points);
    shape_.written.error_mm = cut.path.shape == Segment::Shape::line ? cut.slack_mm : sagitta_mm;
    shape_.as_run.clear();
    if (!is_kept && cut.path.shape == Segment::Shape::arc)
        shape_.as_run = paths_as_run(cut.path, job_.controller.chording.at_feed(cut.feed_mm_min), sagitta_mm);
    if (is_kept || cut.path.shape != Segment::Shape::bezier) return;
    if (const std::optional<double> error_mm = subdivision_error_mm(cut.path, job_.controller.splines))
        shape_.written.error_mm += *error_mm;
    else
        note(Difference::Kind::path, cut,
             std::string(job_.controller.name) + " cannot be relied on to follow this spline");
}

/// Leaves the frontier at the end of the cut in `reached_`.
bool PathCheck::try_walk(const gcode::Block& cut, double allowed_mm, bool with_channels, bool must_end) {
    const gcode::Channels* channels = with_channels ? &shape_.channels : nullptr;
    const double original_error_mm = original_.error_mm();
    const double reach_mm = allowed_mm + rounding_slack_mm - original_error_mm;
    reached_ = frontier_;
    sweep_.follow(cut, shape_.written.points, reach_mm - shape_.written.error_mm, channels, reached_);
    for (const PathAsRun& path : shape_.as_run) {
        if (reached_.empty()) break;
        reached_by_chords_ = frontier_;
        sweep_.follow(cut, path.points, reach_mm - path.error_mm, channels, reached_by_chords_);
        keep_common(reached_, reached_by_chords_);
    }
    // The walk has come upon the original's first curve.
    if (original_.error_mm() != original_error_mm) return try_walk(cut, allowed_mm, with_channels, must_end);
    return !reached_.empty() && (!must_end || reaches_end(reached_));
}

bool PathCheck::reaches_end(const std::vector<FreeInterval>& frontier) {
    const FreeInterval& last = frontier.back();
    return (last.range.high == 1 || last.edge == 0) &&
           !original_.has_edge(static_cast<std::int64_t>(last.edge) + 1);
}

PathCheck::Outcome PathCheck::walk(const gcode::Block& cut, bool is_last) {
    match_ = {line_at(place_), line_at(place_), 0};
    const bool passes = try_walk(cut, tolerance_mm_, true, is_last);
    double allowed_mm = tolerance_mm_;
    while (!passes && !try_walk(cut, allowed_mm, false, is_last)) {
        if (allowed_mm == max_reach_mm()) {
            if (is_last && try_walk(cut, tolerance_mm_, false, false)) return Outcome::changed_stopped;
            return reaches_end(frontier_) ? Outcome::original_stopped : Outcome::parted;
        }
        allowed_mm = std::min(4 * allowed_mm, max_reach_mm());
    }

    const double to_place =
        is_last ? high_place(reached_.back()) : nearest_place({cut.path.to, cut.extra_to});
    measure(cut, to_place, allowed_mm);

    if (allowed_mm > tolerance_mm_) {
        match_.deviation_mm = std::max(match_.deviation_mm, tolerance_mm_);
        note(Difference::Kind::path, cut,
             "the path is " + significant(match_.deviation_mm) + " mm from the original's" +
                 (shape_.as_run.empty() ? "" : ", counting the controller's chords") + "; the tolerance is " +
                 significant(tolerance_mm_) + " mm");
        // The next cut is to be judged by the tolerance again, and not gain from this reach.
        reached_.assign(1, interval_at(to_place));
    } else if (!passes) {
        note_breach(cut, to_place);
    } else {
        check_depth(cut);
        check_flow(cut);
        check_other_axes(cut);
    }
    frontier_.swap(reached_);
    place_ = to_place;
    original_.forget_before(
        std::min(static_cast<std::int64_t>(frontier_.front().edge), static_cast<std::int64_t>(place_)));
    return Outcome::followed;
}

/// Among those reached, and not before the last.
double PathCheck::nearest_place(const Position& position) const {
    double best = place_;
    double best_mm = HUGE_VAL;
    const multiaxis::Pose pose = position.pose();
    for (const FreeInterval& interval : reached_) {
        if (high_place(interval) < place_) continue;
        const auto edge = static_cast<std::int64_t>(interval.edge);
        const Position &from = original_.vertex(edge), &to = original_.vertex(edge + 1);
        const bool is_in_space = from.extra == to.extra && to.extra == position.extra;
        const Vec3 along = to.point - from.point;
        const double foot = !is_in_space ? norm_.nearest_share(pose, from.pose(), to.pose())
                            : along.isZero(0)
                                ? 1
                                : (position.point - from.point).dot(along) / along.squaredNorm();
        const double place = std::clamp(static_cast<double>(edge) + foot,
                                        std::max(low_place(interval), place_), high_place(interval));
        const Position there = original_.at(place);
        const double distance_mm =
            is_in_space ? (there.point - position.point).norm() : norm_.length_mm(there.pose() - pose);
        if (distance_mm < best_mm) best = place, best_mm = distance_mm;
    }
    return best;
}

/// The distance over X, Y and Z alone.
double PathCheck::distance_in_space_mm(double to_place, double allowed_mm) {
    slice_.clear();
    original_.visit_between(place_, to_place,
                            [&](const Position& position) { slice_.push_back(position.point); });
    // Only a new maximum is worth more than the one-pass bound.
    const auto distance_mm = [&](const PathAsRun& path) {
        const double error_mm = path.error_mm + original_.error_mm();
        const double enough_mm = std::max(std::min(result_.max_deviation_mm, tolerance_mm_) - error_mm, 0.0);
        return frechet_distance_mm(slice_, path.points, enough_mm, allowed_mm / 1000) + error_mm;
    };
    double deviation_mm = distance_mm(shape_.written);
    for (const PathAsRun& path : shape_.as_run) deviation_mm = std::max(deviation_mm, distance_mm(path));
    return deviation_mm;
}

double PathCheck::distance_at_tool_mm(const gcode::Block& cut, double to_place) {
    poses_.clear();
    original_.visit_between(place_, to_place,
                            [&](const Position& position) { poses_.push_back(position.pose()); });
    return norm_.distance_mm(poses_, start_pose_of(cut), end_pose_of(cut)) + original_.error_mm();
}

void PathCheck::measure(const gcode::Block& cut, double to_place, double allowed_mm) {
    // Where the extra axes of the cut rest, those of the original may still be a little off.
    double extra_mm = 0;
    original_.visit_between(place_, to_place, [&](const Position& position) {
        if (position.extra != cut.extra_to)
            extra_mm = std::max(extra_mm, norm_.length_mm(position.pose() -
                                                          multiaxis::pose_of(position.point, cut.extra_to)));
    });
    const double deviation_mm = cut.moves_extra_axes()
                                    ? distance_at_tool_mm(cut, to_place)
                                    : distance_in_space_mm(to_place, allowed_mm) + extra_mm;
    // Rounding must not make a cut seem to touch its neighbours' lines.
    const double from_place = std::max(place_, std::min(1.0, to_place));
    const double inset = std::min(1e-6, (to_place - from_place) / 2);
    match_ = {line_at(from_place + inset), line_at(to_place - inset), std::min(deviation_mm, allowed_mm)};
}

std::int64_t PathCheck::line_at(double place) {
    const OriginalStretch::Cut* cut = original_.cut(original_.at(place).cut);
    return cut ? cut->line : match_.last_line;
}

/// Names the original's cut that this one shares most with, among those whose channels it breaks.
void PathCheck::note_breach(const gcode::Block& cut, double to_place) {
    Difference worst{Difference::Kind::feed, match_.first_line, cut.line,
                     "its feed or power changes elsewhere"};
    double most_shared = -HUGE_VAL;
    for (std::size_t edge = std::max<std::size_t>(frontier_.front().edge, 1); edge <= reached_.back().edge;
         ++edge) {
        const OriginalStretch::Cut& was =
            *original_.cut(original_.vertex(static_cast<std::int64_t>(edge) + 1).cut);
        const std::optional<Difference::Kind> kind = breach_of(was.channels, shape_.channels);
        const auto start = static_cast<double>(edge);
        const double shared = std::min(start + 1, to_place) - std::max(start, place_);
        if (!kind || shared <= most_shared) continue;
        most_shared = shared;
        worst = {*kind, was.line, cut.line, breach_text(*kind, was.channels, shape_.channels)};
    }
    note_difference(result_, std::move(worst));
}

/// `measure` has left the original's part in `slice_`.
void PathCheck::check_depth(const gcode::Block& cut) {
    if (!contours_) return;
    const Stock stock =
        stock_along(stock_for(job_, cut.after), *contours_, match_.first_line, match_.last_line);
    Depth depth{match_.deviation_mm - stock.rounding_mm, true};
    if (!cut.moves_extra_axes()) {
        // The errors of the chords are not added: `smooth` has allowed for larger ones.
        depth = depth_of(slice_, shape_.written.points, stock, 0);
        for (const PathAsRun& path : shape_.as_run)
            if (const Depth other = depth_of(slice_, path.points, stock, 0); other.mm > depth.mm)
                depth = other;
        depth.mm = std::min(depth.mm, match_.deviation_mm);
    }
    if (depth.mm <=
        last_digit_mm(job_, cut.after) + shape_.written.error_mm + original_.error_mm() + rounding_slack_mm)
        return;
    note(Difference::Kind::depth, cut,
         depth.counts_both_sides
             ? "the path lies " + significant(depth.mm) +
                   " mm beside the original's, where the material's side is not known; `material` gives it"
             : "it cuts " + significant(depth.mm) + " mm deeper than the original");
}

void PathCheck::check_flow(const gcode::Block& cut) {
    const auto between_mm = [&](double from, double to) {
        return original_.at(to).filament_mm - original_.at(from).filament_mm;
    };
    const double least_mm = between_mm(high_place(frontier_.back()), low_place(reached_.front()));
    const double most_mm = between_mm(low_place(frontier_.front()), high_place(reached_.back()));
    if (cut.extrusion_mm < (1 - flow_share) * least_mm - flow_slack_mm ||
        cut.extrusion_mm > (1 + flow_share) * most_mm + flow_slack_mm)
        note(Difference::Kind::filament, cut,
             "it lays " + significant(cut.extrusion_mm) + " mm of filament where the original lays " +
                 significant((least_mm + most_mm) / 2) + " mm");
}

void PathCheck::check_other_axes(const gcode::Block& cut) {
    const PlaceRanges places{low_place(frontier_.front()), high_place(frontier_.back()),
                             low_place(reached_.front()), high_place(reached_.back())};
    if (std::optional<Difference> breach = multiaxis_breach(cut, original_, places, job_, tolerance_mm_))
        note(breach->kind, cut, std::move(breach->message));
}

void PathCheck::check_filament_total(const gcode::Block& cut) {
    // Another tool may round each cut's share to five decimals.
    const double slack_mm = std::min(1e-5 + 5e-6 * static_cast<double>(cuts_), 0.01);
    if (std::abs(filament_mm_ - original_.filament_mm()) > slack_mm)
        note(Difference::Kind::filament, cut,
             "the moves that end here lay " + significant(filament_mm_) +
                 " mm of filament, and the original's " + significant(original_.filament_mm()) + " mm");
}

void PathCheck::note(Difference::Kind kind, const gcode::Block& cut, std::string message) {
    note_difference(result_, {kind, match_.first_line, cut.line, std::move(message)});
}

}  // namespace hodo::post
