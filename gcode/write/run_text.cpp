#include "gcode/write/run_text.hpp"

#include <algorithm>
#include <cmath>

#include "gcode/source/line.hpp"

namespace hodo::gcode {
namespace {

/// Movement far below any controller's resolution is the noise of evaluating a constant.
bool moves_along(const Segment& curve, int axis) {
    const auto differs = [&](const Vec3& point) { return std::abs(point[axis] - curve.from[axis]) > 1e-9; };
    return differs(curve.to) || std::ranges::any_of(curve.handles, differs);
}

/// The coefficient of p^k is C(degree, k) times the k-th forward difference of the control values.
std::array<double, 6> powers_along(const Segment& curve, int axis) {
    const int degree = static_cast<int>(std::min<std::size_t>(curve.handles.size(), 4)) + 1;
    std::array<double, 6> values{curve.from[axis]}, powers{};
    for (int i = 1; i < degree; ++i) values[i] = curve.handles[i - 1][axis];
    values[degree] = curve.to[axis];
    double binomial = 1;
    for (int k = 0; k <= degree; ++k) {
        powers[k] = binomial * values[0];
        for (int i = 0; i < degree - k; ++i) values[i] = values[i + 1] - values[i];
        binomial *= static_cast<double>(degree - k) / (k + 1);
    }
    return powers;
}

}  // namespace

RunText::RunText(const Dialect& dialect, Run run, int decimals, PrintedRun& printed)
    : dialect_(dialect),
      run_(run),
      modes_(run.front().after),
      slowest_(slowest_cut(run)),
      printed_(printed),
      lines_(dialect, printed.text),
      step_(step_of(decimals)),
      origin_(modes_.distance == Distance::incremental ? run.front().path.from : Vec3::Zero()),
      cuts_(cuts_of(run)),
      owes_power_(run.front().wording.states_power),
      feed_is_inherited_(!run.front().wording.states_feed) {
    if (!run.front().line_end().empty()) lines_.line_end = run.front().line_end();
    if (feed_is_inherited_) lines_.feed = modes_.feed_word;
    position_ = printed_point(run.front().path.from);
    extra_position_ = printed_extra_axes(run.front().extra_from);
    if (std::ranges::none_of(run, [](const Block& block) { return block.extrusion_mm > 0; })) return;
    const double unit_mm = modes_.mm_per_unit();
    const bool is_absolute = modes_.extruder == Distance::absolute;
    last_filament_ =
        is_absolute ? nanos_of((run.front().extruder_mm - run.front().extrusion_mm) / unit_mm) : 0;
    filament_.reserve(cuts_.size() + 1);
    filament_.push_back(last_filament_);
    for (const Block* cut : cuts_)
        filament_.push_back(is_absolute ? nanos_of(cut->extruder_mm / unit_mm)
                                        : filament_.back() + nanos_of(cut->extrusion_mm / unit_mm));
}

void RunText::print(std::span<const NewBlock> blocks) {
    printed_.text.reserve(40 * blocks.size());
    const auto is_spline = [](const NewBlock& block) {
        return !block.kept && block.path.shape == Segment::Shape::bezier;
    };
    const SplineForm form = dialect_.controller.spline_form;
    // The program's own plane word stays where it was, as no other will be written.
    const bool keeps_first = !blocks.empty() && blocks.front().kept && blocks.front().source_end == 1;
    if (dialect_.controller.keeps_plane && modes_.plane && changes_plane(run_.front()) && !keeps_first)
        lines_.plane_line(*modes_.plane);
    while (!blocks.empty()) {
        const NewBlock& block = blocks.front();
        std::size_t count = 1;
        if (block.kept) {
            keep(block);
        } else if (is_multiaxis(run_)) {
            print_multiaxis_move(block);
        } else if (block.path.shape == Segment::Shape::arc &&
                   needs_three_points(dialect_.controller, modes_, block.path.plane)) {
            print_three_point_arc(block);
        } else if (!is_spline(block)) {
            print_move(block);
        } else if (form == SplineForm::nurbs) {
            while (count < blocks.size() && is_spline(blocks[count]) &&
                   feed_word_for(blocks[count]) == feed_word_for(block))
                ++count;
            print_nurbs(blocks.first(count));
        } else if (form == SplineForm::polynomial) {
            print_polynomial(block);
        } else {
            print_g5(block);
        }
        source_start_ = blocks[count - 1].source_end;
        print_blank_lines();
        blocks = blocks.subspan(count);
    }
    if (run_.back().line_end().empty() && printed_.text.ends_with(lines_.line_end))
        printed_.text.resize(printed_.text.size() - lines_.line_end.size());
    printed_.motion = lines_.motion;
    printed_.plane = lines_.plane;
    printed_.feed_word = lines_.feed;
}

RunText::PrintedPoint RunText::printed_point(const Vec3& point) const {
    PrintedPoint place{};
    for (int axis = 0; axis < 3; ++axis)
        place[axis] = snapped((point[axis] - origin_[axis]) / modes_.mm_per_unit(axis), step_);
    return place;
}

RunText::PrintedExtraAxes RunText::printed_extra_axes(const ExtraAxes& position) const {
    PrintedExtraAxes place{};
    for (int axis = 0; axis < extra_axis_count; ++axis) {
        const double origin = modes_.distance == Distance::incremental ? run_.front().extra_from[axis] : 0;
        place[axis] =
            snapped((position[axis] - origin) / extra_axis_unit(dialect_.controller, modes_, axis), step_);
    }
    return place;
}

Nanos RunText::offset_of(double length_mm) const {
    return nanos_of(length_mm / modes_.mm_per_unit(), step_);
}

/// Exact at the input's vertices, and rounded between them no further than keeps it rising.
Nanos RunText::filament_at(double source_position) {
    const auto index = std::min(static_cast<std::size_t>(std::max(source_position, 0.0)), cuts_.size());
    const double share = source_position - static_cast<double>(index);
    if (index == cuts_.size() || share == 0) return filament_[index];
    const Nanos low = filament_[index], high = filament_[index + 1];
    const Nanos exact = low + std::llround(share * static_cast<double>(high - low));
    for (Nanos step = step_of(std::clamp(dialect_.survey.style.extruder_decimals, 5, max_decimals)); step > 1;
         step /= 10) {
        const Nanos rounded = low + (exact - low + step / 2) / step * step;
        if (rounded > last_filament_ && rounded < high) return rounded;
    }
    return exact;
}

double RunText::feed_word_for(const NewBlock& block, const Block& programmed) const {
    const double most = programmed.after.feed_word;
    if (!(block.feed_mm_min > 0 && block.feed_mm_min < programmed.feed_mm_min)) return most;
    const double wanted = most * block.feed_mm_min / programmed.feed_mm_min;
    // Where F without a point may be scaled, only another such number is sure to be lower.
    if (!modes_.feed_has_point && dialect_.controller.integers != Integers::units)
        return std::max(std::floor(wanted), 1.0);
    double scale = 1;
    while (wanted * scale < 1000 && scale < 1e4) scale *= 10;
    return std::min(std::max(std::floor(wanted * scale * (1 + 1e-12)), 1.0) / scale, most);
}

/// The F that gives the block the time of the cuts that it stands for. It is rounded down, to five digits or
/// three decimals.
double RunText::inverse_time_word_for(const NewBlock& block) const {
    double minutes = 0;
    for (auto index = static_cast<std::size_t>(source_start_);
         index < cuts_.size() && static_cast<double>(index) < block.source_end; ++index)
        minutes += 1 / cuts_[index]->after.feed_word;
    const double wanted = 1 / minutes;
    const bool may_have_point = modes_.feed_has_point || dialect_.controller.integers == Integers::units;
    double scale = 1;
    while (may_have_point && wanted * scale < 1e4 && scale < 1e3) scale *= 10;
    return std::max(std::floor(wanted * scale * (1 + 1e-12)), 1.0) / scale;
}

/// The cut's line with another F word, which takes the place of its own or follows its last word.
Block RunText::with_feed_word(Block cut, double feed_word) const {
    Line line;
    line.parse(cut.body(), cut.line);
    const Word& last = line.has('F') ? line.word('F') : line.words().back();
    const std::size_t begin = line.has('F') ? last.begin : last.end;
    std::string word(!line.has('F') && dialect_.survey.style.spaces ? 1 : 0, ' ');
    LinePrinter(dialect_, word).feed_word(feed_word, modes_.feed_has_point);
    cut.text.replace(begin, last.end - begin, word);
    cut.wording.states_feed = true;
    cut.after.feed_word = feed_word;
    return cut;
}

void RunText::keep(const NewBlock& block) {
    const auto index = static_cast<std::size_t>(
        std::clamp<long>(std::lround(block.source_end), 1, static_cast<long>(cuts_.size())) - 1);
    const Block& cut = *cuts_[index];
    if (cut.after.in_arc_mode() && !cut.wording.states_plane)
        need_plane(cut.after.plane.value_or(cut.path.plane), true);
    const double feed_word = feed_word_for(block, cut);
    const bool is_slowed = feed_word != cut.after.feed_word;
    if (cut.after.in_arc_mode()) state_feed_before_arc(feed_word);
    if (!cut.wording.states_feed && !is_slowed) {
        printed_.needs_feed |= feed_is_inherited_;
        if (lines_.feed != feed_word) lines_.feed_line(cut.after);
    }
    feed_is_inherited_ = false;
    owes_power_ &= !cut.wording.states_power;
    printed_.kept_offsets.push_back(printed_.text.size());
    if (is_slowed) {
        lines_.copy(with_feed_word(cut, feed_word));
    } else {
        lines_.copy(cut);
    }
    position_ = printed_point(cut.path.to);
    extra_position_ = printed_extra_axes(cut.extra_to);
    if (!filament_.empty()) last_filament_ = filament_[index + 1];
    next_number_ = index + 1;
}

void RunText::print_move(const NewBlock& block) {
    const Segment& path = block.path;
    if (path.shape == Segment::Shape::arc) {
        state_feed_before_arc(feed_word_for(block));
        begin_line(block, path.plane,
                   path.sweep_rad > 0 ? MotionMode::counter_clockwise : MotionMode::clockwise);
        print_end_point(path.to);
        print_centre(path);
    } else {
        begin_line(block, std::nullopt, MotionMode::line);
        print_end_point(path.to);
    }
    finish_line(block);
}

/// Where a G1 may go back to the F of the last G1, no arc changes F by itself.
void RunText::state_feed_before_arc(double feed_word) {
    if (dialect_.controller.arcs_keep_own_feed == false || feed_word == lines_.feed) return;
    lines_.feed_line({.feed_word = feed_word, .feed_has_point = modes_.feed_has_point});
    feed_is_inherited_ = false;
}

void RunText::begin_line(const NewBlock& block, std::optional<Plane> plane, MotionMode motion) {
    if (plane && dialect_.is_printer) need_plane(*plane, true);
    const std::size_t covered =
        std::max(next_number_, static_cast<std::size_t>(std::max(source_start_, 0.0)));
    if (covered < cuts_.size() && static_cast<double>(covered) < block.source_end) {
        const Block& cut = *cuts_[covered];
        if (cut.wording.numbered)
            lines_.lead_in(std::string_view(cut.text).substr(0, cut.wording.code_offset));
        next_number_ = covered + 1;
    }
    if (dialect_.repeats_inverse_time && modes_.feed_mode == FeedMode::inverse_time) lines_.word("G93");
    if (plane) need_plane(*plane, false);
    const bool is_modal =
        !dialect_.repeats_motion && motion != MotionMode::cubic && motion != MotionMode::nurbs;
    if (motion != lines_.motion || !is_modal) lines_.motion_word(motion);
}

void RunText::finish_line(const NewBlock& block) {
    if (!filament_.empty()) {
        const Nanos filament = filament_at(block.source_end);
        if (filament != last_filament_)
            lines_.length_word('E',
                               modes_.extruder == Distance::absolute ? filament : filament - last_filament_);
        last_filament_ = filament;
    }
    if (modes_.feed_mode == FeedMode::inverse_time) {
        lines_.feed_word(inverse_time_word_for(block), modes_.feed_has_point);
    } else if (const double feed = feed_word_for(block); feed != lines_.feed) {
        lines_.feed_word(feed, modes_.feed_has_point);
    } else {
        printed_.needs_feed |= feed_is_inherited_;
    }
    feed_is_inherited_ = false;
    if (owes_power_ || (dialect_.repeats_power && run_.front().wording.states_power))
        lines_.number_word('S', nanos_of(modes_.power), false);
    owes_power_ = false;
    if (const std::string_view comment = shared_comment(cuts_, source_start_, block.source_end);
        !comment.empty())
        lines_.word(comment);
    lines_.end_line();
}

void RunText::need_plane(Plane plane, bool on_own_line) {
    if (dialect_.controller.keeps_plane) {
        printed_.needs_plane = true;
        return;
    }
    if (!lines_.plane && plane == run_.front().before.plane) {
        printed_.needs_plane = true;
        lines_.plane = plane;
    }
    if (lines_.plane == plane) return;
    if (on_own_line) {
        lines_.plane_line(plane);
    } else {
        lines_.plane_word(plane);
    }
}

void RunText::print_end_point(const Vec3& point) {
    const PrintedPoint place = printed_point(point);
    const bool is_incremental = modes_.distance == Distance::incremental;
    // A block of no length still needs one word to be a move.
    bool owes_word = place == position_;
    for (int axis = 0; axis < 3; ++axis) {
        if (place[axis] == position_[axis] && !(owes_word && (is_incremental || modes_.knows(axis))))
            continue;
        owes_word = false;
        if (!is_incremental && print_as_spelled(axis, point[axis], place[axis])) continue;
        print_axis(static_cast<char>('X' + axis), place[axis], position_[axis]);
    }
    position_ = place;
}

/// Copies the input's word where the run ends on a number with more digits than we print. A full circle may
/// follow, which needs its start and end to be the same to the last bit.
bool RunText::print_as_spelled(int axis, double value_mm, Nanos rounded) {
    if (value_mm != run_.back().path.to[axis] ||
        value_mm == static_cast<double>(rounded) / nanos_per_unit * modes_.mm_per_unit(axis))
        return false;
    const char letter = static_cast<char>('X' + axis);
    Line line;
    for (auto cut = cuts_.rbegin(); cut != cuts_.rend(); ++cut) {
        line.parse((*cut)->body(), (*cut)->line);
        if (!line.has(letter)) continue;
        std::string word(1, letter);
        for (const char c : line.spelling(line.word(letter)))
            if (is_digit(c) || c == '-' || c == '.') word += c;
        lines_.word(word);
        return true;
    }
    return false;
}

void RunText::print_centre(const Segment& arc) {
    printed_.needs_centres = true;
    const Vec3 centre = modes_.centres == Distance::absolute ? arc.centre : Vec3(arc.centre - arc.from);
    for (int axis = 0; axis < 3; ++axis)
        if (axis != axes_of(arc.plane).normal)
            lines_.length_word(static_cast<char>('I' + axis), offset_of(centre[axis]));
}

/// Names the whole end point, as the manual's form does.
void RunText::print_three_point_arc(const NewBlock& block) {
    begin_line(block, std::nullopt, MotionMode::three_point);
    const PrintedPoint start = position_, middle = point_midway(block.path);
    position_ = printed_point(block.path.to);
    const bool is_incremental = modes_.distance == Distance::incremental;
    // Siemens needs a space after a name and before the next, whatever the program's style.
    const std::string gap = dialect_.survey.style.spaces ? "" : " ";
    if (!printed_.text.ends_with(lines_.line_end)) printed_.text += gap;
    for (int axis = 0; axis < 3; ++axis)
        if (is_incremental || !print_as_spelled(axis, block.path.to[axis], position_[axis]))
            print_axis(static_cast<char>('X' + axis), position_[axis], start[axis]);
    for (int axis = 0; axis < 3; ++axis) {
        std::string word = gap + static_cast<char>('I' + axis) + "1=";
        append_number(word, middle[axis] - (is_incremental ? start[axis] : 0), {});
        lines_.word(word);
    }
    finish_line(block);
}

/// Of some points of the grid near the middle of a flat arc, the one that is nearest to its circle.
RunText::PrintedPoint RunText::point_midway(const Segment& arc) const {
    constexpr int tries_each_side = 8;
    const auto [u, v, w] = axes_of(arc.plane);
    PrintedPoint best = position_;
    double best_miss_mm = HUGE_VAL;
    for (int k = -tries_each_side; k <= tries_each_side; ++k) {
        Vec3 point = arc.point_at(0.5 + 0.005 * k);
        const double radius_mm = arc.radius_to_mm(point);
        PrintedPoint place = position_;
        for (const int axis : {u, v}) {
            place[axis] = offset_of(point[axis] - origin_[axis]);
            point[axis] =
                origin_[axis] + static_cast<double>(place[axis]) / nanos_per_unit * modes_.mm_per_unit();
        }
        const double miss_mm = std::abs(arc.radius_to_mm(point) - radius_mm) + 1e-9 * std::abs(k);
        if (miss_mm < best_miss_mm) best = place, best_miss_mm = miss_mm;
    }
    return best;
}

void RunText::print_multiaxis_move(const NewBlock& block) {
    begin_line(block, std::nullopt, MotionMode::line);
    const PrintedExtraAxes place = printed_extra_axes(block.extra_to);
    if (place == extra_position_ || printed_point(block.path.to) != position_) print_end_point(block.path.to);
    for (int axis = 0; axis < extra_axis_count; ++axis)
        if (place[axis] != extra_position_[axis])
            print_axis(extra_axis_letters[axis], place[axis], extra_position_[axis]);
    extra_position_ = place;
    finish_line(block);
}

void RunText::print_axis(char letter, Nanos place, Nanos previous) {
    lines_.length_word(letter, modes_.distance == Distance::incremental ? place - previous : place);
}

void RunText::print_blank_lines() {
    if (cuts_.size() == run_.size()) return;
    for (; next_gap_ + 1 < cuts_.size() && static_cast<double>(next_gap_ + 1) <= source_start_; ++next_gap_)
        for (const Block* blank = cuts_[next_gap_] + 1; blank != cuts_[next_gap_ + 1]; ++blank)
            printed_.text += blank->text;
}

void RunText::print_g5(const NewBlock& block) {
    const Segment& cubic = block.path;
    begin_line(block, Plane::xy, MotionMode::cubic);
    print_end_point(cubic.to);
    const Vec3 first = cubic.handles.front() - cubic.from, second = cubic.handles.back() - cubic.to;
    lines_.length_word('I', offset_of(first.x()));
    lines_.length_word('J', offset_of(first.y()));
    lines_.length_word('P', offset_of(second.x()));
    lines_.length_word('Q', offset_of(second.y()));
    finish_line(block);
}

/// One curve of order 4 whose inner knots are triple, so that its control points are those of the cubics.
void RunText::print_nurbs(std::span<const NewBlock> spans) {
    std::array<bool, 3> moves{};
    for (const NewBlock& span : spans)
        for (int axis = 0; axis < 3; ++axis) moves[axis] = moves[axis] || moves_along(span.path, axis);
    const auto print_point = [&](Nanos knot, const PrintedPoint& place) {
        lines_.length_word('K', knot * nanos_per_unit);
        for (int axis = 0; axis < 3; ++axis)
            if (moves[axis]) lines_.length_word(static_cast<char>('X' + axis), place[axis]);
    };
    begin_line(spans.front(), std::nullopt, MotionMode::nurbs);
    lines_.word("P4");
    print_point(0, position_);
    finish_line(spans.front());

    Nanos knot = 0;
    for (const NewBlock& span : spans) {
        for (const Vec3& handle : {span.path.handles.front(), span.path.handles.back()}) {
            print_point(knot, {offset_of(handle.x()), offset_of(handle.y()), offset_of(handle.z())});
            lines_.end_line();
        }
        position_ = printed_point(span.path.to);
        print_point(knot++, position_);
        lines_.end_line();
    }
    for (int i = 0; i < 4; ++i) {
        lines_.length_word('K', knot * nanos_per_unit);
        lines_.end_line();
    }
}

void RunText::print_polynomial(const NewBlock& block) {
    begin_line(block, std::nullopt, MotionMode::polynomial);
    const PrintedPoint end = printed_point(block.path.to);
    // The errors of four coefficients add up, so they get one more place than the end point.
    const Nanos step = std::max<Nanos>(step_ / 10, 1);
    std::string word;
    for (int axis = 0; axis < 3; ++axis) {
        if (!moves_along(block.path, axis)) continue;
        // Siemens needs a space before a name, whatever the program's style.
        word.assign(dialect_.survey.style.spaces || printed_.text.ends_with(lines_.line_end) ? "PO["
                                                                                             : " PO[");
        word += static_cast<char>('X' + axis);
        word += "]=(";
        append_number(word, end[axis], {});
        const std::array<double, 6> powers = powers_along(block.path, axis);
        for (std::size_t k = 2; k <= std::min<std::size_t>(block.path.handles.size() + 1, 5); ++k) {
            word += ',';
            append_number(word, nanos_of(powers[k] / modes_.mm_per_unit(), step), {});
        }
        word += ')';
        lines_.word(word);
    }
    position_ = end;
    if (!dialect_.survey.style.spaces) printed_.text += ' ';
    finish_line(block);
}

}  // namespace hodo::gcode
