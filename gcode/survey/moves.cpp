#include "gcode/survey/evidence.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hodo::gcode {

void MoveEvidence::add(const Line& line) {
    if (line.marked(Line::named | Line::unreadable | Line::parameter)) {
        known_ = 0;
        return;
    }
    if (line.has_any(letters_of("GM")) && !follow_codes(line)) return;
    hints_at_turning_ |= line.value_or('T', 0) > 100;
    if (!inverse_time_) largest_feed_ = std::max(largest_feed_, line.value_or('F', 0));
    if (!line.has_any(letters_of("XYZIJKABUW"))) return;

    ++moves_;
    letters_ |= line.letters;
    weigh_style(line);
    if (line.has('E') && !line.has('M')) weigh_extrusion(line);
    if (line.has('S') && motion_ > 0 && !line.has('M'))
        power_changes_ +=
            static_cast<int>(std::exchange(power_, line.word('S').value) != line.word('S').value);

    Vec3 to = position_;
    Letters known = known_;
    for (int axis = 0; axis < 3; ++axis) {
        const char letter = static_cast<char>('X' + axis);
        if (!line.has(letter)) continue;
        const Word& word = line.word(letter);
        to[axis] = word.value + (incremental_ ? to[axis] : 0);
        if (!incremental_) known |= letter_bit(letter);
        if (!word.is_number()) known &= ~letter_bit(letter);
        // A Fanuc's integers count increments, so they say nothing of the unit.
        if (word.has_point) largest_coordinate_ = std::max(largest_coordinate_, std::abs(word.value));
        axis_decimals_ = std::max<int>(axis_decimals_, word.decimals);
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
            spins_ |= code == 30 || code == 40;
            moves &= code < 800;
        } else if (code <= 30 && code % 10 == 0) {
            motion_ = code / 10;
            two_digit_codes_ += word.end - word.begin > 2 ? 1 : -1;
        } else if (code == 170 || code == 180 || code == 190) {
            plane_ = static_cast<Plane>((code - 170) / 10);
            states_xy_plane_ |= code == 170;
        } else if (code == 200 || code == 210) {
            unit_ = code == 200 ? LengthUnit::inch : LengthUnit::mm;
            if (first_unit_ == LengthUnit::unknown) first_unit_ = unit_;
        } else if (code == 900 || code == 910) {
            incremental_ = code == 910;
        } else if (code == 901 || code == 911) {
            centres_stated_ = true;
        } else if (code >= 930 && code <= 950) {
            inverse_time_ = code == 930;
        } else if (code == 70 || code == 80) {
            x_mode_stated_ = true;
        } else if (code == 960 || (code == 500 && line.has('S'))) {
            turns_ = true;
        } else if (code != 400 && code != 430 && code != 490 && code != 800 && (code < 540 || code > 640)) {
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

void MoveEvidence::weigh_extrusion(const Line& line) {
    const Word& word = line.word('E');
    if (word.value <= 0 || !line.has_any(letters_of("XY"))) return;
    ++extruding_;
    extruder_decimals_ = std::max<int>(extruder_decimals_, word.decimals);
    extrusion_not_rising_ += static_cast<int>(word.value <= std::exchange(last_extrusion_, word.value));
}

void MoveEvidence::weigh_arc(const Line& line, const Vec3& to) {
    has_arcs_ = true;
    const auto [u, v, w] = axes_of(plane_.value_or(line.has('K') && !line.has('J') ? Plane::zx : Plane::xy));
    const auto knows = [&](int axis) { return (known_ & letter_bit(static_cast<char>('X' + axis))) != 0; };
    has_helices_ |=
        (incremental_ || knows(w)) && to[w] != position_[w] && (plane_ || (letters_ & letter_bit('Y')) != 0);
    if (!line.has_any(letters_of("IJK")) || line.has('R')) return;
    has_unstated_centres_ |= !centres_stated_;
    if (!incremental_ && !(knows(u) && knows(v))) return;

    const Vec3 words{line.value_or('I', 0), line.value_or('J', 0), line.value_or('K', 0)};
    const double slack = unit_ == LengthUnit::inch ? 0.001 : 0.02;
    const auto agree = [slack, u = u, v = v](const Vec3& start, const Vec3& end) {
        const double r0 = std::sqrt(start[u] * start[u] + start[v] * start[v]);
        const double r1 = std::sqrt(end[u] * end[u] + end[v] * end[v]);
        return r0 > 0 && std::abs(r0 - r1) <= slack;
    };
    const Vec3 step = to - position_;
    const bool as_radius = agree(words, step - words);
    const bool as_diameter = w == 1 && agree(words, step.cwiseProduct(Vec3{0.5, 1, 1}) - words);
    const bool as_absolute = !incremental_ && agree(position_ - words, to - words);
    if (w == 1 && !x_mode_stated_ && as_radius != as_diameter) ++(as_radius ? only_radius_ : only_diameter_);
    if (!centres_stated_ && (as_radius || as_diameter) != as_absolute)
        ++(as_absolute ? only_absolute_ : only_incremental_);
}

void MoveEvidence::conclude(Survey& survey) const {
    const auto uses = [&](std::string_view letters) { return (letters_ & letters_of(letters)) != 0; };
    survey.style.spaces = spaced_ >= packed_;
    survey.style.two_digit_codes = two_digit_codes_ > 0;
    survey.style.repeats_motion = modal_moves_ == 0;
    survey.style.leading_zeros = !omits_zeros_;
    survey.style.axis_decimals = axis_decimals_;
    survey.style.extruder_decimals = extruder_decimals_;

    survey.extrudes = extruding_ > 0 && (heats_ || 4 * extruding_ >= moves_);
    // Absolute E rises from one printing move to the next, but for the first after a reset.
    if (4 * extrusion_not_rising_ > extruding_) survey.extrusion = Distance::incremental;
    if (20 * (extrusion_not_rising_ + 1) < extruding_) survey.extrusion = Distance::absolute;
    survey.has_y = uses("Y");
    survey.has_arcs = has_arcs_;
    survey.has_helices = has_helices_;
    survey.is_lathe = turns_ || (uses("XU") && uses("ZW") && !uses("YAB") && !states_xy_plane_);
    survey.has_lathe_codes = turns_ || hints_at_turning_ || uses("UW");
    survey.is_laser |= power_changes_ > 10 || (spins_ && !uses("Z"));
    // 300 inches are 7.6 m, and 2500 inches a minute are over 60 m.
    survey.too_large_for_inches = largest_coordinate_ > 300 || largest_feed_ > 2500;
    survey.first_unit = first_unit_;

    survey.has_unstated_centres = has_unstated_centres_;
    if (only_incremental_ > 4 * only_absolute_) survey.centres = Distance::incremental;
    if (only_absolute_ > 4 * only_incremental_) survey.centres = Distance::absolute;
    if (only_radius_ > 4 * only_diameter_) survey.x_mode = XMode::radius;
    if (only_diameter_ > 4 * only_radius_) survey.x_mode = XMode::diameter;
}

}  // namespace hodo::gcode
