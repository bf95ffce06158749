#include "apps/post/smooth/in_order.hpp"

#ifdef HODO_THREADS
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/parallel_pipeline.h>
#include <oneapi/tbb/task_arena.h>
#endif

#include <algorithm>

namespace hodo::post {
namespace {

int workers_for([[maybe_unused]] int threads) {
#ifdef HODO_THREADS
    // With more, the serial stages set the pace and the batches only take memory.
    constexpr int most_workers = 12;
    if (threads == 1) return 1;
    return std::min({threads > 0 ? threads : most_workers, most_workers, tbb::info::default_concurrency()});
#else
    return 1;
#endif
}

}  // namespace

std::size_t slots_for(int threads) {
    const int workers = workers_for(threads);
    return static_cast<std::size_t>(workers == 1 ? 1 : workers + 2);
}

ForEach loops_for([[maybe_unused]] int threads) {
#ifdef HODO_THREADS
    if (workers_for(threads) > 1)
        return [](std::size_t count, const std::function<void(std::size_t)>& work) {
            if (count < 2) return one_by_one(count, work);
            // A thread that waits here must not take up a whole other batch meanwhile.
            tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, work); });
        };
#endif
    return one_by_one;
}

void run_in_order(const Stages& stages, int threads) {
    const std::size_t slots = slots_for(threads);
    if (slots == 1) {
        while (stages.read(0)) {
            stages.work(0);
            stages.write(0);
        }
        return;
    }
#ifdef HODO_THREADS
    // Work ends in order and at most `slots` pieces are under way, so the slots can be used in turn.
    std::size_t started = 0;
    const auto read = [&](tbb::flow_control& control) {
        const std::size_t slot = started++ % slots;
        if (!stages.read(slot)) control.stop();
        return slot;
    };
    const auto work = [&](std::size_t slot) {
        stages.work(slot);
        return slot;
    };
    tbb::task_arena(workers_for(threads)).execute([&] {
        tbb::parallel_pipeline(
            slots, tbb::make_filter<void, std::size_t>(tbb::filter_mode::serial_in_order, read) &
                       tbb::make_filter<std::size_t, std::size_t>(tbb::filter_mode::parallel, work) &
                       tbb::make_filter<std::size_t, void>(tbb::filter_mode::serial_in_order, stages.write));
    });
#endif
}

}  // namespace hodo::post
