#include "feedrate/explain/what_if.hpp"

#include <cmath>

#include "core/text/numbers.hpp"

namespace hodo::feedrate {
namespace {

/// Many machines have this much in hand over their settings. A tolerance or a link goes by doubling.
constexpr double limit_factor = 1.5;

class Trials {
public:
    Trials(const ControllerModel& model, std::string_view controller)
        : model_(model), machine_(model.machine), controller_(controller) {
        const auto units = machine_.dialect.find("default_units");
        if (controller == "linuxcnc" && units != machine_.dialect.end() && units->second == "inch")
            unit_mm_ = 25.4;
    }

    void add_axis_limits() {
        const bool is_klipper = controller_ == "klipper";
        for (int axis = 0; axis < 3; ++axis) {
            if (is_klipper && axis == 1) continue;
            // Klipper's first limit is that of the whole path.
            const bool is_path = is_klipper && axis == 0;
            const Vec3 raised = is_path ? Vec3(1, 1, 0) : Vec3(Vec3::Unit(axis));
            const Vec3 factors = Vec3::Ones() + (limit_factor - 1) * raised;
            const std::string of = is_path ? "" : std::string(" of ") + "XYZ"[axis];
            add_limit(accel_name(axis), "limits.accel_mm_s2", "the acceleration" + of,
                      machine_.accel_mm_s2.cwiseProduct(factors), axis, 1);
            const bool is_per_minute =
                is_grbl() || controller_ == "fluidnc" || controller_ == "reprapfirmware";
            add_limit(speed_name(axis), "limits.max_rate_mm_min", "the top speed" + of,
                      machine_.max_rate_mm_min.cwiseProduct(factors), axis, is_per_minute ? 1 : 60);
        }
    }

    void add_cornering() {
        if (model_.planner == PlannerModel::klipper) {
            add("square_corner_velocity", "klipper.square_corner_speed_mm_s", "the speed in corners",
                limit_factor * machine_.klipper.square_corner_speed_mm_s);
        } else if (model_.planner == PlannerModel::linuxcnc) {
            add("G64 P at start-up", "linuxcnc.blend_tolerance_mm",
                "the blending, where the program sets none",
                2 * machine_.linuxcnc.blend_tolerance_mm.value_or(machine_.junction_deviation_mm), unit_mm_);
            if (machine_.linuxcnc.s_curve)
                list.push_back({"[TRAJ] PLANNER_TYPE", "0", "the planner without a jerk limit",
                                "linuxcnc.s_curve", "false"});
        } else if (model_.planner == PlannerModel::marlin && machine_.marlin.speed_jump_mm_s) {
            add_limit("M205 X and Y", "marlin.speed_jump_mm_s", "the jerk",
                      machine_.marlin.speed_jump_mm_s->cwiseProduct(Vec3(limit_factor, limit_factor, 1)), 0,
                      1);
        } else if (controller_ != "reprapfirmware") {
            add(is_grbl()                                ? "$11"
                : controller_ == "fluidnc"               ? "junction_deviation_mm"
                : controller_ == "smoothieware"          ? "M205 X"
                : model_.planner == PlannerModel::marlin ? "M205 J"
                                                         : "",
                "planner.junction_deviation_mm", "the junction deviation",
                std::max(2 * machine_.junction_deviation_mm, Machine().junction_deviation_mm));
        }
    }

    /// Finer chords turn less at each joint, and coarser ones let the planner see further. Either may win.
    void add_arc_chords() {
        constexpr double finest_mm = 0.001;  // Grbl keeps three decimals.
        for (const double factor : {0.5, 2.0}) {
            if (is_grbl() || controller_ == "fluidnc") {
                if (const double sag_mm = factor * model_.chording.sagitta_mm; sag_mm >= finest_mm)
                    add(is_grbl() ? "$12" : "arc_tolerance_mm", "dialect.arc_tolerance_mm",
                        "the arc tolerance", sag_mm);
            } else if (controller_ == "klipper") {
                add("[gcode_arcs] resolution", "dialect.arc_resolution_mm", "the length of an arc's chords",
                    factor * model_.chording.max_chord_mm);
            }
        }
    }

    void add_link() {
        const Machine::Link& link = machine_.link;
        if (link.wait)
            list.push_back(
                {"link.wait", "false", "a sender that keeps the buffer full", "link.wait", "false"});
        add("", "link.baud", "the speed of the link", 2 * link.baud);
        add("", "link.blocks_per_second", "the block rate", 2 * link.blocks_per_second);
    }

    std::vector<WhatIf> list;

private:
    [[nodiscard]] bool is_grbl() const { return controller_.starts_with("grbl"); }
    [[nodiscard]] bool takes_m_codes() const {
        return model_.planner == PlannerModel::marlin || controller_ == "reprapfirmware" ||
               controller_ == "smoothieware";
    }

    /// Empty where hodo knows no name of the controller's own.
    [[nodiscard]] std::string accel_name(int axis) const {
        if (controller_ == "klipper") return axis == 0 ? "max_accel" : "max_z_accel";
        if (controller_ == "smoothieware") return "";
        return axis_name(axis, "$12", "acceleration_mm_per_sec2", "MAX_ACCELERATION", "M201 ");
    }
    [[nodiscard]] std::string speed_name(int axis) const {
        if (controller_ == "klipper") return axis == 0 ? "max_velocity" : "max_z_velocity";
        return axis_name(axis, "$11", "max_rate_mm_per_min", "MAX_VELOCITY", "M203 ");
    }
    [[nodiscard]] std::string axis_name(int axis, const char* grbl, const char* fluidnc, const char* linuxcnc,
                                        const char* m_code) const {
        if (is_grbl()) return grbl + std::to_string(axis);
        if (controller_ == "fluidnc") return std::string("axes/") + "xyz"[axis] + '/' + fluidnc;
        if (controller_ == "linuxcnc") return std::string("[AXIS_") + "XYZ"[axis] + "] " + linuxcnc;
        return takes_m_codes() ? std::string(m_code) + "XYZ"[axis] : "";
    }

    /// `scale` leads from the controller's unit to the key's.
    void add(const std::string& name, const std::string& key, const std::string& meaning, double value,
             double scale = 1) {
        if (value > 0)
            list.push_back({name.empty() ? key : name, significant(value / scale, 6), meaning, key,
                            significant(value, 12)});
    }
    void add_limit(const std::string& name, const std::string& key, const std::string& meaning,
                   const Vec3& values, int axis, double scale) {
        const std::string all = significant(values.x(), 12) + ',' + significant(values.y(), 12) + ',' +
                                significant(values.z(), 12);
        list.push_back({name.empty() ? key : name,
                        name.empty() ? all : significant(values[axis] / scale / unit_mm_, 6), meaning, key,
                        all});
    }

    const ControllerModel& model_;
    const Machine& machine_;
    std::string_view controller_;
    double unit_mm_ = 1;  ///< of a LinuxCNC INI file
};

std::string link_in_words(const Machine::Link& link) {
    if (link.baud == 0) return "at an assumed " + plain_number(link.blocks_per_second) + " blocks a second";
    return link.wait ? "with a sender that waits " + plain_number(link.latency_ms) + " ms for each ok"
                     : "over a usual link of 115,200 baud";
}

}  // namespace

std::vector<WhatIf> settings_to_try(const ControllerModel& model, std::string_view controller,
                                    bool has_arcs) {
    Trials trials(model, controller);
    trials.add_axis_limits();
    trials.add_cornering();
    if (has_arcs) trials.add_arc_chords();
    trials.add_link();
    return std::move(trials.list);
}

std::vector<Machine::Link> usual_links(const ControllerModel& model, std::string_view controller) {
    constexpr double usual_baud = 115200;
    constexpr double usual_latency_ms = 4;  // of a USB serial adapter and a sender on a busy computer
    // Haas claims 1000 for its high-speed option. Controls without such an option are assumed to reach a
    // quarter.
    constexpr double usual_blocks_per_second = 250;
    if (model.models_link()) return {};
    if (controller == "fanuc" || controller == "haas" || controller == "mach")
        return {{.blocks_per_second = usual_blocks_per_second}};
    if (model.planner != PlannerModel::grbl) return {};
    return {{.baud = usual_baud}, {.baud = usual_baud, .wait = true, .latency_ms = usual_latency_ms}};
}

std::string usual_links_in_words(const ControllerModel& model, std::span<const CycleFigures> programs) {
    constexpr double least_factor = 1.02;
    std::string words;
    for (std::size_t link = 0; link < model.usual_links.size(); ++link) {
        std::string times;
        bool matters = false;
        for (const CycleFigures& program : programs) {
            if (link >= program.usual_link_seconds.size()) return {};
            matters = matters || program.usual_link_seconds[link] > least_factor * program.seconds;
            times += (times.empty() ? "" : " -> ") +
                     with_decimals(program.usual_link_seconds[link], program.seconds < 100 ? 1 : 0) + " s";
        }
        if (matters)
            words += (words.empty() ? "" : ", and ") + times + ' ' + link_in_words(model.usual_links[link]);
    }
    if (words.empty()) return words;
    return "the times assume that blocks arrive at once. The job would take about " + words + "; " +
           (model.usual_links.front().baud > 0
                ? "`set = link.baud=115200`, `set = link.wait=true` and `set = link.latency_ms=4` state yours"
                : "`set = link.blocks_per_second=250` states yours");
}

}  // namespace hodo::feedrate
