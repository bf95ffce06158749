#pragma once

#include <hodo/simulate.hpp>
#include <hodo/smooth.hpp>
#include <hodo/verify.hpp>

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// The one table of options. The command, the web page, Python and JavaScript all take theirs from it, so a
// new option needs only a row in table.cpp.
namespace hodo::post {

enum class Task : std::uint8_t { smooth, verify, simulate, compare, curve };

/// What the options of any task have said. The order in which they come does not matter.
struct Request {
    Request() = default;
    explicit Request(SmoothOptions options) : smooth(std::move(options)), machine(smooth.program.machine) {}

    SmoothOptions smooth;        ///< The other tasks take from it what they share.
    bool has_tolerance = false;  ///< It was given, so `verify` does not take it from the changed program.
    Planner planner = Planner::controller;
    double period_s = SimulateOptions{}.period_s;
    std::vector<Method> methods;        ///< to compare; empty for all
    std::vector<double> tolerances_mm;  ///< to compare; empty for that of `smooth`
    /// The machine of `smooth` is this one, with these keys changed and then these limits.
    Machine machine;
    std::vector<std::pair<std::string, std::string>> machine_values;
    std::vector<std::pair<Vec3 Machine::*, Vec3>> axis_limits;

    /// By the option's long name, with its value as typed; a flag has none. Throws Error, naming the cause.
    void set(std::string_view name, const std::string& value, Task task = Task::smooth);
    void use_machine(Machine given);
    [[nodiscard]] VerifyOptions for_verify() const;
    [[nodiscard]] SimulateOptions for_simulate() const;
};

struct OptionRow {
    /// What a language with types gives it. `set` always gets text, with a list joined by commas.
    enum class Kind : std::uint8_t {
        flag,
        text,
        number,  ///< which may also be text with a unit
        list,
        pairs,  ///< KEY=VALUE, once for each key
    };

    std::string name;  ///< such as "max-slowdown"
    std::vector<Task> tasks;
    Kind kind = Kind::text;
    std::string value_name;  ///< such as "MM"; empty where the choices say enough
    std::string help;
    std::function<void(Request&, const std::string&)> set;
    std::vector<std::string> choices;  ///< empty where the value is free
    char letter = 0;                   ///< of its short name, if it has one
    bool is_about_machine = false;
};

std::vector<const OptionRow*> options_of(Task task);

/// How one front end writes an option, from its long name and a value that may be empty.
using Spelling = std::function<std::string(std::string_view name, std::string_view value)>;

/// The libraries name an option in backticks, as `units` or `controller = marlin`. This puts the front end's
/// spelling in their place, and leaves alone whatever else stands in backticks.
std::string respelled(std::string_view message, const Spelling& spelling);

// Values as people type them, in any locale. Each function throws Error, naming the cause.

/// It may be followed by `unit`.
double parse_number(std::string_view text, double least, double most, std::string_view unit = {});
int parse_integer(std::string_view text, int least, int most);
/// Millimetres above zero, or inches if followed by "in".
double parse_length_mm(std::string_view text);
Method parse_method(const std::string& name);

}  // namespace hodo::post
