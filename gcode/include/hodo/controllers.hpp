#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace hodo {

/// What hodo knows of one controller.
struct ControllerInfo {
    std::string name;
    std::string rests_on;          ///< the sources of its facts, in words
    std::string splines;           ///< the code of its native splines, or "none"
    bool has_own_planner = false;  ///< its times come from a model of its planner, not from the generic one
    /// Each key of a machine file's `[dialect]` table, with this controller's value.
    std::vector<std::pair<std::string, std::string>> dialect;
    bool keeps_plane = false;  ///< G2 and G3 are written only in the plane that the program has chosen.
    bool has_three_point_arcs = false;  ///< Arcs in other planes are written with Siemens' CIP.
};

/// Every controller that hodo reads and writes for, `generic` first.
std::vector<ControllerInfo> list_controllers();

/// The name may be in any case. Throws Error, listing the names, if there is no such controller.
ControllerInfo describe_controller(std::string_view name);

}  // namespace hodo
