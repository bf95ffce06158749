#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <random>
#include <sstream>

#include "apps/report/data/column.hpp"
#include "apps/report/data/views.hpp"

namespace hodo::report {
namespace {

std::vector<ProgramView> views_of(const std::vector<std::string>& texts, ViewRequest request = {}) {
    std::vector<std::istringstream> streams(texts.begin(), texts.end());
    for (std::istringstream& stream : streams) request.programs.push_back({"part.nc", stream});
    request.figures.assign(texts.size(), {.seconds = 1});
    return view_programs(request);
}

std::string after_setup(const std::string& moves) {
    return "G21 G90 G17\nG0 X0 Y0 Z0\nF600\n" + moves;
}

double distance_to_drawing_mm(const std::vector<PathPoint>& drawn, const PathPoint& point) {
    const auto end =
        std::ranges::lower_bound(drawn.begin() + 1, drawn.end(), point.line, {}, &PathPoint::line);
    const Vec3 &from = (end - 1)->position, &to = end->position;
    return (from + nearest_share(from, to, point.position) * (to - from) - point.position).norm();
}

}  // namespace

TEST_CASE("base64 follows RFC 4648") {
    CHECK(base64_of("").empty());
    CHECK(base64_of("f") == "Zg==");
    CHECK(base64_of("fo") == "Zm8=");
    CHECK(base64_of("foobar") == "Zm9vYmFy");
    CHECK(base64_of("\xff\xfe\xfd") == "//79");
}

TEST_CASE("a column holds differences, and counts repeats") {
    const std::vector values{1.0, 0.5, 0.5, 0.6, 0.5, 100.5, 100.5};
    CHECK(packed_column(values, 0.5, std::identity{}) ==
          base64_of(std::string("\x04\x01\x00\x03\x90\x03\x00\x01", 8)));
}

TEST_CASE("a kink is a turn of 3 to 30 degrees between cuts") {
    const auto kinks_with = [](double turn_deg, const std::string& between) {
        const double rad = turn_deg * std::numbers::pi / 180;
        const std::string onward =
            "G1 X" + std::to_string(10 + 10 * std::cos(rad)) + " Z" + std::to_string(10 * std::sin(rad));
        return views_of({after_setup("G1 X10\n" + between + onward + "\n")})[0].shape.kinks;
    };
    CHECK(kinks_with(2.9, "") == 0);
    CHECK(kinks_with(3.1, "") == 1);
    CHECK(kinks_with(-29.9, "") == 1);
    CHECK(kinks_with(30.1, "") == 0);
    CHECK(kinks_with(10, "(remark)\nG1 X10\n") == 1);
    CHECK(kinks_with(10, "G0 Z5\nG0 Z0\n") == 0);
    CHECK(kinks_with(10, "G4 P1\n") == 0);
}

TEST_CASE("an arc and a polygon on it have its curvature, and their lengths are counted") {
    std::string polygon;
    for (int i = 1; i <= 60; ++i)
        polygon += "G1 X" + std::to_string(5 * std::sin(i / 10.0)) + " Y" +
                   std::to_string(5 - 5 * std::cos(i / 10.0)) + "\n";
    const std::vector<ProgramView> views = views_of({after_setup(polygon), after_setup("G3 X0 Y10 I0 J5\n")});
    for (const ProgramView& view : views)
        CHECK(view.shape.peak_curvature_per_mm == doctest::Approx(0.2).epsilon(0.001));
    CHECK(views[0].shape.lengths.counts[14] == 60);  // 0.5 mm is between 10^-0.5 and 10^-0.25
    CHECK(views[1].shape.lengths.counts[20] == 1);   // 15.7 mm
}

TEST_CASE("offsets are found across a reversal and a rapid") {
    const std::string original =
        "G1 X2\nG1 X4 Y0.008\nG1 X10 Y0\nG1 X7\nG1 X3 Y-0.004\nG1 X0 Y0\nG0 Y5\nG1 X5 Z0.002\nG1 X10 Z0\n";
    const std::string changed = "G1 X10\nG1 X0\nG0 Y5\nG1 X10\n";
    const auto views =
        views_of({after_setup(original), after_setup(changed)}, {.deviation = Deviation{0.008, 5, 0.01}});
    std::vector<double> peak_mm(8);
    for (const PathPoint& point : views[1].path.points())
        peak_mm.at(point.line) = std::max(peak_mm.at(point.line), point.deviation_mm);
    CHECK(peak_mm[4] == doctest::Approx(0.008));
    CHECK(peak_mm[5] == doctest::Approx(0.004));
    CHECK(peak_mm[6] == 0);
    CHECK(peak_mm[7] == doctest::Approx(0.002));
    CHECK(views[1].path.points().back().source_mm == views[0].path.points().back().along_mm);
}

TEST_CASE("a thinned path stays within its stated error, and keeps its peaks and its focus") {
    std::mt19937 random(6);
    std::normal_distribution<double> swerve(0, 0.1);
    std::vector<PathPoint> points(20'000);
    double heading = 0;
    for (std::size_t i = 1; i < points.size(); ++i) {
        heading += swerve(random);
        points[i] = {.position = points[i - 1].position + 0.1 * Vec3(std::cos(heading), std::sin(heading), 0),
                     .line = static_cast<std::int64_t>(i),
                     .curvature_per_mm = i == 4321 ? 7.0 : 1.0,
                     .move = PathPoint::Move::line,
                     .ends_block = true,
                     .in_focus = i >= 9000 && i < 9050,
                     .deviation_mm = i == 1234 ? 0.01 : 0.001};
    }
    ThinnedPath path(1000);
    for (const PathPoint& point : points) path.add(point);

    const std::vector<PathPoint>& drawn = path.points();
    CHECK(drawn.size() <= 1000);
    CHECK(!path.has_every_block());
    double worst_mm = 0;
    for (const PathPoint& point : points) worst_mm = std::max(worst_mm, distance_to_drawing_mm(drawn, point));
    CHECK(worst_mm <= path.error_mm());
    CHECK(worst_mm > path.error_mm() / 4);
    CHECK(std::ranges::max(drawn, {}, &PathPoint::deviation_mm).deviation_mm == 0.01);
    CHECK(std::ranges::max(drawn, {}, &PathPoint::curvature_per_mm).curvature_per_mm == 7);
    CHECK(std::ranges::count(drawn, true, &PathPoint::in_focus) == 50);
}

TEST_CASE("a long program keeps within its budget, with its peak feed and its linked lines") {
    std::string moves;
    for (int i = 1; i <= 3000; ++i)
        moves +=
            "G1 X" + std::to_string(i) + " Y" + std::to_string(i % 2) + (i == 1500 ? " F900\n" : " F600\n");
    const Budget budget{.path_points = 500, .motion_slices = 64, .text_bytes = 10'000};
    const ProgramView view = views_of({after_setup(moves)}, {.linked_lines = {2222}, .budget = budget})[0];

    CHECK(view.shape.cuts == 3000);
    CHECK(view.path.points().size() <= 500);
    CHECK(view.profile.slices.size() <= 64);
    double peak_mm_min = 0;
    for (const MotionSlice& slice : view.profile.slices)
        peak_mm_min = std::max(peak_mm_min, slice.feed_mm_min.high);
    CHECK(peak_mm_min == doctest::Approx(900));
    CHECK(view.listing.total_lines == 3003);
    CHECK(view.listing.text.size() < 11'500);
    CHECK(std::ranges::binary_search(view.listing.lines, 2222));
}

TEST_CASE("the plotted acceleration on a circle is v^2 / r, also where it is a polygon, and ignores G92") {
    std::string polygon;
    for (int i = 1; i <= 1200; ++i)
        polygon += "G1 X" + std::to_string(5 * std::sin(i / 200.0)) + " Y" +
                   std::to_string(5 - 5 * std::cos(i / 200.0)) + "\n";
    const ProgramView view = views_of({after_setup(polygon + "G92 X100\nG1 X101\n")})[0];
    const std::vector<MotionSlice>& slices = view.profile.slices;
    CHECK(slices[slices.size() / 2].accel_mm_s2.high == doctest::Approx(10 * 10 / 5.0).epsilon(0.03));
    for (const MotionSlice& slice : slices) REQUIRE(slice.accel_mm_s2.high < 1000);
}

TEST_CASE("long steady moves fill equal slices, with their feed and the peak of their ramps") {
    const ProgramView view =
        views_of({after_setup("G1 X1000\nG4 P20\nG1 Y500 F300\n")}, {.budget = {.motion_slices = 512}})[0];
    const Profile& profile = view.profile;
    const double slice_s = profile.period_s * static_cast<double>(profile.samples_per_slice);
    double length_mm = 0, peak_mm_s2 = 0;
    for (std::size_t i = 0; i < profile.slices.size(); ++i) {
        const MotionSlice& slice = profile.slices[i];
        if (i + 1 < profile.slices.size())
            REQUIRE(slice.end_s == doctest::Approx(slice_s * static_cast<double>(i + 1)));
        length_mm += slice.feed_mm_min.sum / 60 * profile.period_s;
        peak_mm_s2 = std::max(peak_mm_s2, slice.accel_mm_s2.high);
    }
    CHECK(length_mm == doctest::Approx(1500).epsilon(1e-4));
    CHECK(peak_mm_s2 == doctest::Approx(500).epsilon(0.05));
}

TEST_CASE("a helix of thousands of turns is drawn, and says how coarsely") {
    ViewRequest request{.simulation = {.program = {.controller = "linuxcnc"}},
                        .deviation = Deviation{0, 0, 0.01}};
    const std::string helix = after_setup("G2 X0 Y0 Z-50 I400 J0 P5000 F5000\n");
    std::istringstream first(helix), second(helix);
    request.programs.push_back({"first", first});
    request.programs.push_back({"second", second});
    request.figures.assign(2, {.seconds = 1e7});
    const ProgramView view = view_programs(request)[1];
    const std::vector<PathPoint>& points = view.path.points();
    const Vec3 middle = (points.back().position + points.end()[-2].position) / 2;
    CHECK(points.back().position.z() == doctest::Approx(-50));
    CHECK(400 - std::hypot(middle.x() - 400, middle.y()) <= view.drawn_to_mm);
}

}  // namespace hodo::report
