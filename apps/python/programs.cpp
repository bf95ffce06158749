// smooth, verify, simulate and compare.
#include <pybind11/stl.h>

#include <filesystem>
#include <fstream>
#include <memory>
#include <optional>
#include <sstream>
#include <vector>

#include "apps/post/options/calls.hpp"
#include "apps/python/module.hpp"

namespace hodo::python {
namespace {

/// A file's path and no bytes, or an empty path and the bytes.
using Source = std::pair<std::string, std::optional<std::string>>;

std::unique_ptr<std::istream> opened(Source& source) {
    if (source.second) return std::make_unique<std::istringstream>(std::move(*source.second));
    auto file = std::make_unique<std::ifstream>(source.first, std::ios::binary);
    if (!*file) throw Error(source.first + ": cannot read it");
    file->exceptions(std::ios::badbit);
    return file;
}

/// Gives the figures as JSON, the new program unless that went to `draft`, and the profile as rows of
/// numbers.
py::tuple perform_task(const std::string& task, const std::string& options, std::vector<Source> sources,
                       const std::optional<std::pair<std::string, std::string>>& machine_file,
                       const std::string& draft, const std::string& output_name, bool with_profile,
                       const py::object& progress) {
    post::Call call{.task = post::task_named(task), .spelling = as_keyword, .output_name = output_name};
    const post::Json given = post::Json::parse(options, nullptr, false);
    if (!given.is_object()) throw Error("an option holds text that is not valid Unicode");
    call.request = post::request_of(call.task, given, as_keyword);
    try {
        if (machine_file)
            call.request.use_machine(parse_machine_file(machine_file->second, machine_file->first));
    } catch (const Error& error) {
        throw Error(machine_file->first + (error.line() > 0 ? ':' + std::to_string(error.line()) : "") +
                        ": " + error.what(),
                    error.line());
    }

    std::vector<std::unique_ptr<std::istream>> streams;
    for (Source& source : sources)
        call.programs.push_back({source.first, *streams.emplace_back(opened(source))});
    std::ostringstream text;
    std::ofstream file;
    if (!draft.empty()) file.open(draft, std::ios::binary);
    call.output = draft.empty() ? static_cast<std::ostream*>(&text) : &file;
    std::vector<double> profile;
    if (with_profile)
        call.on_sample = [&profile](const MotionSample& at) {
            const Vec3& place = at.position_mm;
            profile.insert(profile.end(),
                           {at.seconds, place.x(), place.y(), place.z(), at.feed_mm_min,
                            static_cast<double>(at.line), at.distance_mm, at.curvature_per_mm});
        };

    std::string figures;
    run_interruptibly(
        [&](const ShowShare& show) {
            call.request.smooth.progress = show;
            figures = post::text_of(post::perform(call));
            if (!draft.empty()) file.close();
            if (!*call.output)
                throw Error(draft.empty() ? "there is not enough memory for the new program"
                                          : output_name + ": cannot write it");
        },
        progress);
    return py::make_tuple(figures, py::bytes(std::move(text).str()), buffer_of(profile));
}

}  // namespace

void bind_programs(py::module_& module) {
    module.def("perform", perform_task);
    module.def("options", [](const std::string& task) {
        return post::text_of(post::described_options(post::task_named(task), as_keyword));
    });
}

}  // namespace hodo::python
