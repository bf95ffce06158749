#include "gcode/interpret/reader.hpp"

#include <string>

#include "gcode/interpret/interpreter.hpp"
#include "gcode/source/line_source.hpp"

namespace hodo::gcode {

struct Reader::State {
    State(std::istream& program, const Survey& survey, const Controller& controller,
          const Assumptions& assumptions)
        : source(program, survey.layout.encoding),
          dialect(controller, survey,
                  !assumptions.mm_per_unit       ? LengthUnit::unknown
                  : assumptions.mm_per_unit == 1 ? LengthUnit::mm
                                                 : LengthUnit::inch),
          interpreter(dialect, warnings),
          idle_tools(assumptions.special_tools) {}

    LineSource source;
    Warnings warnings;
    Dialect dialect;
    Interpreter interpreter;
    std::vector<int> idle_tools;
};

Reader::Reader(std::istream& program, const Survey& survey, const Controller& controller,
               const Assumptions& assumptions)
    : state_(std::make_unique<State>(program, survey, controller, assumptions)) {}

Reader::~Reader() = default;

bool Reader::next(Block& block) {
    LineSource& source = state_->source;
    if (!source.next()) return false;
    block.text.assign(source.whole());
    state_->interpreter.read(source.body(), source.number(), block);
    if (block.kind == Block::Kind::cut) std::erase(state_->idle_tools, block.tool);
    if (block.line == state_->dialect.survey.layout.breaks_off_line)
        state_->warnings.add(block.line, "cut_short",
                             {"the program opens with % but breaks off without M2, M30 or a closing %; "
                              "check that the file is complete"});
    return true;
}

std::vector<Warning> Reader::warnings() const {
    Warnings warnings = state_->warnings;
    for (const int tool : state_->idle_tools)
        warnings.add(
            0, "tool_never_cuts",
            {"tool ", std::to_string(tool),
             " makes no feed move in this program, so its own tolerance applies nowhere; check the number "
             "given to --tool-tolerance"});
    return warnings.list();
}

}  // namespace hodo::gcode
