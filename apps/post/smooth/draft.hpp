#pragma once

#include <algorithm>
#include "apps/post/smooth/outcome.hpp"
#include "apps/post/smooth/rotary.hpp"
#include "apps/post/smooth/strategy.hpp"
#include "core/place/route.hpp"

namespace hodo::post {

/// One run on its way through the stages, with the value that each has returned.
struct Draft {
    Strategy strategy;
    std::vector<Segment> moves;
    std::vector<place::Section> sections;  ///< they refer to `moves`, so a draft is moved and never copied
    std::vector<fair::Target> targets;     ///< one for each section, until it has its route
    std::vector<place::Route> routes;      ///< one for each section
    bool is_given_up = false;              ///< the routes no longer count, and the input's moves are kept
    RunOutcome outcome;
    std::optional<RotaryRoute> rotary;  ///< in place of the sections and routes, where extra axes move

    [[nodiscard]] bool unbends_arcs() const {
        return strategy.unbent_share > 0 && std::ranges::any_of(moves, [](const Segment& move) {
                   return move.shape == Segment::Shape::arc;
               });
    }
};

}  // namespace hodo::post
