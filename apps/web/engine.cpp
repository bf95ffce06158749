// What src/worker.ts calls. Bytes come in through `make_room`, and go out as named parts.
#include <emscripten.h>

#include <array>
#include <nlohmann/json.hpp>
#include <sstream>

#include "apps/post/options/table.hpp"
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

std::string as_on_page(std::string_view name, std::string_view value) {
    return std::string("--").append(name).append(value.empty() ? "" : " ").append(value);
}

void send(const char* name, const std::string& bytes) {
    post_part(name, bytes.data(), bytes.size());
}

/// The fields of the page, each read as the command reads the option of that name. `subject` follows what is
/// being read, so that an error can name it.
SmoothOptions options_of(const nlohmann::json& request, std::string& subject) {
    post::Request given;
    for (const post::OptionRow* row : post::options_of(post::Task::smooth)) {
        const std::string text = request.value(row->name, "");
        if (text.find_first_not_of(" \t\r\n") == std::string::npos) continue;
        subject = row->name;
        if (row->kind != post::OptionRow::Kind::pairs) {
            given.set(row->name, text);
            continue;
        }
        std::istringstream lines(text);
        for (std::string line; std::getline(lines >> std::ws, line);) given.set(row->name, line);
    }
    return given.smooth;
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
                                  options, result, {.spelling = as_on_page}));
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
        send("error", printable(subject + line + ": " + post::respelled(error.what(), as_on_page)));
    } catch (const std::bad_alloc&) {
        send("error",
             printable(subject) + ": it is too large for a browser; the hodo command has no such limit");
    } catch (const std::exception& error) {
        send("error", printable(subject + ": " + error.what()));
    }
}

}  // namespace hodo::web
