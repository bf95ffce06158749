#include "core/fair/fair.hpp"

#include <doctest/doctest.h>

#include <deque>
#include <numbers>

#include "tests/support/noisy_paths.hpp"

using namespace hodo;

namespace {

using Height = std::function<double(double x, double y)>;

/// Passes along X, 0.25 mm apart, and their results.
class Raster {
public:
    /// Each vertex is lifted by an error of its own, such as a scan leaves.
    void add(const Height& height, double most_error_mm) {
        for (int pass = 0; pass < 41; ++pass) {
            const double y = 0.25 * pass;
            const auto along = [&](double t) {
                const double error_mm = most_error_mm * (static_cast<double>(random_() % 2001) / 1000 - 1);
                return Vec3(20 * t, y, height(20 * t, y) + error_mm);
            };
            lines_.push_back(fit::polyline_of(test::lines_through(test::rounded_samples(along, 80)), 0.01));
        }
    }

    [[nodiscard]] fair::InputErrors input_errors() const {
        std::vector<const fit::Polyline*> lines;
        for (const fit::Polyline& line : lines_) lines.push_back(&line);
        return fair::errors_of(lines);
    }

    struct Errors {
        double input_mm = 0;
        double faired_mm = 0;
    };

    /// The RMS errors in height of the passes that one call of `add` gave.
    [[nodiscard]] Errors errors_from(const Height& height, std::size_t first_pass = 0) const {
        const fair::InputErrors errors = input_errors();
        std::vector<fair::Pass> passes;
        for (const fit::Polyline& line : lines_) passes.emplace_back(line, fair::Options{}, errors);
        const std::vector<fair::FairedPass> results = fair::faired(passes);
        const auto squared_error = [&](const Vec3& point) {
            return std::pow(point.z() - height(point.x(), point.y()), 2);
        };
        Errors sums;
        double count = 0;
        for (std::size_t pass = first_pass; pass < first_pass + 41; ++pass)
            for (const fair::FairedPoint& sample : results[pass].points) {
                const Vec3 on_input = lines_[pass].point_at(sample.place);
                CHECK((sample.point - on_input).norm() <= budget::fairing * 0.01 + 1e-12);
                CHECK(sample.point.y() == on_input.y());
                sums.input_mm += squared_error(on_input);
                sums.faired_mm += squared_error(sample.point);
                ++count;
            }
        return {std::sqrt(sums.input_mm / count), std::sqrt(sums.faired_mm / count)};
    }

private:
    std::mt19937 random_{7};  // NOLINT(cert-msc51-cpp): the same errors in every run
    std::deque<fit::Polyline> lines_;
};

double gentle_hill(double x, double y) {
    return std::sin(x / 6) * std::cos(y / 5);
}

}  // namespace

TEST_CASE("noise is seen for what it is, and taken out") {
    Raster raster;
    raster.add(gentle_hill, 0.005);
    const auto [input_mm, faired_mm] = raster.errors_from(gentle_hill);
    CHECK(input_mm > 0.0015);
    CHECK(raster.input_errors().has_noise());
    CHECK(faired_mm < 0.55 * input_mm);
}

TEST_CASE("fine detail is not blurred") {
    // Ripples 0.02 mm high, along the passes and across them, ribs of a few microns, and a groove with a
    // crease.
    const std::vector<Height> details{
        [](double x, double y) { return gentle_hill(x, y) + 0.003 * std::cos(2 * std::numbers::pi * y); },
        [](double x, double y) {
            return gentle_hill(x, y) + 0.02 * std::sin(2 * std::numbers::pi * y / 2.5);
        },
        [](double x, double y) {
            return gentle_hill(x, y) + 0.02 * std::sin(2 * std::numbers::pi * x / 2.5);
        },
        [](double x, double y) { return gentle_hill(x, y) - 0.6 * std::max(0.0, 1 - std::abs(y - 5)); },
        [](double x, double y) { return gentle_hill(x, y) - 0.3 * std::max(0.0, 1 - std::abs(x - 10)); }};
    for (const Height& detail : details) {
        CAPTURE(&detail - details.data());
        Raster raster;
        raster.add(detail, 0);
        CHECK(raster.errors_from(detail).faired_mm < 0.001);
    }
}

TEST_CASE("passes at another depth are no neighbours") {
    for (const double step_mm : {0.015, 0.05, 0.3}) {
        CAPTURE(step_mm);
        const Height above = [=](double x, double y) { return gentle_hill(x, y) + step_mm; };
        Raster raster;
        raster.add(above, 0);
        raster.add(gentle_hill, 0);
        CHECK(raster.errors_from(above).faired_mm < 0.0004);
        CHECK(raster.errors_from(gentle_hill, 41).faired_mm < 0.0004);
    }
}

TEST_CASE("a program's own moves show its rounding and its CAM tolerance") {
    for (const double sag_mm : {0.004, 0.03}) {
        CAPTURE(sag_mm);
        const int chords = static_cast<int>(3 / std::sqrt(8 * sag_mm / 30));
        const fit::Polyline arc = fit::polyline_of(
            test::lines_through(test::rounded_samples(
                [](double t) { return Vec3(30 * std::cos(3 * t), 30 * std::sin(3 * t), 0); }, chords)),
            0.01);
        const fair::InputErrors errors = fair::errors_of(std::array{&arc});
        CHECK(errors.rounding_mm == 0.001);
        CHECK(errors.facet_mm == doctest::Approx(sag_mm).epsilon(0.2).scale(0));
        CHECK(errors.vertex_mm < 0.002);
    }
}
