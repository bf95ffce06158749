// What a program's own signs permit and forbid where nobody has named its controller. Arcs in XY are written
// unless a sign forbids them; other planes and helices need a sign; and a forbidding sign always wins.
#pragma once

#include "gcode/dialect/controller.hpp"
#include "gcode/survey/survey.hpp"

namespace hodo::gcode {

/// The row for a program whose controller was not detected either: `generic`, cut down to the evidence and
/// with room for the chords of whatever may run it.
Controller unknown_controller(const Survey& survey);

/// The row that the program's signs point to. A comment or a program number can mislead, so where nothing
/// else names the controller, the signs that forbid still hold.
Controller detected_controller(const Survey& survey);

/// Lets the tolerance hold for a Prusa's chords, and for those that M214 sets, if the program shows them.
void allow_for_prusa(Controller& row, const Survey& survey);

}  // namespace hodo::gcode
