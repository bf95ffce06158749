// What src/engine.ts calls. Bytes come in through `make_room`, and go out as named parts.
#include <emscripten.h>

#include <array>
#include <list>
#include <sstream>
#include <utility>

#include "apps/post/options/calls.hpp"
#include "apps/report/data/report.hpp"
#include "core/text/text.hpp"

// clang-format off
EM_JS(bool, goes_on_after, (double share), { return Module["onProgress"](share); })
EM_JS(void, post_part, (const char* name, const char* bytes, std::size_t size), {
    Module["onPart"](UTF8ToString(name), HEAPU8.slice(bytes, bytes + size));
})
// clang-format on

namespace hodo::javascript {
namespace {

using post::Json;

constexpr double smoothing_share = 0.8;  // where the rest goes to a report

/// The request, as JSON in the shape of src/engine.ts, and the programs.
std::array<std::string, 3> slots;

void send(const char* name, const std::string& bytes) {
    post_part(name, bytes.data(), bytes.size());
}

/// Such as maxSlowdown: 5.
std::string as_property(std::string_view name, std::string_view value) {
    std::string property(name);
    for (std::size_t dash = 0; (dash = property.find('-')) != std::string::npos;)
        property.replace(dash, 2, 1, static_cast<char>(property[dash + 1] - 'a' + 'A'));
    const Json literal = post::literal_of(name, value);
    return value.empty() ? property : property + ": " + post::text_of(literal);
}

/// An application with a form names each option by the label of its field.
post::Spelling spelling_with(const Json& labels) {
    return [labels](std::string_view name, std::string_view value) {
        const std::string property = as_property(name, {});
        if (!labels.contains(property)) return as_property(name, value);
        return "\u201c" +
               labels[property].get<std::string>().append(value.empty() ? "" : ": ").append(value) + "\u201d";
    };
}

std::function<void(double)> progress_between(double from, double to) {
    return [from, to](double share) {
        if (!goes_on_after(from + share * (to - from))) throw Error("it was cancelled");
    };
}

void perform_request(const Json& request) {
    const post::Spelling spelling = spelling_with(request.at("labels"));
    const post::Task task = post::task_named(request.at("task").get<std::string>());
    post::Call call{task, post::request_of(task, request.at("options"), spelling), spelling};
    std::list<std::istringstream> programs;
    for (const Json& name : request.at("names"))
        call.programs.push_back({name.get<std::string>(),
                                 programs.emplace_back(std::exchange(slots.at(programs.size() + 1), {}))});
    std::stringstream output;
    output.exceptions(std::ios::badbit);  // or it would hide a lack of memory, and half a program come out
    call.output = &output;
    call.output_name = request.at("outputName").get<std::string>();

    const bool has_report = request.at("report").get<bool>();
    call.request.smooth.progress = progress_between(0, has_report ? smoothing_share : 1);
    if (has_report)
        call.on_smoothed = [&](SmoothResult result) {
            SmoothOptions options = call.request.smooth;
            options.progress = progress_between(smoothing_share, 1);
            for (const std::string& assumed : options.program.machine.assumed)
                add_note(result, {"machine_assumed", "assumed for the machine: " + assumed});
            send("report", report::smoothing_report(call.programs[0], {call.output_name, output}, options,
                                                    result, {.spelling = spelling}));
        };
    const Json figures = post::perform(call);
    send("output", output.str());
    send("figures", post::text_of(figures));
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

/// Sends "options": those of each task, by their names in JavaScript.
extern "C" EMSCRIPTEN_KEEPALIVE void describe_options() {
    Json tasks;
    for (const char* task : {"smooth", "verify", "simulate", "compare"})
        for (Json& option : tasks[task] = post::described_options(post::task_named(task), as_property))
            option["name"] = as_property(option["name"].get<std::string>(), {});
    send("options", post::text_of(tasks));
}

/// Sends "figures", "output" and perhaps "report"; or else "error" and perhaps its "line".
extern "C" EMSCRIPTEN_KEEPALIVE void perform() {
    try {
        perform_request(Json::parse(slots[0]));
    } catch (const Error& error) {
        send("error", error.what());
        send("line", std::to_string(error.line()));
    } catch (const std::bad_alloc&) {
        send("error", "the program is too large for WebAssembly; the hodo command has no such limit");
    } catch (const std::exception& error) {
        send("error", printable(error.what()));
    }
}

}  // namespace hodo::javascript
