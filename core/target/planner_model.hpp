#pragma once

#include <cstdint>

namespace hodo {

/// Whose look-ahead planner a controller has. `generic` stands in for those that are not modelled.
enum class PlannerModel : std::uint8_t { generic, grbl, marlin, klipper, linuxcnc };

}  // namespace hodo
