#include "gcode/language/plain.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "gcode/source/limits.hpp"

namespace hodo::gcode {
namespace {

/// The same comment as G-code has it, for the one grammar that knows fences and hodo's own words.
Line as_iso_comment(std::string_view comment, std::string& storage) {
    storage.assign(";").append(comment.substr(1));
    Line line;
    line.parse(storage, 0);
    return line;
}

}  // namespace

bool is_signature(std::string_view comment) {
    std::string storage;
    return !comment.empty() && is_signature(as_iso_comment(comment, storage));
}

PlainReader::PlainReader(const Dialect& dialect, Warnings& warnings)
    : dialect_(dialect),
      modes_{.plane = Plane::xy,
             .unit = dialect.initial.unit,
             .distance = Distance::absolute,
             .centres = dialect.initial.centres,
             .feed_mode = FeedMode::per_minute,
             .unit_in_doubt = dialect.initial.unit_in_doubt},
      warnings_(&warnings) {
    if (dialect.survey.first_unit != LengthUnit::unknown) modes_.unit = dialect.survey.first_unit;
}

PlainReader::PlainReader(const Dialect& dialect, Run run, const Modes& modes)
    : dialect_(dialect),
      modes_(modes),
      position_(run.front().path.from),
      tool_(run.front().tool),
      extra_position_(run.front().extra_from),
      frame_(run.front().frame) {
    modes_.plane = run.front().before.plane;
    modes_.feed_word = run.front().before.feed_word;
}

void PlainReader::read(std::string_view text, std::int64_t number, Block& block) {
    block = {.text = std::move(block.text),
             .line = number,
             .kind = Block::Kind::command,
             .extra_from = extra_position_,
             .before = modes_,
             .wording = {.states_motion = true, .states_plane = true}};
    modes_.motion = MotionMode::line;
    modes_.passes_corner = false;
    interpret(text, block);
    if (block.kind != Block::Kind::cut && block.kind != Block::Kind::rapid)
        block.path.from = block.path.to = position_;
    if (block.kind != Block::Kind::cut) block.obstacle = Obstacle::none;
    block.extra_to = extra_position_;
    block.after = modes_;
    block.tool = tool_;
    frame_ += static_cast<int>(block.moves_extra_axes() || block.before.known_axes != modes_.known_axes ||
                               block.before.known_extra_axes != modes_.known_extra_axes);
    block.frame = frame_;
}

void PlainReader::take_comment(std::string_view text, std::string_view comment, bool is_alone, Block& block) {
    if (is_alone) block.kind = comment.empty() ? Block::Kind::blank : Block::Kind::comment;
    if (comment.empty()) return;
    std::string storage;
    const Line line = as_iso_comment(comment, storage);
    if (line.fence != Line::Fence::none) {
        fenced_ = line.fence == Line::Fence::off;
        obstruct(block, Obstacle::fenced);
    }
    block.incidental = is_alone && is_signature(line);
    if (block.incidental && warnings_ != nullptr) warn_of_signature(dialect_, *warnings_, block.line);
    if (is_alone) return;
    block.wording.comment_offset = static_cast<std::uint32_t>(comment.data() - text.data());
    block.wording.comment_size = static_cast<std::uint32_t>(comment.size());
}

void PlainReader::move(const AxisValues& end, bool is_rapid, Block& block) {
    block.kind = is_rapid ? Block::Kind::rapid : Block::Kind::cut;
    block.path.from = position_;
    block.path_known = true;
    if (is_rapid) modes_.motion = MotionMode::rapid;
    if (fenced_) obstruct(block, Obstacle::fenced);
    if (dialect_.keeps_smoothed) obstruct(block, Obstacle::smoothed_before);
    if (!is_rapid && !std::exchange(has_cut_, true) && modes_.unit_in_doubt)
        warn(block, "units_unstated",
             {"the program does not state its units; it is read as inches and only straight moves are "
              "written, "
              "which is safe in both. Settle it with `units`"});

    for (int axis = 0; axis < std::ssize(end); ++axis) {
        const AxisValue& given = end[axis];
        if (given.form == AxisValue::Form::unnamed) continue;
        const bool is_extra = axis >= 3;
        const double value = given.value * (is_extra && is_rotary_axis(axis - 3) ? 1 : modes_.mm_per_unit());
        double& place = is_extra ? extra_position_[axis - 3] : position_[axis];
        std::uint8_t& known = is_extra ? modes_.known_extra_axes : modes_.known_axes;
        const int bit = 1 << (is_extra ? axis - 3 : axis);
        const double from = place;
        const bool was_known = (known & bit) != 0;
        if (given.form == AxisValue::Form::unknown) {
            obstruct(block, Obstacle::run_time_value);
            known &= ~bit;
            block.path_known = false;
        } else if (given.form == AxisValue::Form::incremental) {
            place = without_drift(place + value);
            // New lines are absolute unless the mode says otherwise.
            if (!was_known && modes_.distance != Distance::incremental)
                obstruct(block, Obstacle::unknown_position);
        } else {
            place = value;
            known |= bit;
            block.path_known &= was_known || is_extra;
        }
        constexpr double most_degrees = 1e8;
        if (std::abs(place) > (is_extra ? most_degrees : max_coordinate_mm))
            throw Error(std::string(1, all_axis_letters[axis]) + " is beyond the limit of " +
                            plain_number(is_extra ? most_degrees : max_coordinate_mm) +
                            (is_extra ? "" : " mm"),
                        block.line);
        if (is_extra && (place != from || !was_known)) obstruct(block, Obstacle::foreign_axes);
    }
    block.path.to = position_;
    block.untimed = !block.path_known;
    if (!block.path_known) obstruct(block, Obstacle::unknown_position);
}

void PlainReader::bend(const Vec3& centre, Plane plane, bool is_clockwise, Block& block) {
    const auto [u, v, w] = axes_of(plane);
    const Vec3 from = block.path.from, to = block.path.to;
    modes_.motion = is_clockwise ? MotionMode::clockwise : MotionMode::counter_clockwise;
    if (!block.path_known || !block.before.knows(u) || !block.before.knows(v)) {
        block.path_known = false;
        return obstruct(block, Obstacle::unknown_position);
    }
    const ArcSweep sweep =
        sweep_about(block.path, centre, plane, is_clockwise,
                    modes_.mm_per_unit() * step_in_units(dialect_.controller.decimals(modes_.unit)));
    Vec3 level_centre = centre;
    level_centre[w] = from[w];
    const Segment arc = Segment::arc(from, to, level_centre, plane, (is_clockwise ? -1 : 1) * sweep.size_rad);
    const double radius_mm = arc.radius_to_mm(from), mismatch_mm = std::abs(arc.radius_to_mm(to) - radius_mm);
    if (sweep.all_but_closes || from[w] != to[w] ||
        mismatch_mm > dialect_.controller.radius_mismatch_limit_mm(modes_.unit))
        obstruct(block, Obstacle::doubtful_arc);
    // No Heidenhain control can be set to take more.
    constexpr double impossible_mm = 0.016;
    if (radius_mm > 0 && radius_mm < max_coordinate_mm &&
        (mismatch_mm <= impossible_mm || modes_.unit_in_doubt)) {
        block.path = arc;
        return;
    }
    warn(block, "impossible_arc",
         {"the arc's centre does not suit its two ends; the line is copied and the position forgotten"});
    obstruct(block, Obstacle::doubtful_arc);
    block.path_known = false;
    lose_position();
}

void PlainReader::lose_position() {
    modes_.known_axes = modes_.known_extra_axes = 0;
    ++frame_;
}

void PlainReader::give_up(Block& block) {
    block.kind = Block::Kind::opaque;
    block.stops_before = block.untimed = true;
    block.path_known = false;
    lose_position();
}

void PlainReader::warn(const Block& block, std::string_view code,
                       std::initializer_list<std::string_view> parts) const {
    if (warnings_ != nullptr) warnings_->add(block.line, code, parts);
}

PlainPrinter::PlainPrinter(const Dialect& dialect, Run run, int decimals, PrintedRun& printed)
    : dialect_(dialect),
      run_(run),
      modes_(run.front().after),
      text_(printed.text),
      line_end_(run.front().line_end().empty() ? dialect.survey.style.line_end : run.front().line_end()),
      printed_(printed),
      step_(step_of(decimals)) {}

PlainPrinter::PrintedPoint PlainPrinter::printed_point(const Vec3& point) const {
    const Vec3 origin = modes_.distance == Distance::incremental ? run_.front().path.from : Vec3::Zero();
    PrintedPoint place{};
    for (int axis = 0; axis < 3; ++axis)
        place[axis] = snapped((point[axis] - origin[axis]) / modes_.mm_per_unit(), step_);
    return place;
}

Nanos PlainPrinter::printed_length(double length_mm) const {
    return nanos_of(length_mm / modes_.mm_per_unit(), step_);
}

void PlainPrinter::print(std::span<const NewBlock> blocks) {
    const std::vector<const Block*> cuts = cuts_of(run_);
    const Block* next_line = run_.data();
    double source_start = 0;
    position_ = printed_point(run_.front().path.from);
    for (const NewBlock& block : blocks) {
        const Block& cut =
            *cuts[std::min(static_cast<std::size_t>(std::max(source_start, 0.0)), cuts.size() - 1)];
        const bool is_last = &block == &blocks.back();
        const bool is_copied = block.kept && keeps(block, cut, is_last);
        // Blank lines stay. One that sets an arc's centre goes with that arc.
        const Block* own_lines = &cut;
        while (is_copied && own_lines > next_line && own_lines[-1].kind != Block::Kind::cut) --own_lines;
        for (; next_line < &cut; ++next_line)
            if (next_line->kind == Block::Kind::blank && (!next_line->incidental || next_line >= own_lines))
                text_ += next_line->text;
        if (is_copied) {
            printed_.kept_offsets.push_back(text_.size());
            text_ += cut.body();
        } else {
            print_move(block, cut, is_last);
            if (const std::string_view comment = shared_comment(cuts, source_start, block.source_end);
                !comment.empty())
                text_.append(" ").append(comment);
        }
        if (!is_last || !run_.back().line_end().empty()) text_ += line_end_;
        position_ = printed_point(block.path.to);
        source_start = block.source_end;
    }
    printed_.motion = run_.back().after.motion;
    printed_.feed_word = run_.back().after.feed_word;
}

}  // namespace hodo::gcode
