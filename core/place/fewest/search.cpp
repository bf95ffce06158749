#include "core/place/fewest/fewest.hpp"

#include <algorithm>
#include <utility>

#include "core/place/judge/chord_fit.hpp"

namespace hodo::place {
namespace {

/// Ways whose costs differ by less than this are as good as each other. A lower value buys a few kinks with
/// time.
constexpr double negligible_cost = 0.02;
/// Whether a block fits is not monotone in its length, so the search goes on past this many that do not.
constexpr int most_misses = 3;

/// How many ways to about the same place are followed up.
constexpr int beam = 2;

/// What a change of direction between two blocks costs.
class KinkPrices {
public:
    /// Up to this angle a junction does not slow a usual machine. By the rule of junction deviation, 0.01 mm
    /// and 500 mm/s^2 take it at over 7000 mm/min.
    static constexpr double unfelt_rad = 0.05;

    [[nodiscard]] static double of(const Vec3& before, const Vec3& after) {
        const double turn_rad = (after - before).norm();

        return turn_rad > unfelt_rad ? kink_price : turn_rad;
    }

    /// What the next junction is likely to cost a block that ends off the spline's heading.
    [[nodiscard]] static double expected(const Vec3& arrives, const Vec3& heading) {
        const double turn_squared = (heading - arrives).squaredNorm();
        return kink_price * turn_squared / (turn_squared + 4 * unfelt_rad * unfelt_rad);
    }

private:
    static constexpr double kink_price = 0.5;
};

double cost_of(std::span<const Step> steps, Vec3 entry, const Vec3& exit) {
    double cost = 0;
    for (const Step& step : steps) {
        cost += step.kind == Step::Kind::kept ? kept_block_price : 1;
        if (step.kind == Step::Kind::arc) cost += arc_price;
        if (!entry.isZero(0)) cost += KinkPrices::of(entry, step.leaves);
        entry = step.arrives;
    }
    return cost + (exit.isZero(0) ? 0 : KinkPrices::of(entry, exit));
}

class Search {
public:
    Search(const Track& track, std::span<const Node> nodes, const NodeRange& range, const Options& options)
        : track_(track),
          nodes_(nodes),
          range_(range),

          fit_(track, options, range.share_of_tolerance) {
        const std::size_t count = range.last - range.first + 1;
        ranks_.assign(count, unreached);
        slots_.resize(count);
        targets_.reserve(count);
        labels_.reserve(std::min<std::size_t>(count, 256));
        for (std::size_t node = range.first + 1; node <= range.last; ++node)
            if (nodes[node].may_end_block || node == range.last)
                targets_.push_back(static_cast<std::uint32_t>(node));
    }

    void run(std::vector<Step>& steps) {
        std::ranges::copy_if(targets_, std::back_inserter(anchors_),
                             [&](std::size_t node) { return nodes_[node].is_anchor; });
        labels_.push_back(
            {.step = {.end = static_cast<std::uint32_t>(range_.first), .arrives = range_.entry}});
        ranks_[0] = 0;
        frontier_ = range_.first;
        for (std::size_t node = range_.first; node < range_.last; ++node) {
            while (targets_[next_target_] <= node) ++next_target_;
            if (rank_at(node) != unreached && !is_outdone(node)) leave(node);
        }
        const auto start = static_cast<std::ptrdiff_t>(steps.size());
        for (std::uint32_t slot = slots_.back(); slot != 0; slot = labels_[slot].previous)
            steps.push_back(labels_[slot].step);
        std::reverse(steps.begin() + start, steps.end());
    }

private:
    static constexpr double unreached = std::numeric_limits<double>::infinity();

    /// The best known way to a node.
    struct Label {
        Step step;
        double cost = 0;
        std::uint32_t previous = 0;
    };

    [[nodiscard]] double rank_at(std::size_t node) const { return ranks_[node - range_.first]; }

    /// Whether enough nodes further on are reached as cheaply.
    [[nodiscard]] bool is_outdone(std::size_t node) const {
        const double rank = rank_at(node) + negligible_cost;
        if (!nodes_[node].may_end_block && frontier_ > node && rank_at(frontier_) <= rank) return true;
        int better = 0;
        for (std::size_t k = next_target_; k < targets_.size() && targets_[k] <= frontier_ && better < beam;
             ++k)
            better += rank_at(targets_[k]) <= rank ? 1 : 0;
        return better >= beam;
    }

    /// The first target that would not be outdone if it were reached with one more block.
    [[nodiscard]] std::size_t first_useful_target() const {
        const double rank = from_.cost + 1 + arc_price + 1.5 * negligible_cost;
        std::size_t k = next_target_;
        while (k + 1 < targets_.size() && targets_[k + 1] <= frontier_) ++k;
        for (int better = 0; k > next_target_; --k) {
            better += rank_at(targets_[k]) <= rank ? 1 : 0;
            if (better == beam) break;
        }
        return k;
    }

    void leave(std::size_t node) {
        from_node_ = node;
        from_slot_ = slots_[node - range_.first];
        from_ = labels_[from_slot_];
        offer_input_move();
        try_targets();
        if (frontier_ == node) offer_next_vertex();
    }

    /// Strides out while blocks fit, closes in on the first that does not, and then tries a few beyond it.
    void try_targets() {
        constexpr std::size_t stride_divisor = 6;
        std::size_t open = first_useful_target();  // the first that is not yet settled
        std::size_t missed = targets_.size();      // the nearest known miss beyond that
        int misses = 0;
        for (std::size_t k = open; open < targets_.size() && misses < most_misses;) {
            if (k != missed && try_target(targets_[k])) {
                open = k + 1;
                misses = 0;
            } else if (k == open) {
                ++open;
                ++misses;
            } else {
                missed = k;
            }
            std::size_t stride = misses > 0 ? 0 : (open - next_target_) / stride_divisor;
            if (missed >= open && missed < targets_.size()) stride = (missed - open) / 2;
            k = std::min(open + stride, targets_.size() - 1);
        }
    }

    [[nodiscard]] std::span<const std::uint32_t> anchors_before(std::size_t node) const {
        return {std::to_address(std::ranges::upper_bound(anchors_, from_node_)),
                std::to_address(std::ranges::lower_bound(anchors_, node))};
    }

    /// Returns whether a block fits, or need not be tried.
    bool try_target(std::size_t node) {
        const Node& to = nodes_[node];
        const double base = from_.cost + 1 + to.price;
        if (rank_at(node) <= base) return true;
        fit_.join(nodes_[from_node_], to);
        const auto end = static_cast<std::uint32_t>(node);
        const std::span<const std::uint32_t> anchors = anchors_before(node);
        bool fits = fit_.line_fits() && std::ranges::all_of(anchors, [&](std::size_t anchor) {
                        return fit_.line_meets(nodes_[anchor].point);
                    });
        if (fits) {
            const Vec3 chord = to.point - nodes_[from_node_].point;
            const double length_mm = chord.norm();
            const Vec3 direction = chord * (1 / length_mm);
            offer({.end = end, .leaves = direction, .arrives = direction}, base);
            if (rank_at(node) <= base + arc_price) return true;
        }
        if (!anchors.empty()) return fits;
        for (const Plane plane : {Plane::xy, Plane::zx, Plane::yz}) {
            if (const std::optional<ArcFamily> arcs = fit_.arcs_in(plane)) {
                offer_arc(*arcs, end, base + arc_price + (arcs->rise_mm != 0 ? helix_price : 0));
                fits = true;
            }
        }
        return fits;
    }

    /// Weighs the arc that is tangent to the block before against those that end closer to the spline's
    /// heading.
    void offer_arc(const ArcFamily& arcs, std::uint32_t end, double base) {
        const Vec3& heading = end == range_.last ? range_.exit : nodes_[end].heading;
        const double aligned = heading.isZero(0) ? 0 : arcs.tilt_towards(heading, true);
        const double tangent =
            from_.step.arrives.isZero(0) ? aligned : arcs.tilt_towards(from_.step.arrives, false);
        const double give = 0.97 * KinkPrices::unfelt_rad;
        Step step{.end = end, .kind = Step::Kind::arc, .plane = arcs.plane};
        const auto bend_to = [&](const Vec2& bulge) {
            step.bulge = bulge;
            std::tie(step.leaves, step.arrives) = arcs.directions(bulge);
        };
        double best_rank = rank_at(end);
        std::optional<double> best_tilt;
        double last_tilt = HUGE_VAL;
        for (const double wanted : {tangent, std::clamp(aligned, tangent - give, tangent + give), aligned}) {
            const double tilt = std::clamp(wanted, arcs.least_tilt, arcs.most_tilt);
            if (tilt == std::exchange(last_tilt, tilt)) continue;
            bend_to(arcs.tilted(tilt));
            const double rank = base + price_on_leaving(step) + price_ahead(step);
            if (rank < best_rank) {
                best_rank = rank;
                best_tilt = tilt;
            }
        }
        if (!best_tilt) return;
        if (const std::optional<Vec2> bulge = fit_.settle(arcs, *best_tilt)) {
            bend_to(*bulge);
            offer(step, base);
        }
    }

    [[nodiscard]] std::size_t node_at_vertex(std::size_t vertex) const {
        std::size_t node = from_node_ + 1;
        while (node <= range_.last &&
               !(nodes_[node].at_vertex && nodes_[node].place == static_cast<double>(vertex)))
            ++node;
        return node;
    }

    void offer_input_move() {
        const auto vertex = static_cast<std::size_t>(nodes_[from_node_].place);
        if (!nodes_[from_node_].at_vertex || !track_.is_input_vertex(vertex)) return;
        const std::size_t next = track_.next_input_vertex(vertex);
        const std::size_t node = node_at_vertex(next);
        if (node > range_.last) return;
        offer({.end = static_cast<std::uint32_t>(node),
               .kind = Step::Kind::kept,
               .leaves = track_.move_direction(vertex, false),
               .arrives = track_.move_direction(next - 1, true)},
              from_.cost + kept_block_price + nodes_[node].price);
    }

    /// A node is within tolerance of its place on an edge, so a line to the end of that edge always fits.
    void offer_next_vertex() {
        const std::size_t node =
            std::min(node_at_vertex(static_cast<std::size_t>(nodes_[from_node_].place) + 1), range_.last);
        const Vec3 direction = (nodes_[node].point - nodes_[from_node_].point).normalized();
        offer({.end = static_cast<std::uint32_t>(node), .leaves = direction, .arrives = direction},
              from_.cost + 1);
    }

    [[nodiscard]] double price_on_leaving(const Step& step) const {
        return from_.step.arrives.isZero(0) ? 0 : KinkPrices::of(from_.step.arrives, step.leaves);
    }

    [[nodiscard]] double price_ahead(const Step& step) const {
        if (step.end != range_.last) return KinkPrices::expected(step.arrives, nodes_[step.end].heading);
        return range_.exit.isZero(0) ? 0 : KinkPrices::of(step.arrives, range_.exit);
    }

    void offer(const Step& step, double base) {
        const Label label{step, base + price_on_leaving(step), from_slot_};
        const double rank = label.cost + price_ahead(step);
        const std::size_t index = step.end - range_.first;
        if (!(rank < ranks_[index])) return;
        if (ranks_[index] == unreached) {
            slots_[index] = static_cast<std::uint32_t>(labels_.size());
            labels_.push_back(label);
        } else {
            labels_[slots_[index]] = label;
        }
        ranks_[index] = rank;
        frontier_ = std::max<std::size_t>(frontier_, step.end);
    }

    const Track& track_;
    std::span<const Node> nodes_;
    const NodeRange& range_;

    ChordFit fit_;

    std::vector<std::uint32_t> targets_;
    std::vector<std::uint32_t> anchors_;
    std::vector<double>
        ranks_;  // by node: the cost of its way, plus what that is expected to cost at the node
    std::vector<std::uint32_t> slots_;
    std::vector<Label> labels_;
    std::size_t frontier_ = 0;
    std::size_t next_target_ = 0;
    std::size_t from_node_ = 0;
    std::uint32_t from_slot_ = 0;
    Label from_;
};

}  // namespace

void find_fewest(const Track& track, std::span<const Node> nodes, const NodeRange& range,
                 const Options& options, std::vector<Step>& steps) {
    if (range.first < range.last) Search(track, nodes, range, options).run(steps);
}

std::vector<Step> restore_where_no_worse(const Track& track, std::span<const Node> nodes,
                                         const NodeRange& range, std::span<const Step> found) {
    std::vector<Step> restored;
    restored.reserve(found.size());
    std::vector<Step> moves;
    std::size_t first_node = range.first;
    for (std::size_t first = 0, last = 0; last < found.size(); ++last) {
        const std::size_t last_node = found[last].end;
        if (!is_input_node(track, nodes[last_node]) && last_node != range.last) continue;
        std::span<const Step> steps = found.subspan(first, last + 1 - first);
        const double move_count = std::abs(track.line().source_at(nodes[last_node].place) -
                                           track.line().source_at(nodes[first_node].place));
        if (steps.front().kind != Step::Kind::kept && move_count <= static_cast<double>(steps.size())) {
            moves.clear();
            append_input_moves(track, nodes, first_node, last_node, moves);
            const Vec3& entry = restored.empty() ? range.entry : restored.back().arrives;
            const Vec3& exit = last + 1 < found.size() ? found[last + 1].leaves : range.exit;
            if (cost_of(moves, entry, exit) <= cost_of(steps, entry, exit)) steps = moves;
        }
        restored.insert(restored.end(), steps.begin(), steps.end());
        first = last + 1;
        first_node = last_node;
    }
    return restored;
}

}  // namespace hodo::place
