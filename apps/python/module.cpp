#include "apps/python/module.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <future>
#include <mutex>
#include <optional>
#include <utility>

#include "apps/post/options/calls.hpp"
#include "core/text/text.hpp"

namespace hodo::python {
namespace {

/// Ctrl-C feels immediate at this.
constexpr std::chrono::milliseconds between_signal_checks{50};

struct Cancelled : std::exception {};

/// What a job and the thread that waits for it tell each other.
struct Watch {
    std::mutex mutex;
    std::condition_variable changed;
    std::optional<double> share;
    bool is_over = false;
    bool is_cancelled = false;

    void change(const std::function<void()>& how) {
        const std::lock_guard lock(mutex);
        how();
        changed.notify_one();
    }
};

void raise_as_python(
    std::exception_ptr thrown) {  // NOLINT(performance-unnecessary-value-param): pybind11's signature
    try {
        if (thrown) std::rethrow_exception(thrown);
    } catch (const Error& error) {
        const py::object type = py::module_::import("hodo").attr("Error");
        PyErr_SetObject(type.ptr(),
                        type(printable(post::respelled(error.what(), as_keyword)), error.line()).ptr());
    }
}

}  // namespace

std::string as_keyword(std::string_view name, std::string_view value) {
    std::string keyword(name);
    std::ranges::replace(keyword, '-', '_');
    const post::Json literal = post::literal_of(name, value);
    return keyword + '=' +
           (literal.is_null()      ? "..."
            : literal.is_boolean() ? "True"
                                   : post::text_of(literal));
}

void run_interruptibly(const std::function<void(const ShowShare&)>& job, const py::object& progress) {
    Watch watch;
    const bool is_watched = !progress.is_none();
    const ShowShare show = [&](double share) {
        const std::lock_guard lock(watch.mutex);
        if (watch.is_cancelled) throw Cancelled();
        watch.share = share;
        if (is_watched) watch.changed.notify_one();
    };
    // Only Python's main thread sees signals, so the calling thread stays free to look for them.
    std::packaged_task<void()> task([&] { job(show); });
    std::future<void> outcome = task.get_future();
    const py::gil_scoped_release released;
    const std::future<void> worker = std::async(std::launch::async, [&] {
        task();
        watch.change([&] { watch.is_over = true; });
    });
    try {
        for (bool is_over = false; !is_over;) {
            std::unique_lock lock(watch.mutex);
            watch.changed.wait_for(lock, between_signal_checks,
                                   [&] { return watch.is_over || (is_watched && watch.share); });
            const std::optional<double> share = std::exchange(watch.share, std::nullopt);
            is_over = watch.is_over;
            lock.unlock();
            const py::gil_scoped_acquire held;
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
            if (is_watched && share && *share < 1) progress(*share);
        }
    } catch (...) {
        watch.change([&] { watch.is_cancelled = true; });
        throw;
    }
    outcome.get();
    const py::gil_scoped_acquire held;
    if (is_watched) progress(1.0);
}

}  // namespace hodo::python

PYBIND11_MODULE(_native, module) {
    using namespace hodo::python;
    module.attr("version") = HODO_VERSION;
    py::register_local_exception_translator(raise_as_python);
    bind_programs(module);
    bind_splines(module);
}
