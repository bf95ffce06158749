#include <benchmark/benchmark.h>
#include <hodo/fit.hpp>
#include <hodo/hermite.hpp>

#include <sstream>

#include "apps/post/job.hpp"
#include "core/distance/frechet.hpp"
#include "tests/support/noisy_paths.hpp"

namespace {

using namespace hodo;

const HermiteData twisted_span{{0, 0, 0},       {1, 0.3, 0.1}, {1, 0, 0},
                               {0.8, 0.6, 0.2}, {0, 0.6, 0.1}, {-0.3, 0.4, 0.2}};

void parse_lines(benchmark::State& state) {
    std::ostringstream text;
    text << "G21 G90 G17\nG0 X0 Y0 Z0\nG1 F1000\n";
    for (const Vec3& point : test::hilly_pass(1, false, 20000))
        text << "G1 X" << point.x() << " Y" << point.y() << " Z" << point.z() << '\n';
    std::istringstream program(text.str());
    const post::Job job = post::prepare_job(program, {});
    gcode::Block block;
    std::int64_t lines = 0;
    for ([[maybe_unused]] auto round : state) {
        program.clear();
        program.seekg(0);
        gcode::Reader reader(program, job.survey, job.controller, job.assumptions);
        while (reader.next(block)) ++lines;
    }
    state.SetItemsProcessed(lines);
}
BENCHMARK(parse_lines);

void solve_hermite_span(benchmark::State& state) {
    const Method method = all_methods.at(static_cast<std::size_t>(state.range(0)));
    state.SetLabel(std::string(name_of(method)));
    std::vector<PhPiece> pieces;
    for ([[maybe_unused]] auto round : state) {
        pieces.clear();
        benchmark::DoNotOptimize(try_interpolate(method, twisted_span, pieces));
    }
}
BENCHMARK(solve_hermite_span)->DenseRange(0, all_methods.size() - 1);

void invert_arc_length(benchmark::State& state) {
    const PhPiece piece = interpolate(Method::ph9, twisted_span).front();
    int step = 0;
    for ([[maybe_unused]] auto round : state)
        benchmark::DoNotOptimize(piece.parameter_at(piece.length_mm() * (++step % 97) / 97));
}
BENCHMARK(invert_arc_length);

/// The same curve in 4000 and in 3001 chords.
template <bool by_matching>
void bound_distance(benchmark::State& state) {
    const std::vector<Vec3> fine = test::hilly_pass(1, false, 4000);
    const std::vector<Vec3> coarse = test::hilly_pass(1, false, 3001);
    for ([[maybe_unused]] auto round : state) {
        if constexpr (by_matching)
            benchmark::DoNotOptimize(matched_distance_mm(fine, coarse));
        else
            benchmark::DoNotOptimize(frechet_stuck_at(fine, coarse, 0.01));
    }
    state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(fine.size() + coarse.size()));
}
BENCHMARK(bound_distance<true>)->Name("bound_distance/by_matching");
BENCHMARK(bound_distance<false>)->Name("bound_distance/by_free_space");

void fit_noisy_pass(benchmark::State& state) {
    const std::vector<Segment> path = test::lines_through(test::hilly_pass(1, false));
    for ([[maybe_unused]] auto round : state) benchmark::DoNotOptimize(fit_spline(path));
    state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(path.size()));
}
BENCHMARK(fit_noisy_pass);

}  // namespace
