#include <hodo/toolpath.hpp>

#include "gcode/interpret/reader.hpp"

namespace hodo {

std::vector<Warning> read_moves(std::istream& program, const std::function<void(const Move&)>& on_move,
                                const ReadOptions& options) {
    if (options.mm_per_unit && options.mm_per_unit != 1 && options.mm_per_unit != 25.4)
        throw Error("a unit must be 1 mm or 25.4 mm long");
    const gcode::Survey survey = gcode::survey(program);
    const std::string& name = options.controller.empty() ? survey.detected_controller : options.controller;
    gcode::Reader reader(program, survey, gcode::controller_named(name.empty() ? "generic" : name),
                         {options.mm_per_unit});
    for (gcode::Block block; reader.next(block);) {
        if (!block.path_known) continue;
        const gcode::Modes& modes = block.before;
        on_move({block.path, block.line, block.kind == gcode::Block::Kind::rapid,
                 modes.knows(0) && modes.knows(1) && modes.knows(2), block.feed_mm_min, block.extrusion_mm});
    }
    return reader.warnings();
}

}  // namespace hodo
