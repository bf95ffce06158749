#pragma once

#include <hodo/cycle_time.hpp>

#include "feedrate/timing.hpp"

namespace hodo::feedrate {

/// The changes that are worth a trial, one setting at a time, and as yet without their figures.
std::vector<WhatIf> settings_to_try(const ControllerModel& model, std::string_view controller, bool has_arcs);

/// The links that such a controller usually has; none if the machine states its own.
std::vector<Machine::Link> usual_links(const ControllerModel& model, std::string_view controller);

/// A sentence on what the usual links would change, or nothing if that is under 2%. Each of `programs` has
/// its `usual_link_seconds`: one program, or an input and its output.
std::string usual_links_in_words(const ControllerModel& model, std::span<const CycleFigures> programs);

}  // namespace hodo::feedrate
