// What src/worker.ts calls. Bytes come in through `make_room`, and go out as named parts.
#include <emscripten.h>

#include <array>
#include <nlohmann/json.hpp>
#include <sstream>

#include "apps/cli/arguments/values.hpp"
#include "apps/report/data/report.hpp"
#include "core/text/text.hpp"
#include "gcode/dialect/controller.hpp"

// clang-format off
EM_JS(void, post_progress, (double share), { Module["onProgress"](share); })
EM_JS(void, post_part, (const char* name, const char* bytes, std::size_t size), {
    Module["onPart"](UTF8ToString(name), HEAPU8.slice(bytes, bytes + size));
})
// clang-format on

namespace hodo::web {
namespace {

constexpr double smoothing_share = 0.8;  // the rest goes to the report

/// The request, as JSON in the shape of src/messages.ts, and the program.
std::array<std::string, 2> slots;

/// One KEY=VALUE to a line.
void set_values(const std::string& text, Machine& machine) {
    std::istringstream lines(text);
    for (std::string line; std::getline(lines >> std::ws, line);) {
        const std::size_t equals = line.find('=');
        if (equals == std::string::npos) throw Error("'" + line + "' is not KEY=VALUE, such as helices=true");
        set_machine_value(machine, line.substr(0, equals), line.substr(equals + 1));
    }
}

void send(const char* name, const std::string& bytes) {
    post_part(name, bytes.data(), bytes.size());
}

/// The fields of the page, each read as the command reads the option of that name. `subject` follows what is
/// being read, so that an error can name it.
SmoothOptions options_of(const nlohmann::json& request, std::string& subject) {
    const auto if_given = [&](const char* name, const char* label, const auto& take) {
        const auto text = request.at(name).get<std::string>();
        subject = label;
        if (text.find_first_not_of(" \t\r\n") != std::string::npos) take(text);
    };
    using Text = const std::string&;
    SmoothOptions options;
    ProgramOptions& program = options.program;
    if_given("controller", "Controller", [&](Text name) { program.controller = name; });
    if_given("tolerance", "Tolerance",
             [&](Text text) { options.tolerance_mm = cli::parse_tolerance_mm(text); });
    if_given("goal", "Goal", [&](Text name) {
        for (const Goal goal : {Goal::finish, Goal::smooth, Goal::compact})
            if (name == name_of(goal)) options.goal = goal;
    });
    if_given("max-slowdown", "Extra time",
             [&](Text text) { options.max_slowdown_percent = cli::parse_number(text, 0, 1e6); });
    if_given("rotary-radius", "Rotary radius",
             [&](Text text) { program.rotary_radius_mm = cli::parse_number(text, 0.001, 1e6); });
    if_given("units", "Units", [&](Text name) { program.units = name == "inch" ? Units::inch : Units::mm; });
    if_given("machine", "Machine settings", [&](Text text) { program.machine = parse_machine(text); });
    if_given("set", "Single settings", [&](Text lines) { set_values(lines, program.machine); });
    if_given("towers", "Towers", [&](Text axes) { program.towers = axes; });
    if_given("drop-move-comments", "Comments", [&](Text) { options.drop_move_comments = true; });
    return options;
}

void smooth_as_requested(std::string& subject) {
    const nlohmann::json request = nlohmann::json::parse(slots[0]);
    SmoothOptions options = options_of(request, subject);
    subject = request.at("name").get<std::string>();
    std::istringstream input(std::exchange(slots[1], {}));
    std::stringstream output;
    output.exceptions(std::ios::badbit);  // or it would hide a lack of memory, and half a program come out

    options.progress = [](double share) { post_progress(smoothing_share * share); };
    SmoothResult result = smooth(input, output, options);
    for (const std::string& assumed : options.program.machine.assumed) {
        result.notes.push_back("assumed for the machine: " + assumed);
        result.note_codes.emplace_back("machine_assumed");
    }
    options.progress = [](double share) { post_progress(smoothing_share + (1 - smoothing_share) * share); };
    send("report",
         report::smoothing_report({subject, input}, {request.at("outputName").get<std::string>(), output},
                                  options, result, {}));
    send("output", output.str());
}

}  // namespace

/// Null if there is not so much memory.
extern "C" EMSCRIPTEN_KEEPALIVE char* make_room(std::size_t slot, std::size_t size) {
    try {
        slots.at(slot).resize(size);
        return slots[slot].data();
    } catch (const std::exception&) {
        return nullptr;
    }
}

extern "C" EMSCRIPTEN_KEEPALIVE void list_controllers() {
    std::string names;
    for (const gcode::Controller& controller : gcode::controllers()) names.append(controller.name) += ' ';
    send("controllers", names);
}

/// Sends "report" and "output", or "error" worded as the command words it.
extern "C" EMSCRIPTEN_KEEPALIVE void smooth_program() {
    std::string subject = "hodo";
    try {
        smooth_as_requested(subject);
    } catch (const Error& error) {
        const std::string line = error.line() > 0 ? ':' + std::to_string(error.line()) : "";
        send("error", printable(subject + line + ": " + error.what()));
    } catch (const std::bad_alloc&) {
        send("error",
             printable(subject) + ": it is too large for a browser; the hodo command has no such limit");
    } catch (const std::exception& error) {
        send("error", printable(subject + ": " + error.what()));
    }
}

}  // namespace hodo::web
