#include "tests/support/hostile_reader.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <map>
#include <numbers>
#include <sstream>
#include <vector>

namespace hodo::test {
namespace {

struct HostileCut {
    std::vector<Vec3> points;
    double feed_mm_min = 0;
    double power = 0;
};

/// The cuts up to a rapid or a command, and that line with the place where it leaves the tool.
struct HostileStroke {
    std::vector<HostileCut> cuts;
    std::string command;
    Vec3 end = Vec3::Zero();
};

class HostileReader {
public:
    explicit HostileReader(const Trial& trial) : trial_(trial) {}

    std::vector<HostileStroke> read(const std::string& program) {
        std::istringstream lines(program);
        for (std::string line; std::getline(lines, line);) run(line.substr(0, line.find_first_of("(;%")));
        return strokes_;
    }

private:
    struct Modes {
        bool incremental = false;
        double unit_mm = 1;
        int plane = 0;
        double feed_mm_min = 0;
    };

    [[nodiscard]] bool may_be(std::string_view firmware) const {
        return trial_.options.program.controller.empty() || trial_.options.program.controller == firmware;
    }

    void run(const std::string& line) {
        words_.clear();
        for (std::size_t at = 0; at < line.size(); ++at) {
            if (std::isalpha(line[at]) == 0) continue;
            const double value =
                std::stod(line.substr(at + 1, line.find_first_not_of("0123456789.-", at + 1) - at - 1));
            words_[line[at]] = value;
            if (line[at] == 'G') run_g(value);
        }
        const bool moves = words_.contains('X') || words_.contains('Y') || words_.contains('Z');
        const bool is_rapid = moves && motion_ == 0;
        const bool is_snapmaker = trial_.options.program.controller == "snapmaker";
        if (words_.contains('F') &&
            !(is_rapid && (may_be("smoothieware") || may_be("reprapfirmware") || is_snapmaker))) {
            modes_.feed_mm_min = words_['F'] * modes_.unit_mm;
            if (motion_ < 2) line_feed_mm_min_ = modes_.feed_mm_min;
        }
        if (is_snapmaker && moves && motion_ == 1) modes_.feed_mm_min = line_feed_mm_min_;
        if (words_.contains('S') || (moves && trial_.repeats_power && may_be("reprapfirmware")))
            power_ = words_['S'];
        if (moves) move();
        if (words_.contains('M')) run_m(static_cast<int>(words_['M']));
        if (!is_rapid && !words_.contains('M') && !(words_.contains('G') && words_['G'] == 4)) return;
        strokes_.back().command = is_rapid               ? "G0"
                                  : words_.contains('M') ? 'M' + std::to_string(std::lround(words_['M']))
                                                         : "G4";
        strokes_.back().end = at_;
        strokes_.emplace_back();
    }

    void run_g(double code) {
        if (code <= 3) motion_ = static_cast<int>(code);
        if (code >= 17 && code <= 19) modes_.plane = static_cast<int>(code) - 17;
        if (code == 20 || code == 21) modes_.unit_mm = code == 20 ? 25.4 : 1;
        if (code == 90 || code == 91) modes_.incremental = code == 91;
    }

    void run_m(int code) {
        if (code == 120) saved_ = modes_;
        if (code == 121) modes_ = saved_;
        if (code >= first_macro) {
            const int bits = code - first_macro;
            modes_ = {(bits & 1) != 0, (bits & 2) != 0 ? 25.4 : 1, bits / 4, modes_.feed_mm_min / 2};
            at_ += Vec3(3, -2, 1);
            motion_ = 0;
        }
        if (code == 121 || code >= first_macro) line_feed_mm_min_ = modes_.feed_mm_min;
    }

    void move() {
        const Vec3 from = at_;
        for (int axis = 0; axis < 3; ++axis)
            if (const auto word = words_.find("XYZ"[axis]); word != words_.end())
                at_[axis] = word->second * modes_.unit_mm + (modes_.incremental ? from[axis] : 0);
        if (motion_ == 0) return;
        HostileCut cut{{from}, modes_.feed_mm_min, power_};
        if (motion_ > 1) append_arc(from, cut.points);
        cut.points.push_back(at_);
        strokes_.back().cuts.push_back(std::move(cut));
    }

    void append_arc(const Vec3& from, std::vector<Vec3>& points) {
        constexpr double turn = 2 * std::numbers::pi;
        const int u = (3 - modes_.plane) % 3, v = (u + 1) % 3;
        const double centre_u = from[u] + words_["IJK"[u]] * modes_.unit_mm;
        const double centre_v = from[v] + words_["IJK"[v]] * modes_.unit_mm;
        const double radius = std::hypot(from[u] - centre_u, from[v] - centre_v);
        const double start = std::atan2(from[v] - centre_v, from[u] - centre_u),
                     sense = motion_ == 3 ? 1 : -1;
        double sweep =
            std::fmod(sense * (std::atan2(at_[v] - centre_v, at_[u] - centre_u) - start) + 2 * turn, turn);
        if (sweep < 1e-7) sweep += turn;
        const int chords =
            2 + static_cast<int>(sweep * std::sqrt(radius / (0.4 * trial_.options.tolerance_mm)));
        for (int k = 1; k < chords; ++k) {
            const double share = static_cast<double>(k) / chords;
            Vec3& point = points.emplace_back(from + share * (at_ - from));
            point[u] = centre_u + radius * std::cos(start + sense * sweep * share);
            point[v] = centre_v + radius * std::sin(start + sense * sweep * share);
        }
    }

    const Trial& trial_;
    std::vector<HostileStroke> strokes_{1};
    std::map<char, double> words_;
    Modes modes_;
    Modes saved_;
    Vec3 at_{11, 7, 5};
    int motion_ = 0;
    double line_feed_mm_min_ = 0;
    double power_ = 0;
};

bool passes_near(const HostileCut& cut, const Vec3& point, double reach_mm) {
    for (std::size_t k = 1; k < cut.points.size(); ++k) {
        const Vec3 along = cut.points[k] - cut.points[k - 1], offset = point - cut.points[k - 1];
        const double share = std::clamp(offset.dot(along) / std::max(along.squaredNorm(), 1e-30), 0.0, 1.0);
        if ((offset - share * along).norm() <= reach_mm) return true;
    }
    return false;
}

/// Whether the middle of each chord of `cuts` is near one of `others` that `suits` it.
bool is_covered(const std::vector<HostileCut>& cuts, const std::vector<HostileCut>& others, double reach_mm,
                const auto& suits) {
    for (const HostileCut& cut : cuts) {
        if (cut.points.size() == 2 && (cut.points[1] - cut.points[0]).norm() < 1e-6) continue;
        for (std::size_t k = 1; k < cut.points.size(); ++k) {
            const Vec3 middle = (cut.points[k - 1] + cut.points[k]) / 2;
            if (std::ranges::none_of(others, [&](const HostileCut& other) {
                    return suits(cut, other) && passes_near(other, middle, reach_mm);
                }))
                return false;
        }
    }
    return true;
}

bool is_whole(const HostileCut& was, const HostileCut& is, double reach_mm) {
    return std::abs(is.feed_mm_min - was.feed_mm_min) < 1e-6 &&
           passes_near(is, was.points.front(), reach_mm) && passes_near(is, was.points.back(), reach_mm);
}

}  // namespace

std::string hostile_difference(const Trial& trial, const std::string& changed) {
    const std::vector<HostileStroke> before = HostileReader(trial).read(trial.program);
    const std::vector<HostileStroke> after = HostileReader(trial).read(changed);
    if (before.size() != after.size()) return "the rapids and commands are not the same";
    // Each path is cut into chords within a twentieth of the tolerance, and printed radii differ a little.
    const double reach_mm = 1.1 * trial.options.tolerance_mm + 0.004;
    const auto any = [](const HostileCut&, const HostileCut&) { return true; };
    const auto is_safe = [&](const HostileCut& is, const HostileCut& was) {
        return is.feed_mm_min <= was.feed_mm_min + 1e-6 &&
               (!trial.is_laser || (is.feed_mm_min >= was.feed_mm_min - 1e-6 && is.power == was.power));
    };
    for (std::size_t k = 0; k < before.size(); ++k) {
        const HostileStroke &was = before[k], &is = after[k];
        const std::string place = " before command " + std::to_string(k) + ", " + was.command;
        if (was.command != is.command || (was.end - is.end).norm() > 1e-5)
            return "the tool is elsewhere" + place;
        if (!is_covered(is.cuts, was.cuts, reach_mm, any) ||
            (!is.cuts.empty() && !is_covered(was.cuts, is.cuts, reach_mm, any)))
            return "the path is out of tolerance" + place;
        if (!is_covered(is.cuts, was.cuts, reach_mm, is_safe)) return "the feed or power is wrong" + place;
        // These programs dwell or reverse the spindle only at the bottom of a tapped hole.
        if (trial.is_laser || (was.command != "M4" && was.command != "G4")) continue;
        if (is.cuts.empty() || after[k + 1].cuts.empty() ||
            !is_whole(was.cuts.back(), is.cuts.back(), reach_mm) ||
            !is_whole(before[k + 1].cuts.front(), after[k + 1].cuts.front(), reach_mm))
            return "a tap is slowed or split" + place;
    }
    return "";
}

}  // namespace hodo::test
