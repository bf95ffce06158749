#include "gcode/survey/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hodo::gcode {

void MoveEvidence::add(const Line& line) {
    if (line.marked(Line::named | Line::unreadable | Line::parameter)) {
        for (const Name& name : line.names()) {
            if (equals_upper(name.text, "DIAMON")) stated_x_ = XMode::diameter;
            if (equals_upper(name.text, "DIAMOF")) stated_x_ = XMode::radius;
        }
        // The modes on such a line still count.
        if (!line.marked(Line::unreadable) && line.has('G') && !line.has('M')) follow_codes(line);
        known_ = 0;
        return;
    }
    if (line.value_or('T', 0) > 100) {
        hints_at_turning_ = true;
        // T0101 or T101 is tool 1 with offset 1.
        const auto number = static_cast<int>(std::min(line.word('T').value, 1e6));
        has_tool_with_offset_ |= number / 100 == number % 100 || line.spelling(line.word('T'))[1] == '0';
    }
    if (line.has_any(letters_of("GM")) && !follow_codes(line)) return;
    feed_ = inverse_time_ ? 0 : line.value_or('F', feed_);
    if (!inverse_time_) largest_feed_ = std::max(largest_feed_, line.value_or('F', 0));
    if (!line.has_any(letters_of("XYZIJKABUVW"))) return;

    ++moves_;
    letters_ |= line.letters;
    constexpr double seldom_in_inches = 300;
    fast_moves_ += static_cast<int>(feed_ >= seldom_in_inches);
    if (line.has_any(letters_of("AUVW"))) weigh_letters(line);
    weigh_style(line);
    if (line.has('E') && !line.has('M')) weigh_extrusion(line);
    if (line.has('S') && motion_ > 0 && !line.has('M'))
        ++(std::exchange(power_, line.word('S').value) != line.word('S').value ? power_changes_
                                                                               : power_repeats_);
    inverse_time_moves_ += static_cast<int>(inverse_time_ && motion_ > 0);

    Vec3 to = position_;
    Letters known = known_;
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = static_cast<char>('X' + axis);
        if (!line.has(letter)) continue;
        const Word& word = line.word(letter);
        to[axis] = word.value + (incremental_ ? to[axis] : 0);
        if (!incremental_) known |= letter_bit(letter);
        if (!word.is_number()) known &= ~letter_bit(letter);
        lowest_[axis] = std::min(lowest_[axis], to[axis]);
        highest_[axis] = std::max(highest_[axis], to[axis]);
        // A Fanuc's integers count increments, so they say nothing of the unit.
        if (word.has_point) largest_coordinate_ = std::max(largest_coordinate_, std::abs(word.value));
        survey_.style.axis_decimals = std::max<int>(survey_.style.axis_decimals, word.decimals);
    }
    if (motion_ >= 2 && !line.marked(Line::symbolic)) weigh_arc(line, to);
    position_ = to;
    known_ = known;
}

/// False if the line's other words are no move.
bool MoveEvidence::follow_codes(const Line& line) {
    bool moves = true;
    for (const Word& word : line.words()) {
        if (word.letter != 'G' && word.letter != 'M') continue;
        const int code = word.is_number() ? code_of(word.value) : code_count - 1;
        hints_at_turning_ |= word.letter == 'G' && code >= 950 && code <= 990;
        if (word.letter == 'M') {
            heats_ |= code == 820 || code == 830 || code == 1040 || code == 1090;
            survey_.is_sliced |=
                ((code == 1040 || code == 1090 || code == 1400) && line.has('S')) ||
                ((code == 1080 || code == 1330 || code == 1350) && line.has_any(letters_of("RT")));
            spins_ |= code == 30 || code == 40;
            moves &= code < 800;
        } else if (code <= 30 && code % 10 == 0) {
            motion_ = code / 10;
            two_digit_codes_ += word.end - word.begin > 2 ? 1 : -1;
        } else if (code == 170 || code == 180 || code == 190) {
            plane_ = static_cast<Plane>((code - 170) / 10);
            states_xy_plane_ |= code == 170;
            states_zx_plane_ |= code == 180;
        } else if (code == 200 || code == 210) {
            unit_ = code == 200 ? LengthUnit::inch : LengthUnit::mm;
            if (survey_.first_unit == LengthUnit::unknown) survey_.first_unit = unit_;
        } else if (code == 900 || code == 910) {
            incremental_ = code == 910;
        } else if (code == 901 || code == 911) {
            centres_stated_ = true;
            absolute_centres_ = code == 901;
        } else if (code >= 930 && code <= 950) {
            inverse_time_ = code == 930;
            inverse_time_codes_ += static_cast<int>(inverse_time_);
        } else if (code == 70 || code == 80) {
            if (!line.has('P')) stated_x_ = code == 70 ? XMode::diameter : XMode::radius;
            hints_at_turning_ |= code == 70;
        } else if (code == 960 || (code == 500 && line.has('S'))) {
            turns_ = true;
        } else if (code != 400 && code != 430 && code != 490 && code != 800 && (code < 540 || code > 640)) {
            if (code == 700 && unit_ == LengthUnit::unknown && !line.has('P')) unit_ = LengthUnit::inch;
            turns_ |= code == 280 && line.has('U') && !line.has_any(letters_of("XYZ"));
            if (code == 920 && line.has('E')) last_extrusion_ = 0;
            if (line.has_any(letters_of("XYZ"))) known_ = 0;
            if (code == 50 || code == 62 || (code >= 730 && code <= 890)) motion_ = -1;
            moves = false;
        }
    }
    return moves;
}

void MoveEvidence::weigh_style(const Line& line) {
    modal_moves_ += static_cast<int>(!line.has('G'));
    constexpr std::int64_t enough_moves = 2000;
    if (moves_ > enough_moves) return;
    const std::span<const Word> words = line.words();
    if (words.size() > 1) ++(words.back().begin > words[words.size() - 2].end ? spaced_ : packed_);
    for (const Word& word : words) {
        const std::string_view digits = line.spelling(word).substr(1);
        omits_zeros_ |= digits.starts_with('.') || digits.starts_with("-.");
    }
}

/// A lathe takes either X or U in a block. Its angle word belongs to a G1 and replaces X or Z.
void MoveEvidence::weigh_letters(const Line& line) {
    const bool is_turned = motion_ == 0 || inverse_time_ || (line.has('X') && line.has('Z'));
    if (line.has('A') && is_turned) survey_.proven_extra_axes |= 1;
    for (int axis = 0; axis < 3; ++axis)
        if (motion_ >= 0 && line.has(static_cast<char>('U' + axis)) &&
            line.has(static_cast<char>('X' + axis)))
            survey_.proven_extra_axes |= 8 << axis;
}

void MoveEvidence::weigh_extrusion(const Line& line) {
    const Word& word = line.word('E');
    if (word.value <= 0 || !line.has_any(letters_of("XY"))) return;
    ++extruding_;
    survey_.style.extruder_decimals = std::max<int>(survey_.style.extruder_decimals, word.decimals);
    extrusion_not_rising_ += static_cast<int>(word.value <= std::exchange(last_extrusion_, word.value));
}

void MoveEvidence::weigh_arc(const Line& line, const Vec3& to) {
    if (!line.has_any(letters_of("IJKR"))) return;
    const bool looks_like_zx = !line.has('J') && (line.has('K') || (letters_ & letter_bit('Y')) == 0);
    const Plane plane = plane_.value_or(looks_like_zx ? Plane::zx : Plane::xy);
    survey_.arc_planes[static_cast<std::size_t>(plane)] = true;
    const auto [u, v, w] = axes_of(plane);
    const auto knows = [&](int axis) { return (known_ & letter_bit(static_cast<char>('X' + axis))) != 0; };
    survey_.has_helices |=
        (incremental_ || knows(w)) && to[w] != position_[w] && (plane_ || (letters_ & letter_bit('Y')) != 0);
    survey_.has_unstated_centres |= !centres_stated_ && !line.has('R');
    if (!incremental_ && !(knows(u) && knows(v))) return;

    const Vec3 words{line.value_or('I', 0), line.value_or('J', 0), line.value_or('K', 0)};
    const double slack = unit_ == LengthUnit::inch ? 0.001 : 0.02;
    const auto agree = [slack, u = u, v = v](const Vec3& start, const Vec3& end) {
        const double r0 = std::sqrt(start[u] * start[u] + start[v] * start[v]);
        const double r1 = std::sqrt(end[u] * end[u] + end[v] * end[v]);
        return r0 > 0 && std::abs(r0 - r1) <= slack;
    };
    const Vec3 step = to - position_, halved_step = step.cwiseProduct(Vec3{0.5, 1, 1});
    if (line.has('R')) {
        const double reach = 2 * (std::abs(line.word('R').value) + slack);
        if (w == 1 && std::hypot(step[u], step[v]) > reach)
            weigh_x(false, std::hypot(halved_step[u], halved_step[v]) <= reach);
        return;
    }
    const bool as_radius = agree(words, step - words);
    const bool as_diameter = w != 0 && agree(words, halved_step - words);
    const bool as_absolute = !incremental_ && agree(position_ - words, to - words);
    if (w == 1 || (w == 2 && !as_absolute)) weigh_x(as_radius, as_diameter);
    if (!centres_stated_ && (as_radius || (as_diameter && w == 1)) != as_absolute)
        ++(as_absolute ? only_absolute_ : only_incremental_);
}

void MoveEvidence::weigh_x(bool closes_as_radius, bool closes_as_diameter) {
    if (closes_as_radius == closes_as_diameter || absolute_centres_) return;
    if (stated_x_ == XMode::in_doubt) {
        ++(closes_as_radius ? only_radius_ : only_diameter_);
    } else if (closes_as_radius != (stated_x_ == XMode::radius)) {
        ++against_stated_x_;
    }
}

void MoveEvidence::conclude_lathe() const {
    const auto uses = [&](std::string_view letters) { return (letters_ & letters_of(letters)) != 0; };
    // A stray arc that is simply wrong may close in the other reading by chance.
    constexpr int clear_majority = 20;
    if (only_radius_ > clear_majority * only_diameter_) survey_.x_mode = XMode::radius;
    if (only_diameter_ > clear_majority * only_radius_) survey_.x_mode = XMode::diameter;
    if (survey_.centres == Distance::absolute) survey_.x_mode = XMode::in_doubt;
    survey_.arcs_contradict_x =
        against_stated_x_ > 0 ||
        (survey_.x_mode == XMode::in_doubt && only_diameter_ > 0 && survey_.centres != Distance::absolute);

    const bool turns_a = uses("A") && (survey_.proven_extra_axes & 1) != 0;
    const bool indexes_turret = has_tool_with_offset_ && !survey_.changes_tools && !survey_.extrudes;
    survey_.has_lathe_codes = turns_ || hints_at_turning_ || uses("UW");
    survey_.moves_x_and_z_alone = uses("XU") && uses("ZW") && !uses("YB") && !turns_a;
    // Lathes drill under G17 and some have a Y axis, so neither makes a mill of a program with other signs.
    const bool is_plain_mill =
        uses("A") ? !hints_at_turning_ : states_xy_plane_ && !states_zx_plane_ && !survey_.has_lathe_codes;
    survey_.is_lathe = turns_ || indexes_turret || survey_.x_mode == XMode::diameter ||
                       (survey_.moves_x_and_z_alone && !is_plain_mill);
}

/// Few parts span more than 60 inches or less than 12 mm. Between those, the median feed decides.
LengthUnit MoveEvidence::likely_unit() const {
    const double span = (highest_ - lowest_).maxCoeff();
    if (span > 60 || (span > 12 && 2 * fast_moves_ >= moves_)) return LengthUnit::mm;
    return span > 0 && span < 12 ? LengthUnit::inch : LengthUnit::unknown;
}

void MoveEvidence::conclude() const {
    const auto uses = [&](std::string_view letters) { return (letters_ & letters_of(letters)) != 0; };
    survey_.style.spaces = spaced_ >= packed_;
    survey_.style.two_digit_codes = two_digit_codes_ > 0;
    survey_.style.repeats_motion = modal_moves_ == 0;
    survey_.style.leading_zeros = !omits_zeros_;

    survey_.extrudes = extruding_ > 0 && (heats_ || 4 * extruding_ >= moves_);
    // Absolute E rises from one printing move to the next, but for the first after a reset.
    if (4 * extrusion_not_rising_ > extruding_) survey_.extrusion = Distance::incremental;
    if (20 * (extrusion_not_rising_ + 1) < extruding_) survey_.extrusion = Distance::absolute;
    survey_.has_y = uses("Y");
    survey_.turns_b_alone = uses("B") && !uses("ACUVW");
    survey_.has_power_on_cuts = power_changes_ + power_repeats_ > 0;
    survey_.repeats_power = power_repeats_ > power_changes_;
    survey_.repeats_inverse_time = inverse_time_codes_ > 1 && inverse_time_codes_ >= inverse_time_moves_;
    survey_.has_low_feeds = 2 * fast_moves_ < moves_;
    survey_.has_arcs = survey_.arc_planes != std::array<bool, 3>{};

    survey_.is_laser |= power_changes_ > 10 || (spins_ && !uses("Z"));
    // 300 inches are 7.6 m, and 2500 inches a minute are over 60 m.
    survey_.too_large_for_inches = largest_coordinate_ > 300 || largest_feed_ > 2500;
    survey_.likely_unit = likely_unit();

    if (only_incremental_ > 4 * only_absolute_) survey_.centres = Distance::incremental;
    if (only_absolute_ > 4 * only_incremental_) survey_.centres = Distance::absolute;
    conclude_lathe();
}

}  // namespace hodo::gcode
