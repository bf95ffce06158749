#include "gcode/interpret/reader.hpp"

#include <hodo/toolpath.hpp>

#include <Eigen/Geometry>
#include <algorithm>
#include <deque>
#include <string>
#include <utility>

#include "gcode/interpret/flow.hpp"
#include "gcode/language/language.hpp"
#include "gcode/source/line_source.hpp"

namespace hodo::gcode {

/// Holds back the cuts along one straight line until the next move shows whether the tool comes back along
/// it. A tap does, and so does a cut on either side of a reversal of the spindle.
class RetraceWatch {
public:
    /// The storage for the next block, which `add` then takes.
    Block& slot() {
        if (held_ == blocks_.size()) blocks_.push_back(std::make_unique<Block>());
        return *blocks_[held_];
    }

    void add() {
        constexpr std::size_t most_held = 1000, most_held_bytes = 1 << 20;
        Block& block = *blocks_[held_];
        const bool moves = block.kind == Block::Kind::cut || block.kind == Block::Kind::rapid;
        if (moves && (block.path.from != block.path.to || block.path.shape != Segment::Shape::line)) {
            follow(block);
        } else if (block.reverses_spindle || (block.kind == Block::Kind::opaque && is_plunge_)) {
            // What is not understood may be the way out.
            is_stopped_ = true;
            mark_held();
            is_reversed_ |= block.reverses_spindle;
        }
        is_stopped_ = !moves && (is_stopped_ || block.stops_before);
        if (is_retraced_) mark(block);
        ++held_;
        held_bytes_ += block.text.size();
        const bool is_full = held_ - ready_ > most_held || held_bytes_ > most_held_bytes;
        if (is_full && !moves) mark_held();
        if (is_full || is_retraced_ || way_mm_.isZero(0)) release();
    }

    void release() {
        ready_ = held_;
        held_bytes_ = 0;
    }

    /// Swaps the oldest block that is settled into `block`. False if there is none.
    bool take(Block& block) {
        if (ready_ == 0) return false;
        std::swap(block, *blocks_.front());
        blocks_.push_back(std::move(blocks_.front()));
        blocks_.pop_front();
        --ready_, --held_;
        return true;
    }

private:
    void follow(const Block& move) {
        // Rounding to four decimals of an inch stays within the first, and no thread is as short as the
        // second.
        constexpr double off_line_mm = 0.005, least_retraced_mm = 0.2;
        const Vec3 step = move.path.to - move.path.from;
        const bool is_straight = move.path.shape == Segment::Shape::line;
        const bool is_straight_cut = is_straight && move.kind == Block::Kind::cut;
        const double longer_mm2 = std::max(step.squaredNorm(), way_mm_.squaredNorm());
        const bool is_in_line =
            is_straight && step.cross(way_mm_).squaredNorm() <= off_line_mm * off_line_mm * longer_mm2;
        if (is_in_line && is_straight_cut && step.dot(way_mm_) > 0) {
            way_mm_ += step;
        } else {
            const bool turns_back = is_in_line && step.dot(way_mm_) < 0 &&
                                    std::min(step.norm(), way_mm_.norm()) >= least_retraced_mm;
            if (turns_back) mark_held();
            release();
            is_plunge_ = is_straight_cut && (follows_rapid_ || step.head<2>().isZero(0));
            is_retraced_ = is_straight_cut && (turns_back || (is_reversed_ && !follows_rapid_));
            way_mm_ = is_straight_cut ? step : Vec3::Zero();
        }
        follows_rapid_ = move.kind == Block::Kind::rapid;
        is_reversed_ = false;
    }

    void mark_held() {
        is_retraced_ = !way_mm_.isZero(0);
        is_tap_ = is_stopped_;
        for (std::size_t k = ready_; k < held_; ++k) mark(*blocks_[k]);
    }

    void mark(Block& block) const {
        if (block.kind != Block::Kind::cut) return;
        block.is_retraced = block.feed_is_fixed = true;
        if (is_tap_ && block.is_fittable() && block.path.shape == Segment::Shape::line &&
            block.slack_mm == 0 && !block.after.in_arc_mode())
            block.obstacle = Obstacle::tap;
    }

    std::deque<std::unique_ptr<Block>> blocks_;  // the settled ones, the others that are held, then spares
    std::size_t ready_ = 0;
    std::size_t held_ = 0;
    std::size_t held_bytes_ = 0;
    Vec3 way_mm_ = Vec3::Zero();  // along the present line; zero where the last move was no straight cut
    bool is_plunge_ = false;      // The line runs along Z, or starts where a rapid ends.
    bool is_retraced_ = false;
    bool is_stopped_ = false;  // A command has stopped the tool since its last move.
    bool is_tap_ = false;      // The retraced line has such a stop at its end, so it is not even refitted.
    bool is_reversed_ = false;
    bool follows_rapid_ = true;
};

namespace {

/// Where the calls are followed, a label is no place at which the modes are lost.
Survey without_labels(Survey survey) {
    survey.jump_targets.clear();
    survey.has_computed_jumps = false;
    return survey;
}

void check_language(const Survey& survey, const Controller& controller) {
    if (survey.language == controller.language) return;
    const Syntax& syntax = syntax_of(survey.language);
    throw Error("this program is in " + std::string(syntax.name) + ", but hodo reads " +
                std::string(controller.name) + "'s programs in " +
                std::string(syntax_of(controller.language).name) + "; say `controller = " +
                std::string(syntax.controller.empty() ? "generic" : syntax.controller) + "`");
}

LengthUnit unit_of(const Assumptions& assumptions) {
    if (!assumptions.mm_per_unit) return LengthUnit::unknown;
    return assumptions.mm_per_unit == 1 ? LengthUnit::mm : LengthUnit::inch;
}

}  // namespace

struct Reader::State {
    State(std::istream& program, const Survey& survey, const Controller& controller,
          const Assumptions& assumptions, Order order)
        : source(program, survey.layout.encoding, survey.language == Language::klartext),
          followed(order == Order::as_run && Flow::is_worth_following(survey)
                       ? std::optional(without_labels(survey))
                       : std::nullopt),
          dialect(controller, followed ? *followed : survey, unit_of(assumptions)),
          blocks(syntax_of(controller.language).reader(dialect, warnings)),
          idle_tools(assumptions.special_tools),
          kept_tools(assumptions.kept_tools) {
        dialect.keeps_smoothed =
            assumptions.is_for_smoothing && survey.is_smoothed && !controller.smooth_again;
        dialect.negligible_arc_mm = assumptions.negligible_arc_mm;
        if (followed) flow.emplace(source, survey);
    }

    bool read(Block& block) { return flow ? read_from(*flow, block) : read_from(source, block); }

    template <class Lines>
    bool read_from(Lines& lines, Block& block) {
        if (!lines.next()) return false;
        block.text.assign(lines.whole());
        blocks->read(lines.body(), lines.number(), block);
        if (block.kind == Block::Kind::cut) std::erase(idle_tools, block.tool);
        if (std::ranges::count(kept_tools, block.tool) > 0 && is_compared_by_path(block))
            block.obstacle = Obstacle::tool_kept;
        return true;
    }

    LineSource source;
    std::optional<Survey> followed;
    std::optional<Flow> flow;
    Warnings warnings;
    Dialect dialect;
    std::unique_ptr<BlockReader> blocks;
    RetraceWatch retraces;
    std::vector<int> idle_tools;
    std::vector<int> kept_tools;
};

Reader::Reader(std::istream& program, const Survey& survey, const Controller& controller,
               const Assumptions& assumptions, Order order) {
    check_language(survey, controller);
    state_ = std::make_unique<State>(program, survey, controller, assumptions, order);
}

Reader::~Reader() = default;

bool Reader::next(Block& block) {
    RetraceWatch& retraces = state_->retraces;
    while (!retraces.take(block)) {
        if (!state_->read(retraces.slot())) {
            retraces.release();
            return retraces.take(block);
        }
        retraces.add();
    }
    return true;
}

std::vector<Warning> Reader::warnings() const {
    Warnings warnings = state_->warnings;
    for (const int tool : state_->idle_tools)
        warnings.add(0, "tool_never_cuts",
                     {"tool ", std::to_string(tool),
                      " makes no feed move in this program, so its own tolerance or goal applies nowhere; "
                      "check the number "
                      "given to `tool-tolerance` or `tool-goal`"});
    return warnings.list();
}

}  // namespace hodo::gcode

namespace hodo {

std::vector<Warning> read_moves(std::istream& program, const std::function<void(const Move&)>& on_move,
                                const ReadOptions& options) {
    if (options.mm_per_unit && options.mm_per_unit != 1 && options.mm_per_unit != 25.4)
        throw Error("a unit must be 1 mm or 25.4 mm long");
    const gcode::Survey survey = gcode::survey(program);
    const std::string& name = options.controller.empty() ? survey.detected_controller : options.controller;
    gcode::Reader reader(program, survey, gcode::controller_named(name.empty() ? "generic" : name),
                         {options.mm_per_unit});
    for (gcode::Block block; reader.next(block);) {
        if (!block.path_known) continue;
        const gcode::Modes& modes = block.before;
        on_move({block.path, block.line, block.kind == gcode::Block::Kind::rapid,
                 modes.knows(0) && modes.knows(1) && modes.knows(2), block.feed_mm_min, block.extrusion_mm});
    }
    return reader.warnings();
}

}  // namespace hodo
