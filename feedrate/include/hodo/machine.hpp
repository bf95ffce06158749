#pragma once

#include <hodo/error.hpp>
#include <hodo/path.hpp>

#include <array>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hodo {

/// A machine's limits and its controller's settings. The defaults are those of `generic`.
struct Machine {
    static constexpr double unlimited = std::numeric_limits<double>::infinity();

    /// How fast blocks reach the planner. A rate of 0 is not modelled.
    struct Link {
        double baud = 0;
        double blocks_per_second = 0;
        double buffer_bytes = 128;
        /// Whether the sender waits for the answer to each line. If not, it keeps the buffer full.
        bool wait = false;
        double latency_ms = 0;  ///< from the controller's answer until the sender acts on it
    };
    struct LinuxCnc {
        double servo_period_s = 0.001;
        /// G64 P until the program states it; 0 is no bound. Unset, it is `junction_deviation_mm`.
        std::optional<double> blend_tolerance_mm;
        double merge_tolerance_mm = 0;  ///< G64 Q until the program states it
        double max_feed_override = 1;   ///< blends are sized for the feed times this
        /// P and Q of a G64 that states neither; 0 is no bound and no merging.
        double default_blend_tolerance_mm = 0;
        double default_merge_tolerance_mm = 0;
        bool s_curve = false;  ///< the jerk-limited planner, PLANNER_TYPE = 1, until G64 R says otherwise
        double s_curve_peak_scale = 1;           ///< G64 R until the program states it
        double max_path_jerk_mm_s3 = unlimited;  ///< MAX_LINEAR_JERK
    };
    struct Extruder {
        double max_rate_mm_min = unlimited;
        double accel_mm_s2 = 3000;
        /// The largest jump of the filament's speed: Marlin's E jerk, Klipper's instantaneous corner
        /// velocity.
        double speed_jump_mm_s = 1;
    };
    struct Marlin {
        double print_accel_mm_s2 = unlimited;
        double travel_accel_mm_s2 = unlimited;
        double retract_accel_mm_s2 = unlimited;
        /// Classic jerk, which takes the place of junction deviation.
        std::optional<Vec3> speed_jump_mm_s;
    };
    struct Klipper {
        double square_corner_speed_mm_s = 5;
        double minimum_cruise_ratio = 0.5;
    };
    /// The limits of A, B or C in degrees, or of U, V or W in millimetres. Where a limit is 0, a rotary axis
    /// has 7200 degrees/min and 1000 degrees/s^2, and U, V and W have the limits of X, Y and Z.
    struct ExtraAxis {
        double max_rate_per_min = 0;
        double accel_per_s2 = 0;
    };
    /// What F measures under G94 on a move with extra axes.
    enum class RotaryFeed : std::uint8_t {
        as_controller,
        linear,  ///< the path of X, Y and Z; if they rest, that of U, V and W; if they rest too, degrees
        all,     ///< the path of all axes together
    };
    /// The modes of the vibration model. Every axis is taken to have each of them.
    struct Resonance {
        std::vector<double> hz;  ///< empty for a broad band
        double damping_ratio = 0.05;
    };

    /// What a printer's G10 and G11 do. With a length of 0 they are not timed.
    struct Retraction {
        double length_mm = 0;
        double speed_mm_s = 45;
        double recover_extra_mm = 0;
        double recover_speed_mm_s = 8;
        double lift_mm = 0;
    };

    std::string controller;  ///< empty where the file does not tell
    Vec3 max_rate_mm_min = Vec3::Constant(5000);
    Vec3 accel_mm_s2 = Vec3::Constant(500);
    Vec3 jerk_mm_s3 = Vec3::Constant(10000);
    double max_path_rate_mm_min = unlimited;
    double junction_deviation_mm = 0.01;
    Vec3 steps_per_mm = Vec3::Zero();  ///< 0 leaves positions unrounded
    int lookahead_blocks = 0;          ///< 0 for the controller's own number
    Link link;
    LinuxCnc linuxcnc;
    Extruder extruder;
    Marlin marlin;
    Klipper klipper;
    /// Overrides for the controller's row of the dialect table, by key.
    std::map<std::string, std::string> dialect;
    /// The settings that the file left out, with the values taken for them.
    std::vector<std::string> assumed;
    /// The G-code that the controller runs before any program, with a line feed between its lines.
    std::string startup_codes;
    std::array<ExtraAxis, 6> extra_axes{};  ///< A, B, C, U, V and W
    RotaryFeed rotary_feed = RotaryFeed::as_controller;
    /// Under `RotaryFeed::all`, an angle counts as its arc at this radius. With 0, a degree is one unit.
    double rotary_feed_radius_mm = 0;
    Resonance resonance;
    /// The soft limits of X, Y and Z, infinite where none is stated.
    Vec3 travel_min_mm = Vec3::Constant(-unlimited);
    Vec3 travel_max_mm = Vec3::Constant(unlimited);
    /// Whether those are machine coordinates, which a work offset may shift against the program's. Then only
    /// the length of travel is certain.
    bool travel_has_work_offset = false;
    Retraction retraction;
};

/// Reads hodo's TOML or a controller's own settings, recognised by content. Throws Error, naming the key.
Machine parse_machine(std::string_view text);

/// The same for the text of the file at `path`. It also reads the files that LinuxCNC's `#INCLUDE` and
/// Klipper's `[include]` name, and throws Error if one is missing or includes itself.
Machine parse_machine_file(std::string_view text, const std::filesystem::path& path);

/// Sets one key of hodo's TOML, such as "link.baud" to "115200". The table may be left out, and so may the
/// quotes of a text and the brackets of a list. A key of no other table goes to `dialect`, which is checked
/// when a program is read. Throws Error, naming the key.
void set_machine_value(Machine& machine, std::string_view key, std::string_view value);

/// Throws Error, naming the setting, unless every value is one that `parse_machine` could have given.
void check_machine(const Machine& machine);

}  // namespace hodo
