#include "gcode/interpret/flow.hpp"

#include <algorithm>
#include <cmath>

#include "core/text/numbers.hpp"
#include "gcode/source/limits.hpp"

namespace hodo::gcode {
namespace {

/// The key of the end of every program or label that an M code calls.
constexpr const char* m99_key = "M99";

bool is_count(double value) {
    return value >= 0 && value <= 1e9 && value == std::floor(value);
}

}  // namespace

bool Flow::is_worth_following(const Survey& survey) {
    return survey.has_loops_or_calls && !survey.extrudes && survey.text_bytes <= max_followed_bytes;
}

Flow::Flow(LineSource& source, const Survey& survey) {
    Line line;
    for (; source.next(); ++current_) {
        text_ += source.whole();
        starts_.push_back(text_.size());
        line.parse(source.body(), source.number());
        line.drop_message();
        if (line.has_number('N') &&
            survey.jump_targets.contains(std::llround(std::min(line.word('N').value, 1e9))))
            entries_.emplace('N' + plain_number(line.word('N').value), current_);
        if (line.marked(Line::block_delete | Line::unreadable)) continue;
        if (line.has('M')) {
            index_m_codes(line);
        } else if (line.has('O')) {
            index_o_word(line);
        }
    }
    for (auto& [index, step] : steps_) {
        // A Fanuc reads the digits before a program's four as the count.
        constexpr std::int64_t programs = 10'000;
        if (double number = 0; step.kind == Step::Kind::call && !entries_.contains(step.key) &&
                               step.key[0] == 'O' && read_number(step.key.substr(1), number) &&
                               is_count(number) && number >= programs) {
            step.count = static_cast<std::int64_t>(number) / programs;
            step.key = 'O' + plain_number(std::fmod(number, programs));
        }
        if (const auto entry = entries_.find(step.key);
            step.kind == Step::Kind::call && entry != entries_.end())
            called_entries_[entry->second] = step.key[0] == 'N';
    }
}

void Flow::index_o_word(const Line& line) {
    using Kind = Step::Kind;
    const std::string name = program_key(line, line.word('O'));
    const Name keyword = line.names().empty() ? Name{} : line.names().front();
    const auto is = [&](std::string_view upper) { return equals_upper(keyword.text, upper); };
    const std::string_view index = trimmed_blanks(keyword.index);
    double count = 0;
    if (is("")) {
        entries_.emplace('O' + name, current_);
        if (line.words().size() == 1) steps_[current_] = {Kind::heading, m99_key};
    } else if (is("SUB")) {
        entries_.emplace('S' + name, current_ + 1);
        steps_[current_] = {Kind::definition, 'S' + name};
    } else if (is("CALL")) {
        steps_[current_] = {Kind::call, 'S' + name};
    } else if (is("REPEAT") && index.size() > 2 && read_number(index.substr(1, index.size() - 2), count) &&
               is_count(count)) {
        steps_[current_] = {Kind::loop, 'R' + name, static_cast<std::int64_t>(count)};
    } else if (is("ENDSUB") || is("ENDREPEAT")) {
        const Step& end = steps_[current_] = {Kind::end, (is("ENDSUB") ? 'S' : 'R') + name};
        ends_[end.key].push_back(current_);
    }
}

void Flow::index_m_codes(const Line& line) {
    for (const Word& word : line.words()) {
        if (word.letter != 'M') continue;
        Step step{Step::Kind::program_end, m99_key};
        if (word.value == 99 && !line.has('P')) {
            step.kind = Step::Kind::end;
            ends_[step.key].push_back(current_);
        } else if ((word.value == 97 || word.value == 98) && line.has_number('P') &&
                   !line.has_any(letters_of("HQ")) && !line.marked(Line::symbolic) &&
                   is_count(line.value_or('L', 1))) {
            step = {Step::Kind::call, (word.value == 97 ? 'N' : 'O') + plain_number(line.word('P').value),
                    static_cast<std::int64_t>(line.value_or('L', 1))};
        } else if (word.value != 2 && word.value != 30) {
            continue;
        }
        step.rest = line.text;
        for (const Word& each : line.words())
            if (&each == &word || each.letter == 'P' || each.letter == 'L')
                step.rest.replace(each.begin, each.end - each.begin, each.end - each.begin, ' ');
        steps_[current_] = std::move(step);
    }
}

std::string_view Flow::text_of(std::size_t line) const {
    return std::string_view(text_).substr(starts_[line], starts_[line + 1] - starts_[line]);
}

std::size_t Flow::after_end(const std::string& key, std::size_t from) const {
    const auto lines = ends_.find(key);
    if (lines == ends_.end()) return 0;
    const auto end = std::ranges::lower_bound(lines->second, from);
    return end == lines->second.end() ? 0 : *end + 1;
}

bool Flow::next() {
    // A body that is called does not run where it stands.
    for (auto entry = called_entries_.find(next_); visits_.empty() && entry != called_entries_.end();
         entry = called_entries_.find(next_)) {
        const std::size_t after = after_end(m99_key, next_);
        if (after == 0 || (entry->second && !has_ended_)) break;
        next_ = after;
    }
    if (next_ + 1 >= starts_.size()) return false;
    current_ = next_++;
    ++lines_run_;
    body_ = whole().substr(0, whole().find_first_of("\r\n"));
    if (const auto step = steps_.find(current_); step != steps_.end() && follow(step->second))
        body_ = step->second.rest;
    return true;
}

/// False if the line is left to the interpreter, which takes it for a jump that it cannot follow.
bool Flow::follow(const Step& step) {
    const bool may_go_on = lines_run_ < max_followed_lines && visits_.size() < max_nesting;
    switch (step.kind) {
        case Step::Kind::heading:
            return !visits_.empty();
        case Step::Kind::program_end:
            has_ended_ = true;
            return false;
        case Step::Kind::definition:
        case Step::Kind::loop: {
            const std::size_t after = after_end(step.key, current_);
            if (after == 0 || (step.kind == Step::Kind::loop && !may_go_on)) return false;
            if (step.kind == Step::Kind::loop && step.count > 0) {
                visits_.push_back({next_, 0, step.count - 1, step.key});
            } else {
                next_ = after;
            }
            return true;
        }
        case Step::Kind::call: {
            const auto entry = entries_.find(step.key);
            const std::string end_key = step.key[0] == 'S' ? step.key : m99_key;
            if (!may_go_on || entry == entries_.end() || after_end(end_key, entry->second) == 0) return false;
            // Only a condition could end a body that calls itself.
            if (std::ranges::count(visits_, entry->second, &Visit::start) > 0) return false;
            if (step.count == 0) return true;
            visits_.push_back({entry->second, next_, step.count - 1, end_key});
            next_ = entry->second;
            return true;
        }
        case Step::Kind::end:
            break;
    }
    if (visits_.empty() || visits_.back().end_key != step.key) return false;
    Visit& visit = visits_.back();
    const bool is_done = visit.times_left-- == 0;
    if (!is_done && lines_run_ < max_followed_lines) {
        next_ = visit.start;
        return true;
    }
    if (visit.after != 0) next_ = visit.after;
    visits_.pop_back();
    return is_done;
}

}  // namespace hodo::gcode
