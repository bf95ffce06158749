#pragma once

#include "apps/post/smooth/outcome.hpp"
#include "apps/post/smooth/strategy.hpp"
#include "core/place/route.hpp"

namespace hodo::post {

/// One run on its way through the stages, with the value that each has returned.
struct Draft {
    Strategy strategy;
    std::vector<Segment> moves;
    std::vector<place::Section> sections;  ///< they refer to `moves`, so a draft is moved and never copied
    std::vector<place::Route> routes;      ///< one for each section
    RunOutcome outcome;
};

}  // namespace hodo::post
