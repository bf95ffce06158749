#include "tests/support/random_program.hpp"

#include <algorithm>
#include <cstdio>
#include <vector>

#include "tests/support/hostile_reader.hpp"
#include "tests/support/random_strokes.hpp"

namespace hodo::test {
namespace {

enum class Trade : std::uint8_t { mill, laser, lathe, printer, rotary, hot_wire };

/// Writes a program that LinuxCNC, or for a printer Marlin, accepts, and tracks where it leaves the tool.
class RandomProgram {
public:
    /// With `has_startup_codes` the first modes are left to the machine, and `startup_codes` gives them.
    RandomProgram(Dice& dice, Trade trade, bool has_startup_codes)
        : dice_(dice), trade_(trade), has_startup_codes_(has_startup_codes) {}

    [[nodiscard]] const std::string& startup_codes() const { return startup_codes_; }

    void name_each_motion() { repeats_motion_ = true; }
    void keep_to_abc() { has_only_abc_ = true; }

    /// A laser then shows itself by one sign alone.
    void be_hostile(bool saves_modes, bool repeats_power) {
        is_hostile_ = true;
        saves_modes_ = saves_modes;
        repeats_power_ = repeats_power;
    }

    std::string write() {
        const bool framed = trade_ != Trade::printer && dice_.one_in(4);
        if (framed) text_ = '%' + line_end_;
        begin();
        // A few are long enough to be split among threads.
        for (int steps = 1 + dice_.below(!is_hostile_ && dice_.one_in(200) ? 500 : 10); steps > 0; --steps) {
            if (dice_.one_in(2)) trade_ == Trade::printer ? printer_event() : event();
            if (lost_ ? !dice_.one_in(4) : dice_.one_in(5)) rapid();
            if (dice_.one_in(4)) feed_due_ = true;
            if (!extra_letters_.empty() && !dice_.one_in(4)) {
                multiaxis_stroke();
            } else {
                !lost_&& dice_.one_in(5) ? arcs() : stroke();
            }
        }
        line(trade_ == Trade::printer ? "M84" : dice_.pick({"M2", "M30"}));
        return framed ? text_ + '%' + line_end_ : text_;
    }

private:
    struct Setting {
        bool incremental;
        bool inch;
        Plane plane;
    };

    static constexpr std::array plane_words{"G17", "G18", "G19"};

    void line(std::string code) {
        if (numbered_) code.insert(0, 'N' + std::to_string(number_ += 5) + ' ');
        if (packed_) std::erase(code, ' ');
        text_ += code + line_end_;
        if (dice_.one_in(150)) text_ += line_end_;
    }

    static std::string word(char letter, double value, int decimals) {
        std::array<char, 48> text{};
        std::snprintf(text.data(), text.size(), " %c%.*f", letter, decimals, value);
        return text.data();
    }

    [[nodiscard]] double unit_mm() const { return inch_ ? 25.4 : 1; }
    [[nodiscard]] int decimals() const { return decimals_ + (inch_ ? 1 : 0); }
    [[nodiscard]] std::string length(char letter, double value_mm) const {
        return word(letter, value_mm / unit_mm(), decimals());
    }

    /// The axis words for a move to `to`, or as near as they can say.
    std::string go_to(const Vec3& to, bool all_axes) {
        std::string words;
        for (int axis = 0; axis < 3; ++axis) {
            if (axis == 1 && trade_ == Trade::lathe) continue;
            const double scale = axis == 0 && diameters_ ? 2 : 1;
            const double origin = incremental_ ? at_[axis] : 0;
            const std::string text = length("XYZ"[axis], scale * (to[axis] - origin));
            const double reached = origin + std::stod(text.substr(2)) * unit_mm() / scale;
            if (all_axes || std::abs(reached - at_[axis]) > 1e-9 || (axis == 2 && words.empty()))
                words += text;
            at_[axis] = reached;
        }
        return words;
    }

    /// The same for the extra axes, which are in degrees or millimetres.
    std::string turn_to(const Vec3& to, bool all_axes) {
        std::string words;
        for (int axis = 0; axis < std::ssize(extra_letters_); ++axis) {
            const char letter = extra_letters_[axis];
            const double unit = letter < 'U' ? 1 : unit_mm();
            const double origin = incremental_ ? extra_at_[axis] : 0;
            const std::string text = word(letter, (to[axis] - origin) / unit, decimals());
            const double reached = origin + std::stod(text.substr(2)) * unit;
            if (all_axes || std::abs(reached - extra_at_[axis]) > 1e-9) words += text;
            extra_at_[axis] = reached;
        }
        return words;
    }

    void move(const std::string& motion, std::string words) {
        if (motion != "G0" && feed_due_) {
            // Some changes are small enough to be merged.
            feed_ =
                feed_ > 0 && dice_.one_in(3) ? feed_ * dice_.between(0.9993, 1.0007) : dice_.scale(60, 9000);
            words += word('F', feed_ / unit_mm(), 1);
            feed_due_ = false;
        }
        if (repeats_power_ && motion != "G0" && words.find('S') == std::string::npos) words += " S300";
        // Some posts state the plane on a move.
        if (trade_ != Trade::printer && !is_hostile_ && dice_.one_in(80)) {
            if (trade_ == Trade::mill && motion == "G1" && dice_.one_in(2))
                plane_ = static_cast<Plane>(dice_.below(3));
            words.insert(0, std::string(" ") + plane_words.at(static_cast<std::size_t>(plane_)));
        }
        const bool restated = motion != motion_ || repeats_motion_ || trade_ == Trade::printer;
        line(restated ? motion + words : words.substr(1));
        motion_ = motion;
    }

    void begin() {
        if (trade_ == Trade::printer) {
            for (const char* code : {"G21", "G90", relative_e_ ? "M83" : "M82", "G28", "G92 E0"}) line(code);
            return;
        }
        inch_ = dice_.one_in(4);
        plane_ = trade_ == Trade::lathe ? Plane::zx : Plane::xy;
        diameters_ = trade_ == Trade::lathe && dice_.one_in(2);
        std::string modes =
            std::string(inch_ ? "G20" : "G21") + " G90 " + plane_words.at(static_cast<std::size_t>(plane_));
        if (trade_ == Trade::lathe) modes += diameters_ ? " G7" : " G8";
        if (has_startup_codes_) {
            absolute_centres_ = trade_ == Trade::mill && dice_.one_in(3);
            startup_codes_ = modes + (absolute_centres_ ? " G90.1" : "");
        } else {
            line(modes);
        }
        if (trade_ == Trade::rotary) extra_letters_ = dice_.pick({"A", "A", "B", "AC", "BC", "U", "ABW"});
        if (has_only_abc_) std::erase_if(extra_letters_, [](char letter) { return letter > 'C'; });
        if (trade_ == Trade::hot_wire) extra_letters_ = "UV";
        given_.push_back({false, inch_, plane_});
        if (is_hostile_ && trade_ == Trade::laser) {
            if (!repeats_power_)
                line(dice_.pick({"M4 S500", "M321", "M452", "M106 S255", "M3 S0.8", "(laser)"}));
            return;
        }
        line(trade_ == Trade::laser && dice_.one_in(2) ? "M4 S500" : "M3 S1000");
    }

    void rapid() {
        if (lost_ && incremental_) set_incremental(false);
        const double range_mm = dice_.one_in(12) ? 9000 : 100;
        Vec3 to = at_;
        for (int axis = 0; axis < 3; ++axis) to[axis] = dice_.between(-range_mm, range_mm);
        std::string words = go_to(to, true);
        words += turn_to({dice_.between(-200, 400), dice_.between(-90, 90), dice_.between(0, 50)}, true);
        if (is_hostile_ && dice_.one_in(3)) words += word('F', 9500 / unit_mm(), 1);
        move("G0", words);
        lost_ = false;
        // Printers share one feed between G0 and G1.
        if (trade_ == Trade::printer) feed_due_ = true;
    }

    std::string extrusion(double length_mm) {
        if (flow_ == 0) return "";
        const double amount_mm = std::round(flow_ * length_mm * 1e5) / 1e5;
        extruder_mm_ += amount_mm;
        return word('E', relative_e_ ? amount_mm : extruder_mm_, 5);
    }

    void stroke() {
        const bool free = trade_ == Trade::mill;
        const Plane plane = free && dice_.one_in(3) ? static_cast<Plane>(dice_.below(3)) : plane_;
        if (trade_ == Trade::printer) flow_ = dice_.pick({0.0, 0.033, 0.05, 0.05, -0.02});
        const Vec3 start = at_;
        for (const Vec3& offset :
             random_stroke(dice_, plane, (free || trade_ == Trade::printer) && dice_.one_in(2))) {
            const Vec3 from = at_;
            std::string words = go_to(start + offset, repeats_axes_);
            words += extrusion((at_ - from).norm());
            if (trade_ == Trade::laser && dice_.one_in(25)) words += word('S', 100 * dice_.below(10), 0);
            if (dice_.one_in(60)) feed_due_ = true;
            if (!feed_due_ && dice_.one_in(100)) words += trade_ == Trade::printer ? " ; wall" : " (wall)";
            move("G1", words);
        }
    }

    /// The extra axes follow a linear function of the stroke, and may turn steadily on top of that.
    void multiaxis_stroke() {
        const bool is_inverse_time = dice_.one_in(3);
        if (is_inverse_time) line("G93");
        Eigen::Matrix3d coupling;
        for (double& entry : coupling.reshaped()) entry = dice_.one_in(2) ? 0 : dice_.between(-3, 3);
        const Vec3 drift(dice_.one_in(2) ? 0 : dice_.between(-4, 4), 0, 0);
        const Vec3 scale(dice_.one_in(5) ? 0 : 1, dice_.one_in(3) ? 0 : 1, dice_.one_in(5) ? 0 : 1);
        const Vec3 start = at_;
        Vec3 extra_start = extra_at_;
        double pace_mm_min = dice_.scale(100, 5000);
        for (const Vec3& offset : random_stroke(dice_, Plane::xy, trade_ == Trade::rotary)) {
            const Vec3 from = at_, extra_from = extra_at_;
            std::string words = go_to(start + offset.cwiseProduct(scale), repeats_axes_);
            words += turn_to((extra_start += drift) + coupling * offset, repeats_axes_);
            if (dice_.one_in(30)) pace_mm_min *= dice_.between(0.9, 1.1);
            const double length_mm =
                std::max((at_ - from).norm() + (extra_at_ - extra_from).norm() / 3, 0.02);
            if (is_inverse_time) words += word('F', pace_mm_min / length_mm, 3);
            feed_due_ = !is_inverse_time && (feed_due_ || dice_.one_in(60));
            move("G1", words);
        }
        if (!is_inverse_time) return;
        if (dice_.one_in(3)) line("M8");
        line("G94");
        feed_due_ = true;
    }

    /// A chain of nearly tangent arcs.
    void arcs() {
        const PlaneAxes axes = axes_of(plane_);
        const double mean_radius_mm = dice_.scale(0.3, 200);
        const double slope = trade_ == Trade::mill && dice_.one_in(3) ? dice_.between(-0.3, 0.3) : 0;
        const double sense = dice_.one_in(2) ? 1 : -1;
        double angle = dice_.between(0, 7);
        for (int count = 1 + dice_.below(12); count > 0; --count) {
            const double radius_mm = mean_radius_mm * dice_.between(1, dice_.one_in(2) ? 1 : 1.2);
            const double sweep = dice_.one_in(20) ? 4 * std::acos(0.0) : dice_.scale(0.05, 4);
            const auto spoke = [&](double at_angle) {
                Vec3 offset = Vec3::Zero();
                offset[axes.first] = radius_mm * std::cos(at_angle);
                offset[axes.second] = radius_mm * std::sin(at_angle);
                return offset;
            };
            const Vec3 from = at_;
            const Vec3 centre = from - spoke(angle);
            Vec3 to = centre + spoke(angle += sense * sweep);
            to[axes.normal] += slope * radius_mm * sweep;
            std::string words = go_to(to, true);
            if (trade_ != Trade::printer && !is_hostile_ && std::abs(sweep - 3.14) > 0.5 && sweep < 6 &&
                dice_.one_in(5)) {
                words += length('R', sweep < 3.14 ? radius_mm : -radius_mm);
            } else {
                for (const int axis : {std::min(axes.first, axes.second), std::max(axes.first, axes.second)})
                    words += length("IJK"[axis], centre[axis] - (absolute_centres_ ? 0 : from[axis]));
            }
            move(sense > 0 ? "G3" : "G2", words + extrusion(radius_mm * sweep));
        }
    }

    void set_incremental(bool incremental) { line((incremental_ = incremental) ? "G91" : "G90"); }

    /// Lines after which this writer no longer knows the position, the motion mode or the feed.
    void lose_track(std::initializer_list<std::string> codes) {
        for (const std::string& code : codes) line(code);
        lost_ = feed_due_ = true;
        motion_.clear();
    }

    /// Feeds whose speed is not known, until the next number or mode.
    void feed_event() {
        if (trade_ != Trade::lathe) {
            line("#2=" + std::to_string(100 + dice_.below(900)));
            feed_due_ = false;
            return line("F#2");
        }
        line(dice_.pick({"G96 D2000 S150", "G97 S900"}));
        line(dice_.pick({"G94", "G95"}));
        feed_due_ = true;
    }

    void go_back_to(const Setting& setting) {
        incremental_ = setting.incremental;
        inch_ = setting.inch;
        plane_ = setting.plane;
        // Some programs go on without a new F, and some state the modes again.
        feed_due_ = feed_ == 0 || dice_.one_in(2);
        if (dice_.one_in(2)) set_incremental(incremental_);
        if (dice_.one_in(2)) line(inch_ ? "G20" : "G21"), feed_due_ = true;
    }

    /// It shares its F with the moves before and after it.
    void tap() {
        if (lost_) rapid();
        if (dice_.one_in(2)) stroke();
        const Vec3 top = at_;
        move("G1", go_to(top - dice_.between(2, 20) * Vec3::Unit(dice_.below(3)), false));
        const bool reverses = dice_.one_in(2);
        line(reverses ? "M4" : "G4 P0.1");
        move("G1", go_to(top, false));
        if (dice_.one_in(2)) stroke();
        if (reverses) line("M3");
    }

    void hostile_event() {
        const Setting now{incremental_, inch_, plane_};
        given_.push_back(now);
        switch (dice_.below(7)) {
            case 0:
                return set_incremental(!incremental_);
            case 1:
                feed_due_ = true;
                return line((inch_ = !inch_) ? "G20" : "G21");
            case 2:
                plane_ = static_cast<Plane>(dice_.below(3));
                return line(plane_words.at(static_cast<std::size_t>(plane_)));
            case 3:
                if (!saves_modes_) return;
                line("M120");
                set_incremental(!incremental_);
                if (dice_.one_in(2)) stroke();
                given_.push_back({incremental_, inch_, plane_});
                lose_track({"M121"});
                return go_back_to(now);
            case 4: {
                const Setting earlier = given_[dice_.below(static_cast<int>(given_.size()))];
                lose_track(
                    {macro_that_sets(earlier.incremental, earlier.inch, static_cast<int>(earlier.plane))});
                return go_back_to(earlier);
            }
            default:
                if (trade_ == Trade::mill) tap();
        }
    }

    void event() {
        if (is_hostile_) return hostile_event();
        if (dice_.one_in(8)) return feed_event();
        switch (dice_.below(trade_ == Trade::mill ? 10 : 5)) {
            case 0:
                return set_incremental(!incremental_);
            case 1:
                return line(dice_.pick(
                    {"M8", "M9", "G4 P0.5", "S800", "M1", "(note)", "G61", "G64", "G64 P0.02", "M5"}));
            case 2:
                feed_due_ = true;
                return line((inch_ = !inch_) ? "G20" : "G21");
            case 3:
                return lose_track(
                    {dice_.pick({"G55", "G54", "G92 X1. Z2.", "G92.1", "G10 L2 P1 X3. Z-1.", "G28", "G49"})});
            case 4:
                return lose_track({"G90", "G53 G0 Z-1.", incremental_ ? "G91" : "G90"});
            case 5:
            case 6:
                plane_ = static_cast<Plane>(dice_.below(3));
                return line(plane_words.at(static_cast<std::size_t>(plane_)));
            case 7:
                return line((absolute_centres_ = !absolute_centres_) ? "G90.1" : "G91.1");
            default:
                return mill_event();
        }
    }

    void mill_event() {
        plane_ = Plane::xy;
        incremental_ = false;
        line("G17 G90");
        switch (dice_.below(8)) {
            case 0:
                return lose_track(
                    {"G0 Z3.", "G98 G81 X1. Y1. Z-1. R1. F20.", "X1.1", "X1.2 Y1.01", "X1.3 Y1.03", "G80"});
            case 1:
                return lose_track({dice_.pick({"T1 M6", "T2 M6"}), "G43", "M3"});
            case 2:
                return lose_track(
                    {"G0 X0 Y0", "G41.1 D0.1", "G1 X1. F30.", "X2. Y0.001", "X3.", "X4.", "G40", "G1 X5."});
            case 3:
                return lose_track({"G93", "G1 X1. F9.", "G1 X2. F9.", "G1 X3. F9.", "G94"});
            case 4:
                return lose_track({"G1 X1. A5. F30.", "X2. A10.", "X3. A15."});
            case 5:
                return lose_track({"#1=2.5", "G1 X#1 F30.", "Y[#1*2]"});
            case 6:
                if (motion_ == "G1") text_ += "/X1.5 Y2.5" + line_end_;
                return lose_track({});
            default:
                line('o' + std::to_string(++loops_) + " repeat [2]");
                lose_track({"G91"});
                incremental_ = true;
                stroke();
                return lose_track({'o' + std::to_string(loops_) + " endrepeat"});
        }
    }

    void printer_event() {
        switch (dice_.below(5)) {
            case 0:
                extruder_mm_ = 0;
                return line("G92 E0");
            case 1:
                return line((relative_e_ = !relative_e_) ? "M83" : "M82");
            case 2:
                flow_ = 1;
                feed_due_ = true;
                for (const double amount_mm : {-0.8, 0.8}) move("G1", extrusion(amount_mm));
                flow_ = 0;
                return;
            case 3:
                return lose_track({dice_.pick({"G28 X0", "T0", "PRINT_START BED=60"})});
            default:
                return line(dice_.pick({"M106 S200", ";TYPE:WALL", "M204 S800", "G10", "G11", "M117 Layer"}));
        }
    }

    Dice& dice_;
    Trade trade_;
    bool has_startup_codes_;
    std::string line_end_ = dice_.one_in(5) ? "\r\n" : "\n";
    int decimals_ = dice_.pick({3, 3, 4, 6});
    bool numbered_ = trade_ != Trade::printer && dice_.one_in(4);
    bool packed_ = trade_ != Trade::printer && dice_.one_in(5);
    bool repeats_motion_ = dice_.one_in(2);
    bool repeats_axes_ = dice_.one_in(2);
    bool relative_e_ = dice_.one_in(2);

    std::string text_;
    std::string motion_;
    std::string startup_codes_;
    std::string extra_letters_;
    bool has_only_abc_ = false;
    bool is_hostile_ = false;
    bool saves_modes_ = false;
    bool repeats_power_ = false;
    std::vector<Setting> given_;
    Vec3 extra_at_ = Vec3::Zero();
    double feed_ = 0;
    Vec3 at_ = Vec3::Zero();
    Plane plane_ = Plane::xy;
    bool lost_ = true;
    bool feed_due_ = true;
    bool inch_ = false;
    bool incremental_ = false;
    bool absolute_centres_ = false;
    bool diameters_ = false;
    double flow_ = 0;
    double extruder_mm_ = 0;
    int number_ = 0;
    int loops_ = 100;
};

}  // namespace

Trial hostile_trial(std::uint64_t seed) {
    Dice dice(seed);
    const std::string controller =
        dice.pick({"", "", "grbl", "linuxcnc", "mach", "smoothieware", "reprapfirmware", "snapmaker"});
    Trial trial{.options = random_options(seed, controller), .is_laser = dice.one_in(3)};
    trial.repeats_power = trial.is_laser && dice.one_in(2);
    RandomProgram program(dice, trial.is_laser ? Trade::laser : Trade::mill, false);
    program.be_hostile(controller != "snapmaker", trial.repeats_power);
    if (controller == "snapmaker") program.name_each_motion();
    trial.program = program.write();
    trial.options.tool_tolerance_mm.clear();
    if (trial.options.emit == Emit::spline) trial.options.emit = Emit::automatic;
    if (dice.one_in(2)) trial.options.goal = Goal::smooth, trial.options.max_slowdown_percent = 20;
    return trial;
}

Trial random_trial(std::uint64_t seed, bool for_rs274) {
    Dice dice(seed);
    Trade trade = dice.pick({Trade::mill, Trade::mill, Trade::mill, Trade::laser, Trade::lathe,
                             Trade::printer, Trade::rotary, Trade::rotary});
    if (trade == Trade::rotary && dice.one_in(5)) trade = Trade::hot_wire;
    // The rs274 of the command line has no E, U, V or W.
    if (for_rs274 && (trade == Trade::printer || trade == Trade::hot_wire)) trade = Trade::mill;
    const char* controller =
        for_rs274 ? "linuxcnc"
        : trade == Trade::printer
            ? dice.pick({"", "marlin", "marlin", "klipper", "prusa", "reprapfirmware"})
            : dice.pick({"", "", "generic", "grbl", "grblhal", "fluidnc", "linuxcnc", "linuxcnc", "fanuc",
                         "haas", "mach", "siemens", "smoothieware", "tinyg"});
    RandomProgram program(dice, trade, controller == std::string_view("linuxcnc") && dice.one_in(4));
    if (for_rs274) program.keep_to_abc();
    Trial trial{program.write(), random_options(seed, controller)};
    ProgramOptions& reading = trial.options.program;
    reading.machine.startup_codes = program.startup_codes();
    if (trade == Trade::hot_wire && !dice.one_in(4)) reading.towers = "XYUV";
    if (trade == Trade::rotary && !dice.one_in(4)) reading.rotary_radius_mm = dice.pick({5, 30, 200});
    // rs274 does not print a spline's points.
    if (for_rs274 && trial.options.emit == Emit::spline) trial.options.emit = Emit::automatic;
    return trial;
}

}  // namespace hodo::test
