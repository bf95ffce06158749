#pragma once

#include <pybind11/pybind11.h>

#include <functional>
#include <span>
#include <string>
#include <string_view>

// hodo._native, which the Python in hodo/ wraps. Arrays cross as plain buffers, so any version of NumPy
// serves.
namespace hodo::python {

namespace py = pybind11;

void bind_programs(py::module_& module);
void bind_splines(py::module_& module);

/// Python's post::Spelling, such as controller="marlin".
std::string as_keyword(std::string_view name, std::string_view value);

using ShowShare = std::function<void(double)>;

/// Runs `job` without the GIL. It reports its share done, which is passed to `progress`, unless that is None,
/// on the calling thread. An exception from there, or from a signal, stops the job at its next report and is
/// then raised.
void run_interruptibly(const std::function<void(const ShowShare&)>& job, const py::object& progress);

inline py::bytearray buffer_of(std::span<const double> numbers) {
    return {reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()};
}

}  // namespace hodo::python
