#pragma once

#include <array>
#include <optional>

#include "gcode/block.hpp"
#include "gcode/dialect/dialect.hpp"
#include "gcode/interpret/nurbs.hpp"
#include "gcode/interpret/warnings.hpp"
#include "gcode/source/line.hpp"

namespace hodo::gcode {

/// What the comment that hodo adds to a program begins with.
inline constexpr std::string_view signature = "smoothed by hodo";

/// Follows a program's modes and position line by line. What it cannot follow it forgets; it never guesses.
/// Its private parts are listed by the file that defines them.
class Interpreter {
public:
    /// At the start of a program. `unit` is the user's word on a program that does not say.
    Interpreter(const Dialect& dialect, LengthUnit unit, Warnings& warnings);
    /// Just before `cut`, under `modes`, for lines that take its place. It keeps no warnings.
    Interpreter(const Dialect& dialect, const Block& cut, const Modes& modes);

    /// Fills in all of `block` but its text. `text` has no line end. Throws Error beyond the limits.
    void read(std::string_view text, std::int64_t number, Block& block);

    [[nodiscard]] const Modes& modes() const { return state_.modes; }
    [[nodiscard]] const Vec3& position() const { return state_.position; }
    [[nodiscard]] double extruder_mm() const { return state_.extruder_mm; }

private:
    static constexpr std::uint8_t all_axes = 7;
    static constexpr int no_offset = -1;
    static constexpr int any_offset = -2;

    /// The modes whose first statement matters, so that only a repeat may be dropped.
    enum Stated : std::uint8_t {
        stated_unit = 1 << 0,
        stated_distance = 1 << 1,
        stated_centres = 1 << 2,
        stated_feed_mode = 1 << 3,
        stated_compensation = 1 << 4,
        stated_extruder = 1 << 5,
    };

    /// All that a skipped line leaves unchanged.
    struct State {
        Modes modes;
        Vec3 position = Vec3::Zero();
        double extruder_mm = 0;
        bool extruder_is_known = false;
        Distance extruder_setting = Distance::absolute;   ///< M82 or M83
        std::array<std::optional<double>, 6> other_axes;  ///< A B C U V W
        std::uint16_t copying = 0;                        ///< a bit for each `_on` effect in force
        Obstacle next_move = Obstacle::none;              ///< holds until a move in the plane
        std::uint8_t stated = 0;
        int work_offset = no_offset;
        int tool = -1;
        int next_tool = -1;
        bool power_follows_speed = false;  ///< M4 on a laser
        PathMode path_mode = PathMode::unstated;
        double blend_tolerance_mm = -1;
        double merge_tolerance_mm = -1;
        std::optional<Vec3> last_handle;  ///< P and Q of the G5 just before
    };

    /// What the codes of the current line have asked for.
    struct Step {
        bool axes_are_arguments = false;
        bool feed_is_argument = false;
        bool power_is_argument = false;
        bool in_machine_coordinates = false;
        bool is_opaque = false;
        bool inserts_corner = false;
        bool branches = false;
        bool ends_program = false;
        bool is_faulty = false;
        std::optional<double> named_radius;  ///< Siemens' CR=
        bool calls_elsewhere = false;
        bool only_modal = true;  ///< no code but a motion mode, a plane or G91.1
        std::uint8_t loses = 0;  ///< axes, after any move
    };

    // interpreter.cpp
    void read_comment();
    void read_code();
    void read_perhaps();
    void run();
    void enter_label();
    void apply_values();
    void apply_names();
    void finish_step();
    void describe_wording();
    void obstruct(Obstacle obstacle) {
        if (block_->obstacle == Obstacle::none) block_->obstacle = obstacle;
    }
    void warn(std::initializer_list<std::string_view> parts) {
        if (warnings_ != nullptr) warnings_->add(block_->line, parts);
    }

    // interpret_codes.cpp
    void apply(Effect effect, const Word* word);
    void apply_copying(Effect effect);
    void apply_position(Effect effect, const Word* word);
    void apply_event(Effect effect, const Word* word);
    void apply_motion(Effect effect);
    void set_position();
    void lose(std::uint8_t axes);
    void doubt_feed_and_power();

    // interpret_moves.cpp
    void move();
    [[nodiscard]] bool find_end(Vec3& to);
    [[nodiscard]] std::optional<double> length_mm(char letter, double mm_per_unit);
    void move_other_axes();
    void set_feed();
    void find_obstacles();

    // interpret_curves.cpp
    [[nodiscard]] bool shape_arc();
    [[nodiscard]] std::optional<Vec3> centre_by_radius(Plane plane);
    [[nodiscard]] std::optional<Vec3> centre_by_offsets(Plane plane);
    [[nodiscard]] bool shape_g5();
    void read_nurbs_line();
    void read_polynomial();

    // interpret_modes.cpp
    void apply_mode(Effect effect);
    [[nodiscard]] Effect settle_reading(Effect effect);
    void set_unit(LengthUnit unit);
    void set_distance(Distance distance);
    void restate(Stated mode, bool unchanged);
    void forget_modes(bool after_foreign_code);

    // interpret_printer.cpp
    bool run_printer_command();
    void run_macro(std::string_view name);
    void extrude();

    // diagnose.cpp
    [[nodiscard]] bool has_fault() const;
    void report_fault();
    void check_wording();
    void check_arc();
    void warn_of_assumptions();
    void refuse(std::initializer_list<std::string_view> parts);

    const Dialect& dialect_;
    Warnings* warnings_ = nullptr;
    Modes initial_;
    LengthUnit users_unit_ = LengthUnit::unknown;
    State state_;
    std::optional<NurbsReader> nurbs_;
    std::optional<std::int64_t> profile_end_;
    std::size_t next_subprogram_ = 0;
    bool in_subprogram_ = false;
    bool fenced_ = false;
    bool has_cut_ = false;
    bool has_extruded_ = false;

    Line line_;
    Step step_;
    Block* block_ = nullptr;
};

/// The limits that M201 to M205, M220 or SET_VELOCITY_LIMIT sets.
void read_limit_changes(const Line& line, double mm_per_unit, std::vector<LimitChange>& changes);

/// The bit of `State::copying` for an `_on` or `_off` effect.
constexpr std::uint16_t copying_bit(Effect effect) {
    return static_cast<std::uint16_t>(
        1 << (static_cast<int>(effect) - static_cast<int>(Effect::compensation_on)) / 2);
}

}  // namespace hodo::gcode
