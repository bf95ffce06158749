#include "tests/support/rs274.hpp"

#include <algorithm>
#include <numbers>
#include <sstream>
#include <utility>

#include "core/distance/frechet.hpp"
#include "tests/support/process.hpp"

namespace hodo::test {
namespace {

/// Feed moves in machine coordinates, and the command that ends them.
struct CanonStretch {
    std::vector<Vec3> points;
    std::vector<double> feeds;  ///< of each edge
    double rounding_mm = 0;
    std::string command;
};

class CanonReader {
public:
    explicit CanonReader(double sagitta_mm) : sagitta_mm_(sagitta_mm) {}

    std::vector<CanonStretch> read(const std::string& commands) {
        std::istringstream lines(commands);
        for (std::string line; std::getline(lines, line);) {
            // "   12 N10    NAME(arguments)"
            const std::size_t open = line.find('(');
            if (open == std::string::npos) continue;
            const std::string command = line.substr(line.rfind(' ', open) + 1);
            std::string list = line.substr(open + 1);
            std::ranges::replace(list, ',', ' ');
            std::istringstream values(list);
            numbers_.clear();
            for (double value = 0; values >> value;) numbers_.push_back(value);
            if (!absorb(command)) end_stretch(command);
        }
        return stretches_;
    }

private:
    [[nodiscard]] Vec3 triple(std::size_t first) const {
        return unit_mm_ * Vec3(numbers_.at(first), numbers_.at(first + 1), numbers_.at(first + 2));
    }
    [[nodiscard]] Vec3 offset() const { return work_offset_ + g92_offset_ + tool_offset_; }

    /// Angles count as small shifts of the tool, as they do on some machine with a part of this radius.
    [[nodiscard]] Vec3 shift_by_angles(std::size_t first) const {
        return least_rotary_radius_mm * std::numbers::pi / 180 *
               Vec3(numbers_.at(first + 2), numbers_.at(first), numbers_.at(first + 1));
    }

    /// True for the commands that smoothing may change.
    bool absorb(const std::string& command) {
        if (command.starts_with("SET_FEED_RATE")) {
            feed_ = is_inverse_time_ ? 0 : numbers_.at(0);
        } else if (command.starts_with("SET_SPINDLE_SPEED")) {
            return std::exchange(spindle_command_, command) == command;
        } else if (command.starts_with("SELECT_PLANE")) {
            plane_ = contains(command, "XY") ? Plane::xy : contains(command, "XZ") ? Plane::zx : Plane::yz;
        } else if (command.starts_with("STRAIGHT_FEED")) {
            add(Segment::line(at_, triple(0) + offset() + shift_by_angles(3)));
        } else if (command.starts_with("ARC_FEED")) {
            add(arc());
        } else {
            if (contains(command, "feed mode set to")) is_inverse_time_ = contains(command, "inverse time");
            return command.starts_with("COMMENT");
        }
        return true;
    }

    [[nodiscard]] Segment arc() const {
        const PlaneAxes axes = axes_of(plane_);
        const auto place = [&](std::size_t first) -> Vec3 {
            Vec3 point;
            point[axes.first] = numbers_.at(first);
            point[axes.second] = numbers_.at(first + 1);
            point[axes.normal] = numbers_.at(5);
            return unit_mm_ * point + offset() + shift_by_angles(6);
        };
        const Vec3 to = place(0);
        const Vec3 centre = place(2);
        const auto angle = [&](const Vec3& point) {
            return std::atan2((point - centre)[axes.second], (point - centre)[axes.first]);
        };
        constexpr double turn = 2 * std::numbers::pi;
        const double sense = numbers_.at(4) > 0 ? 1 : -1;
        double sweep = std::fmod(sense * (angle(to) - angle(at_)) + turn, turn);
        if (sweep < 1e-12) sweep = turn;
        return Segment::arc(at_, to, centre, plane_, sense * (sweep + turn * (std::abs(numbers_.at(4)) - 1)));
    }

    void go_to(const Vec3& point) {
        at_ = point;
        unit_of_position_mm_ = unit_mm_;
    }

    void add(const Segment& move) {
        flatten(move, sagitta_mm_, open_.points);
        open_.feeds.resize(open_.points.size() - 1, feed_);
        open_.rounding_mm = std::max(open_.rounding_mm, 2.5e-4 * std::max(unit_mm_, unit_of_position_mm_));
        go_to(move.to);
    }

    void end_stretch(const std::string& command) {
        open_.command = command;
        if (command.starts_with("STRAIGHT_")) go_to(triple(0) + offset() + shift_by_angles(3));
        if (command.starts_with("USE_LENGTH_UNITS")) unit_mm_ = contains(command, "INCH") ? 25.4 : 1;
        if (command.starts_with("SET_G5X_OFFSET")) work_offset_ = triple(1);
        if (command.starts_with("SET_G92_OFFSET")) g92_offset_ = triple(0);
        if (command.starts_with("USE_TOOL_LENGTH_OFFSET")) tool_offset_ = triple(0);
        stretches_.push_back(std::exchange(open_, {.points = {at_}}));
    }

    double sagitta_mm_;
    std::vector<double> numbers_;
    std::vector<CanonStretch> stretches_;
    CanonStretch open_{.points = {Vec3::Zero()}};
    Vec3 at_ = Vec3::Zero();
    Vec3 work_offset_ = Vec3::Zero();
    Vec3 g92_offset_ = Vec3::Zero();
    Vec3 tool_offset_ = Vec3::Zero();
    Plane plane_ = Plane::xy;
    double unit_mm_ = 1;
    double unit_of_position_mm_ = 1;  // in which it was printed, and so rounded
    double feed_ = 0;
    std::string spindle_command_;
    bool is_inverse_time_ = false;
};

}  // namespace

bool has_rs274() {
    static const bool found = Scratch().run("command -v rs274").status == 0;
    return found;
}

std::optional<std::string> canonical_commands(std::string program, const std::string& startup_codes) {
    if (!startup_codes.empty())
        program.insert(program.starts_with('%') ? program.find('\n') + 1 : 0, startup_codes + '\n');
    Scratch folder;
    folder.write("program.ngc", program);
    folder.write("tools.tbl", "T1 P1 Z0.5 D0.1\nT2 P2 Z1 D0.2\n");
    Outcome outcome = folder.run("rs274 -g -t tools.tbl program.ngc");
    return outcome.status == 0 ? std::optional(std::move(outcome.out)) : std::nullopt;
}

std::string canonical_difference(const std::string& original, const std::string& changed,
                                 double tolerance_mm) {
    const double sagitta_mm = tolerance_mm / 200;
    const std::vector<CanonStretch> was = CanonReader(sagitta_mm).read(original);
    const std::vector<CanonStretch> is = CanonReader(sagitta_mm).read(changed);
    for (std::size_t k = 0; k < std::min(was.size(), is.size()); ++k) {
        if (was[k].command != is[k].command)
            return "rs274: " + is[k].command + " in place of " + was[k].command;
        const double reach_mm = tolerance_mm + 2 * sagitta_mm + was[k].rounding_mm;
        if (frechet_stuck_at(was[k].points, is[k].points, reach_mm))
            return "rs274: the path differs before " + was[k].command;
        const auto no_faster = [&](std::size_t i, std::size_t j) {
            return is[k].feeds[j] <= was[k].feeds[i] || was[k].points[i] == was[k].points[i + 1] ||
                   is[k].points[j] == is[k].points[j + 1];
        };
        if (frechet_stuck_at(was[k].points, is[k].points, reach_mm, no_faster))
            return "rs274: the feed is higher before " + was[k].command;
    }
    return was.size() == is.size() ? "" : "rs274: the number of commands differs";
}

}  // namespace hodo::test
