#pragma once

#include "core/fair/target_spline.hpp"
#include "core/fit/section_fit.hpp"
#include "core/place/route.hpp"

namespace hodo::test {

/// One run, taken through the geometric stages.
struct Placed {
    Placed(const std::vector<Segment>& run, place::Options placing,
           fair::Purpose purpose = fair::Purpose::surface)
        : moves(run), options(std::move(placing)), sections(place::sections_of(moves, options).list) {
        for (const place::Section& section : sections) {
            if (!section.track) {
                routes.emplace_back();
                continue;
            }
            const fit::Polyline& line = section.track->line();
            const fair::Pass pass{&line, section.turns, options.fit, purpose};
            const bool follows = options.style == place::Style::follow;
            const fair::Target target = follows ? fair::estimate_targets({&pass, 1}).front() : fair::Target{};
            const Spline own =
                follows ? fair::spline_through(target, options.fit) : fit::fit_section(line, options.fit);
            routes.push_back(place::route_along(section, target, own, options));
            spline.insert(spline.end(), own.begin(), own.end());
        }
    }
    [[nodiscard]] std::vector<NewBlock> blocks() const {
        return place::blocks_of(moves, sections, routes, options);
    }

    const std::vector<Segment>& moves;
    place::Options options;
    std::vector<place::Section> sections;
    std::vector<place::Route> routes;
    Spline spline;
};

inline std::vector<Segment> paths_in(const std::vector<NewBlock>& blocks) {
    std::vector<Segment> paths;
    paths.reserve(blocks.size());
    for (const NewBlock& block : blocks) paths.push_back(block.path);
    return paths;
}

inline bool is_within_tolerance(const std::vector<Segment>& written, const std::vector<Segment>& moves) {
    return frechet_bound_mm(written, moves, 2e-5) <= 0.01;
}

}  // namespace hodo::test
