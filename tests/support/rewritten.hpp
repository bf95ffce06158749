#pragma once

#include <doctest/doctest.h>
#include <hodo/smooth.hpp>
#include <hodo/verify.hpp>

#include <cmath>
#include <functional>
#include <iomanip>
#include <numbers>

#include "tests/support/programs.hpp"

namespace hodo::test {

inline SmoothOptions options_for(const std::string& controller, double tolerance_mm = 0.01) {
    SmoothOptions options;
    options.program.controller = controller;
    options.tolerance_mm = tolerance_mm;
    options.threads = 1;
    options.max_slowdown_percent = 100;  // so that a planner does not decide what these tests see
    return options;
}

inline SmoothOptions compact_for(const std::string& controller, double tolerance_mm = 0.01) {
    SmoothOptions options = options_for(controller, tolerance_mm);
    options.goal = Goal::compact;
    return options;
}

/// A smoothed program, which must pass `verify`.
struct Rewritten {
    Rewritten(const std::string& original, const SmoothOptions& options) {
        std::istringstream input(original);
        std::ostringstream output;
        result = smooth(input, output, options);
        text = output.str();
        std::istringstream before(original), after(text);
        const VerifyResult verdict = verify(before, after, {options.program, options.tolerance_mm});
        CHECK_MESSAGE(verdict.passed(), verdict.differences.front().message, "\n", text.substr(0, 2000));
        cuts = Program(text, result.controller).cuts();
    }

    [[nodiscard]] bool has(std::string_view part) const { return text.find(part) != std::string::npos; }

    [[nodiscard]] std::int64_t count(Segment::Shape shape) const {
        return std::ranges::count(cuts, shape, [](const gcode::Block& cut) { return cut.path.shape; });
    }
    [[nodiscard]] std::int64_t arcs() const { return count(Segment::Shape::arc); }

    [[nodiscard]] bool stops_at(const Vec3& point) const {
        return std::ranges::any_of(cuts,
                                   [&](const gcode::Block& cut) { return is_near(cut.path.to, point); });
    }

    [[nodiscard]] double total(const std::function<double(const gcode::Block&)>& figure) const {
        double sum = 0;
        for (const gcode::Block& cut : cuts) sum += figure(cut);
        return sum;
    }

    [[nodiscard]] std::int64_t warned(std::string_view words) const {
        for (const Warning& warning : result.warnings)
            if (warning.message.find(words) != std::string::npos) return warning.line;
        return 0;
    }

    SmoothResult result;
    std::string text;
    std::vector<gcode::Block> cuts;
};

/// G1 lines through `count` equal steps of a curve over [0, 1], each followed by `tail`.
inline std::string chords_of(const std::function<Vec3(double)>& curve, int count, int decimals = 4,
                             const std::string& tail = "") {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << std::fixed << std::setprecision(decimals);
    for (int k = 1; k <= count; ++k) {
        const Vec3 point = curve(static_cast<double>(k) / count);
        text << "G1 X" << point.x() << " Y" << point.y() << " Z" << point.z() << tail << '\n';
    }
    return text.str();
}

/// A circle or helix that leaves the origin along +Y and turns clockwise.
inline std::function<Vec3(double)> circle_of(double radius, double turns = 1, double rise = 0) {
    return [=](double t) {
        const double angle = 2 * std::numbers::pi * turns * t;
        return Vec3{radius * (1 - std::cos(angle)), radius * std::sin(angle), rise * t};
    };
}

}  // namespace hodo::test
