#pragma once

#include <hodo/compare.hpp>

#include <functional>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

#include "apps/post/options/results.hpp"
#include "apps/post/options/table.hpp"

// A task from its options to its figures, both as JSON. It is all that a binding to another language needs.
namespace hodo::post {

/// Of "smooth", "verify", "simulate" or "compare".
Task task_named(std::string_view name);

/// A list of `name`, `kind`, `value_name`, `help` and `choices`, from which a front end makes its types or
/// fields.
Json described_options(Task task, const Spelling& spelling);

/// The value that a message gives an option, as JSON would give it: true, 0.05, "grbl" or {"helices":
/// "true"}. It is null where the message names the option alone.
Json literal_of(std::string_view name, std::string_view value);

/// `options` is an object. In its keys, case, dashes and underscores do not count. A null is left to hodo.
Request request_of(Task task, const Json& options, const Spelling& spelling);

struct Call {
    Task task = Task::smooth;
    Request request;
    Spelling spelling;
    /// One; or two to verify or to compare. A name may be empty.
    std::vector<NamedProgram> programs;
    /// These three are for Task::smooth.
    std::ostream* output = nullptr;
    std::string output_name;
    std::function<void(const SmoothResult&)> on_smoothed;
    std::function<void(const MotionSample&)> on_sample;  ///< for Task::simulate
};

/// The figures, as the command's JSON has them. The message of an Error starts with its file and line.
Json perform(const Call& call);

}  // namespace hodo::post
