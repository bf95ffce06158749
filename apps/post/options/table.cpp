#include "apps/post/options/table.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "core/text/numbers.hpp"
#include "gcode/dialect/controller.hpp"

namespace hodo::post {
namespace {

using Typed = const std::string&;

void require_choice(Typed text, const std::vector<std::string>& choices) {
    if (std::ranges::count(choices, text) == 0)
        throw Error("'" + text + "' is not one of " + joined(choices, ", "));
}

/// A row that puts one of some named values in the place that `target` gives.
template <class Value>
OptionRow choice_row(std::string name, std::vector<Task> tasks, std::string help, const auto& target,
                     const std::vector<std::pair<std::string, Value>>& values) {
    OptionRow row{.name = std::move(name), .tasks = std::move(tasks), .help = std::move(help)};
    for (const auto& value : values) row.choices.push_back(value.first);
    row.set = [target, values](Request& request, Typed text) {
        for (const auto& value : values)
            if (value.first == text) target(request) = value.second;
    };
    return row;
}

/// Adds each of a list with commas that is not there yet.
template <class Value>
void append_listed(Typed list, const auto& parse, std::vector<Value>& values) {
    std::istringstream parts(list + ',');
    for (std::string part; std::getline(parts, part, ',');)
        if (const Value value = parse(part); std::ranges::count(values, value) == 0) values.push_back(value);
}

std::pair<std::string, std::string> split_pair(Typed text, const char* form) {
    const std::size_t equals = text.find('=');
    if (equals == std::string::npos) throw Error("'" + text + "' is not " + form);
    return {text.substr(0, equals), text.substr(equals + 1)};
}

int parse_tool(Typed text) {
    return parse_integer(text.substr(text.starts_with('T') || text.starts_with('t') ? 1 : 0), 0, 99'999'999);
}

/// A k is a thousand, which also fits where a control means 1,024.
std::int64_t parse_bytes(std::string_view text) {
    if (text.ends_with('B') || text.ends_with('b')) text.remove_suffix(1);
    const char last = text.empty() ? ' ' : text.back();
    const double unit = last == 'k' || last == 'K' ? 1e3 : last == 'M' ? 1e6 : 1;
    return std::llround(unit *
                        parse_number(text.substr(0, text.size() - (unit > 1 ? 1 : 0)), 1 / unit, 1e12));
}

std::vector<std::string> method_names() {
    std::vector<std::string> names(all_methods.size());
    std::ranges::transform(all_methods, names.begin(), [](Method method) { return name_of(method); });
    return names;
}

std::vector<OptionRow> path_rows() {
    using enum Task;
    using Kind = OptionRow::Kind;
    return {
        {"tolerance",
         {smooth},
         Kind::number,
         "MM",
         "How far the path may move: millimetres, whatever the program's units, or inches as 0.0005in "
         "(default: 0.01). "
         "auto takes what each tool's CAM tolerance needs, up to 0.05, or up to 0.1 as auto:0.1",
         [](Request& r, Typed text) {
             constexpr double usual_cap_mm = 0.05;
             r.smooth.auto_tolerance_cap_mm.reset();
             if (text == "auto" || text.starts_with("auto:"))
                 r.smooth.auto_tolerance_cap_mm =
                     text == "auto" ? usual_cap_mm : parse_length_mm(text.substr(5));
             else
                 r.smooth.tolerance_mm = parse_length_mm(text);
         },
         {},
         't'},
        {"tolerance",
         {verify, simulate},
         Kind::number,
         "MM",
         "How far the path may move: millimetres, whatever the program's units, or inches as 0.0005in "
         "(default: 0.01)",
         [](Request& r, Typed text) {
             r.smooth.tolerance_mm = parse_length_mm(text);
             r.has_tolerance = true;
         },
         {},
         't'},
        {"tolerance",
         {compare},
         Kind::list,
         "MM,...",
         "One or several, in millimetres or as 0.0005in (default: 0.01)",
         [](Request& r, Typed text) {
             append_listed(text, parse_length_mm, r.tolerances_mm);
             r.smooth.tolerance_mm = r.tolerances_mm.front();
             r.has_tolerance = true;
         },
         {},
         't'},
        {"tool-tolerance",
         {smooth, verify},
         Kind::pairs,
         "TOOL=MM",
         "One tool's own tolerance, such as 1=0.05",
         [](Request& r, Typed text) {
             const auto [tool, length] = split_pair(text, "TOOL=TOLERANCE, such as 1=0.05");
             r.smooth.tool_tolerance_mm[parse_tool(tool)] = parse_length_mm(length);
         }},
        choice_row<Goal>("goal", {smooth, simulate, compare},
                         "finish: the best surface; compact: the fewest blocks; smooth: the least vibration "
                         "(default: finish, but compact for prints)",
                         [](Request & r) -> auto& { return r.smooth.goal; },
                         {{"auto", Goal::automatic},
                          {"finish", Goal::finish},
                          {"compact", Goal::compact},
                          {"smooth", Goal::smooth}}),
        {"tool-goal",
         {smooth},
         Kind::pairs,
         "TOOL=GOAL",
         "One tool's own goal, such as 1=compact; keep leaves its moves alone",
         [](Request& r, Typed text) {
             const auto [tool, name] = split_pair(text, "TOOL=GOAL, such as 1=compact");
             require_choice(name, {"auto", "finish", "compact", "smooth", "keep"});
             for (const Goal goal : {Goal::automatic, Goal::finish, Goal::compact, Goal::smooth, Goal::keep})
                 if (name_of(goal) == name) r.smooth.tool_goal[parse_tool(tool)] = goal;
         }},
        {"steel-safe",
         {smooth, verify},
         Kind::flag,
         "",
         "Never cut deeper than the input: the whole tolerance lies on the air's side",
         [](Request& r, Typed) { r.smooth.steel_safe = true; }},
        choice_row<Material>("material", {smooth, verify},
                             "The material's side of a level contour, as seen along the cut (default: from "
                             "the program, else unknown)",
                             [](Request & r) -> auto& { return r.smooth.program.material; },
                             {{"left", Material::left}, {"right", Material::right}}),
        {"max-bytes",
         {smooth},
         Kind::number,
         "SIZE",
         "Make the output fit, with the best surface that does; such as 750k or 2M",
         [](Request& r, Typed text) { r.smooth.max_bytes = parse_bytes(text); }},
        choice_row<Emit>("emit", {smooth, compare},
                         "What to write (default: arcs where the controller takes them)",
                         [](Request & r) -> auto& { return r.smooth.emit; },
                         {{"auto", Emit::automatic},
                          {"arcs", Emit::arcs},
                          {"lines", Emit::lines},
                          {"spline", Emit::spline},
                          {"timed", Emit::timed}}),
        choice_row<Feed>(
            "feed", {smooth},
            "keep: never change F; plan: lower it in tight bends (default: only `goal = smooth` lowers it)",
            [](Request & r) -> auto& { return r.smooth.feed; },
            {{"auto", Feed::automatic}, {"keep", Feed::keep}, {"plan", Feed::plan}}),
        choice_row<Planner>(
            "planner", {simulate},
            "The controller's own (default); or under bounded jerk, stopping after every block or following "
            "the PH spline that the other options shape",
            [](Request & r) -> auto& { return r.planner; },
            {{"controller", Planner::controller}, {"stop", Planner::stop}, {"ph", Planner::ph}}),
        {"period",
         {simulate},
         Kind::number,
         "SECONDS",
         "Between the samples of the profile (default: 0.001)",
         [](Request& r, Typed text) { r.period_s = parse_number(text, 1e-6, 1e6, "s"); }},
        {"max-slowdown",
         {smooth, compare},
         Kind::number,
         "PERCENT",
         "How much longer the job may take; `goal = smooth` spends it on lower feeds (default: 0.2)",
         [](Request& r, Typed text) {
             r.smooth.max_slowdown_percent = parse_number(text, 0, 1e6, "%");
             r.smooth.max_slowdown_is_firm = true;
         }},
        {"max-length",
         {smooth},
         Kind::number,
         "MM",
         "The longest new move, for polar plotters and height maps",
         [](Request& r, Typed text) { r.smooth.max_length_mm = parse_length_mm(text); }},
        {"drop-move-comments",
         {smooth, compare},
         Kind::flag,
         "",
         "Merge moves that each have their own comment, and lose the comments",
         [](Request& r, Typed) { r.smooth.drop_move_comments = true; }},
        {"method",
         {smooth, simulate},
         Kind::text,
         "NAME",
         "The kind of PH curve: " + joined(method_names(), " ") + " (default: ph9)",
         [](Request& r, Typed text) { r.smooth.method = parse_method(text); },
         method_names()},
        {"method",
         {compare},
         Kind::list,
         "NAME,...",
         "Any of " + joined(method_names(), " ") + " (default: all)",
         [](Request& r, Typed text) { append_listed(text, parse_method, r.methods); }},
        {"corner-angle",
         {smooth, simulate},
         Kind::number,
         "DEGREES",
         "Turns beyond this stay sharp (default: 35; 80 for `goal = smooth`)",
         [](Request& r, Typed text) {
             r.smooth.corner_angle_deg = parse_number(text, 0, 180, "deg");
             r.smooth.corner_angle_is_firm = true;
         }},
        {"decimals",
         {smooth},
         Kind::number,
         "N",
         "The decimals of new coordinates (default: the controller's own)",
         [](Request& r, Typed text) { r.smooth.decimals = parse_integer(text, 0, 7); }},
        {"threads",
         {smooth, compare},
         Kind::number,
         "N",
         "The result is the same for any number (default: 0, up to one a core)",
         [](Request& r, Typed text) { r.smooth.threads = parse_integer(text, 0, 256); }},
    };
}

/// Lets a mistake be reported for the file or option that holds it, and not for the program.
void check_dialect(const Machine& machine) {
    gcode::Controller row =
        gcode::controller_named(machine.controller.empty() ? "generic" : machine.controller);
    for (const auto& [key, value] : machine.dialect) gcode::override_setting(row, key, value);
}

void add_machine_value(Request& request, std::pair<std::string, std::string> key_and_value) {
    Machine trial;
    set_machine_value(trial, key_and_value.first, key_and_value.second);
    check_dialect(trial);
    request.machine_values.push_back(std::move(key_and_value));
    request.use_machine(request.machine);
}

OptionRow limit_row(std::string name, std::vector<Task> tasks, const std::string& meaning,
                    Vec3 Machine::*limits) {
    const auto set = [limits](Request& request, std::string_view text) {
        const auto commas = std::ranges::count(text, ',');
        if (commas != 0 && commas != 2)
            throw Error("'" + std::string(text) + "' is neither one limit for all axes nor three as X,Y,Z");
        Vec3 values;
        for (double& value : values) {
            value = parse_number(text.substr(0, text.find(',')), 0.001, 1e12);
            text.remove_prefix(text.find(',') + 1);
        }
        request.axis_limits.emplace_back(limits, values);
        request.use_machine(request.machine);
    };
    return {std::move(name),
            std::move(tasks),
            OptionRow::Kind::list,
            "N|X,Y,Z",
            "Each axis's " + meaning + ", in place of the machine file's",
            set};
}

std::vector<OptionRow> machine_rows() {
    using enum Task;
    using Kind = OptionRow::Kind;
    const std::vector all{smooth, verify, simulate, compare, curve};
    std::vector<std::string> controllers;
    for (const gcode::Controller& row : gcode::controllers()) controllers.emplace_back(row.name);
    const std::string listed = joined(controllers, " ");
    for (const gcode::Controller& row : gcode::controller_variants()) controllers.emplace_back(row.variant);
    controllers.emplace_back("unlisted");
    return {
        {"controller", all, Kind::text, "NAME", listed + " (default: the machine file's, else detected)",
         [](Request& r, Typed name) { r.smooth.program.controller = name; }, controllers, 'c'},
        {"machine",
         all,
         Kind::text,
         "FILE",
         "hodo's TOML or the controller's own settings, such as a $$ dump",
         [](Request& r, Typed text) { r.use_machine(parse_machine(text)); },
         {},
         'm'},
        limit_row("max-rate", all, "speed in mm/min", &Machine::max_rate_mm_min),
        limit_row("accel", all, "acceleration in mm/s^2", &Machine::accel_mm_s2),
        limit_row("jerk", all, "jerk in mm/s^3", &Machine::jerk_mm_s3),
        {"resonance", all, Kind::list, "HZ[,HZ...]",
         "The machine's modes, for the vibration model (default: the machine file's, else a broad band)",
         [](Request& r, Typed text) {
             add_machine_value(r, {"resonance.hz", text});
         }},
        {"set", all, Kind::pairs, "KEY=VALUE", "Any key of hodo's machine file, such as link.baud=115200",
         [](Request& r, Typed text) {
             add_machine_value(r, split_pair(text, "KEY=VALUE, such as helices=true"));
         }},
        choice_row<Units>("units", {smooth, verify, simulate, compare},
                          "For a program that has neither G20 nor G21",
                          [](Request & r) -> auto& { return r.smooth.program.units; },
                          {{"mm", Units::mm}, {"inch", Units::inch}}),
        {"rotary-radius", all, Kind::number, "MM",
         "How far the cut can be from a rotary axis (default: 1500, which is safe; the true radius gains "
         "more)",
         [](Request& r, Typed text) {
             r.smooth.program.rotary_radius_mm = parse_number(text, 0.001, 1e6, "mm");
         }},
        {"towers", all, Kind::text, "AXES", "The axes of a foam cutter's two towers, such as XYUV",
         [](Request& r, Typed text) { r.smooth.program.towers = text; }},
    };
}

const std::vector<OptionRow>& table() {
    static const std::vector<OptionRow> rows = [] {
        std::vector<OptionRow> all = path_rows();
        for (OptionRow& row : machine_rows()) all.emplace_back(std::move(row)).is_about_machine = true;
        return all;
    }();
    return rows;
}

}  // namespace

Method parse_method(const std::string& name) {
    require_choice(name, method_names());
    return method_named(name).value_or(Method::ph9);
}

std::vector<const OptionRow*> options_of(Task task) {
    std::vector<const OptionRow*> rows;
    for (const OptionRow& row : table())
        if (std::ranges::count(row.tasks, task) > 0) rows.push_back(&row);
    return rows;
}

void Request::set(std::string_view name, const std::string& value, Task task) {
    const std::vector<const OptionRow*> rows = options_of(task);
    const auto row = std::ranges::find(rows, name, &OptionRow::name);
    if (row == rows.end()) throw Error("there is no option '" + std::string(name) + "'");
    if (!(*row)->choices.empty()) require_choice(value, (*row)->choices);
    (*row)->set(*this, value);
}

void Request::use_machine(Machine given) {
    check_dialect(given);
    Machine& used = smooth.program.machine = machine = std::move(given);
    for (const auto& [key, value] : machine_values) set_machine_value(used, key, value);
    for (const auto& [limits, values] : axis_limits) used.*limits = values;
}

VerifyOptions Request::for_verify() const {
    return {smooth.program,  smooth.tolerance_mm, smooth.tool_tolerance_mm,
            smooth.progress, smooth.steel_safe,   !has_tolerance};
}

SimulateOptions Request::for_simulate() const {
    return {.program = smooth.program,
            .planner = planner,
            .tolerance_mm = smooth.tolerance_mm,
            .method = smooth.method,
            .corner_angle_deg = smooth.corner_angle_deg,
            .period_s = period_s,
            .progress = smooth.progress,
            .goal = smooth.goal};
}

std::string respelled(std::string_view message, const Spelling& spelling) {
    constexpr std::string_view equals = " = ";
    constexpr std::size_t none = std::string_view::npos;
    std::string text;
    for (std::size_t open = 0; (open = message.find('`')) != none;) {
        text += message.substr(0, open);
        message.remove_prefix(open + 1);
        const std::size_t close = message.find('`');
        const std::string_view quoted = message.substr(0, close),
                               name = quoted.substr(0, quoted.find(equals));
        if (close == none || std::ranges::count(table(), name, &OptionRow::name) == 0) {
            text += '`';
            continue;
        }
        text += spelling(name, quoted.substr(std::min(name.size() + equals.size(), quoted.size())));
        message.remove_prefix(close + 1);
    }
    return text.append(message);
}

}  // namespace hodo::post
