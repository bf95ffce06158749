#pragma once

#include "core/place/course.hpp"
#include "core/place/search.hpp"
#include "core/place/sections.hpp"

namespace hodo::place {

/// The blocks for one section, as steps between nodes. It is empty for a section that is kept.
struct Route {
    std::vector<Node> nodes;
    std::vector<Step> steps;
    std::vector<Segment> curves;  ///< of the native steps
    Course course;                ///< only with `Style::follow`
    bool is_given_up = false;     ///< only for a section of joined arcs
};

/// Places blocks along the spline of a section that has a track. Only `Style::follow` has a target.
Route route_along(const Section& section, const fair::Target& target, const Spline& spline,
                  const Options& options);

/// Appends lines and arcs for a range of the route's nodes, in the style of the options.
void cover(const Track& track, Route& route, const NodeRange& range, const Options& options,
           std::vector<Step>& steps);

/// The blocks of a whole run, in the order of the path. There is a route for each section.
std::vector<NewBlock> blocks_of(std::span<const Segment> moves, std::span<const Section> sections,
                                std::span<const Route> routes, const Options& options);

enum class Remedy : std::uint8_t {
    retry,       ///< place the block again with a narrower tolerance, or give it up if that was tried
    straighten,  ///< put lines in place of a curve, or give the block up if it is a line already
    give_up,     ///< keep the input's moves wherever the block runs
};

/// Revises the block that covers `source`, a position along the run.
void revise(std::span<const Section> sections, std::span<Route> routes, double source, Remedy remedy,
            const Options& options);

}  // namespace hodo::place
