#include "apps/post/options/calls.hpp"

#include <algorithm>
#include <array>
#include <sstream>

#include "core/text/numbers.hpp"
#include "core/text/text.hpp"

namespace hodo::post {
namespace {

constexpr std::array<std::string_view, 4> task_names{"smooth", "verify", "simulate", "compare"};

std::string bare_name(std::string_view name) {
    std::string bare;
    for (const char letter : name)
        if (letter != '-' && letter != '_')
            bare += letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
    return bare;
}

/// As it would be typed after the option's flag.
std::string typed_form(const Json& value) {
    if (value.is_string()) return value.get<std::string>();
    if (!value.is_array()) return text_of(value);
    std::vector<std::string> items;
    for (const Json& item : value) items.push_back(typed_form(item));
    return joined(items, ",");
}

void set_from_json(Request& request, Task task, const OptionRow& row, const Json& value) {
    const auto set = [&](const std::string& text) { request.set(row.name, text, task); };
    if (row.kind == OptionRow::Kind::flag) {
        // Advice gives a flag an empty value.
        if (!value.is_boolean() && !typed_form(value).empty()) throw Error("it is either true or false");
        if (value != false) set({});
    } else if (row.kind == OptionRow::Kind::pairs && value.is_structured()) {
        for (const auto& item : value.items())
            set((value.is_object() ? item.key() + '=' : "") + typed_form(item.value()));
    } else if (value.is_array() && row.kind != OptionRow::Kind::list) {
        throw Error("it takes one value, not a list");
    } else {
        set(typed_form(value));
    }
}

class MemorySpool : public Spool {
public:
    std::ostream& rewrite() override {
        text_ = {};
        text_.exceptions(std::ios::badbit);  // or it would hide a lack of memory
        return text_;
    }

    std::istream& reread() override {
        text_.clear();
        return text_.seekg(0);
    }

private:
    std::stringstream text_;
};

Json compared(const Call& call) {
    const Request& request = call.request;
    if (call.programs.size() > 1) {
        if (!request.methods.empty() || request.tolerances_mm.size() > 1)
            throw Error(
                "two programs are compared as they are: give no `method`, and at most one `tolerance`");
        return json_of(compare_programs(call.programs[0], call.programs[1], request.for_verify()),
                       request.for_verify());
    }
    std::vector<Method> methods = request.methods;
    if (methods.empty()) methods.assign(all_methods.begin(), all_methods.end());
    std::vector<double> tolerances_mm = request.tolerances_mm;
    if (tolerances_mm.empty()) tolerances_mm.push_back(request.smooth.tolerance_mm);
    MemorySpool spool;
    return json_of(compare_methods(call.programs[0].text, request.smooth, methods, tolerances_mm, spool),
                   call.programs[0].name);
}

Json figures_of_call(const Call& call) {
    const NamedProgram& program = call.programs.at(0);
    if (call.task == Task::compare) return compared(call);
    if (call.task == Task::verify) {
        const VerifyOptions options = call.request.for_verify();
        return json_of(verify(program.text, call.programs.at(1).text, options), options);
    }
    if (call.task == Task::simulate) {
        SimulateOptions options = call.request.for_simulate();
        options.on_sample = call.on_sample;
        return json_of(simulate(program.text, options), options, program.name);
    }
    const SmoothResult result = smooth(program.text, *call.output, call.request.smooth);
    if (call.on_smoothed) call.on_smoothed(result);
    return json_of(result, call.request.smooth, program.name, call.output_name);
}

Error placed(const Error& error, std::string place, const Spelling& spelling) {
    if (error.line() > 0) place += (place.empty() ? "line " : ":") + std::to_string(error.line());
    return Error(printable(place + (place.empty() ? "" : ": ") + respelled(error.what(), spelling)),
                 error.line());
}

}  // namespace

Task task_named(std::string_view name) {
    const auto found = std::ranges::find(task_names, name);
    if (found == task_names.end()) throw Error("there is no task '" + printable(name) + "'");
    return static_cast<Task>(found - task_names.begin());
}

Json described_options(Task task, const Spelling& spelling) {
    constexpr std::array kinds{"flag", "text", "number", "list", "pairs"};
    Json list = Json::array();
    for (const OptionRow* row : options_of(task))
        list.push_back({{"name", row->name},
                        {"kind", kinds.at(static_cast<std::size_t>(row->kind))},
                        {"value_name", row->value_name},
                        {"help", respelled(row->help, spelling)},
                        {"choices", row->choices}});
    return list;
}

Json literal_of(std::string_view name, std::string_view value) {
    const std::vector<const OptionRow*> rows = options_of(Task::smooth);
    const auto row = std::ranges::find(rows, name, &OptionRow::name);
    const OptionRow::Kind kind = row == rows.end() ? OptionRow::Kind::text : (*row)->kind;
    if (kind == OptionRow::Kind::flag) return true;
    if (value.empty()) return nullptr;
    if (const std::size_t equals = value.find('=');
        kind == OptionRow::Kind::pairs && equals != std::string_view::npos)
        return {{std::string(value.substr(0, equals)), value.substr(equals + 1)}};
    const Json number = Json::parse(value, nullptr, false);
    return number.is_number() ? number : Json(value);
}

Request request_of(Task task, const Json& options, const Spelling& spelling) {
    const std::vector<const OptionRow*> rows = options_of(task);
    const auto name_of_row = [&](const OptionRow* row) { return spelling(row->name, {}); };
    Request request;
    for (const auto& item : options.items()) {
        const std::string bare = bare_name(item.key());
        const auto row =
            std::ranges::find(rows, bare, [](const OptionRow* each) { return bare_name(each->name); });
        if (row == rows.end()) {
            std::vector<std::string> names(rows.size());
            std::ranges::transform(rows, names.begin(), name_of_row);
            throw Error("there is no option '" + printable(item.key()) + "' here; the options are " +
                        joined(names, ", "));
        }
        try {
            if (!item.value().is_null()) set_from_json(request, task, **row, item.value());
        } catch (const Error& error) {
            throw placed(error, name_of_row(*row), spelling);
        }
    }
    return request;
}

Json perform(const Call& call) {
    try {
        Json figures = figures_of_call(call);
        respell(figures, call.spelling);
        return figures;
    } catch (const ChangedProgramError& error) {
        const std::string& name = call.programs.back().name;
        throw placed(error, name.empty() ? "the second program" : name, call.spelling);
    } catch (const Error& error) {
        throw placed(error, call.programs.front().name, call.spelling);
    }
}

}  // namespace hodo::post
