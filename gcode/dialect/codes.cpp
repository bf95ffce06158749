#include "gcode/dialect/codes.hpp"

#include <algorithm>
#include <array>

#include "gcode/source/line.hpp"

namespace hodo::gcode {
namespace {

constexpr Meaning g(double code, Effect effect) {
    return {'G', code, code, effect};
}
constexpr Meaning g(double first, double last, Effect effect) {
    return {'G', first, last, effect};
}
constexpr Meaning m(double code, Effect effect) {
    return {'M', code, code, effect};
}
constexpr Meaning m(double first, double last, Effect effect) {
    return {'M', first, last, effect};
}

}  // namespace

// In each table a later entry overrides an earlier one.

Meanings common_meanings() {
    static constexpr std::array table{
        g(0, Effect::rapid),
        g(1, Effect::line),
        g(2, Effect::clockwise),
        g(3, Effect::counter_clockwise),
        g(4, Effect::dwell),
        g(7.1, Effect::wrapping_on),
        g(9, Effect::stop),
        g(10, Effect::new_offsets),
        g(12.1, Effect::wrapping_on),
        g(13.1, Effect::wrapping_off),
        g(15, Effect::polar_off),
        g(16, Effect::polar_on),
        g(17, Effect::plane_xy),
        g(18, Effect::plane_zx),
        g(19, Effect::plane_yz),
        g(20, Effect::inch),
        g(21, Effect::mm),
        g(27, 30, Effect::home),
        g(28.1, Effect::new_offsets),
        g(30.1, Effect::new_offsets),
        g(31, Effect::wander),
        g(32, 38.5, Effect::cycle),
        g(40, Effect::compensation_off),
        g(40.1, Effect::harmless),
        g(41, 42.9, Effect::compensation_on),
        g(43, Effect::tool_length),
        g(44, Effect::tool_length),
        g(43.1, 43.2, Effect::new_offsets),
        g(43.4, Effect::tool_tip_linear),
        g(43.5, Effect::tool_vector_on),
        g(49, Effect::no_tool_length),
        g(50, Effect::scaling_off),
        g(51, Effect::scaling_on),
        g(50.1, Effect::mirror_off),
        g(51.1, Effect::mirror_on),
        g(52, Effect::new_offsets),
        g(53, Effect::machine_coordinates),
        g(54, 59.3, Effect::work_offset),
        g(61, Effect::exact_stop),
        g(61.1, Effect::exact_stop),
        g(64, Effect::blend),
        g(65, Effect::call),
        g(66, 66.1, Effect::modal_call_on),
        g(67, Effect::modal_call_off),
        g(68, 68.4, Effect::rotation_on),
        g(69, Effect::rotation_off),
        g(70, Effect::inch_or_cycle),
        g(71, Effect::mm_or_cycle),
        g(71.1, 89, Effect::cycle),
        g(80, Effect::end_cycle),
        g(90, Effect::absolute),
        g(91, Effect::incremental),
        g(90.1, Effect::absolute_centres),
        g(91.1, Effect::incremental_centres),
        g(92, Effect::set_position),
        g(92.1, 92.3, Effect::new_offsets),
        g(93, Effect::inverse_time),
        g(94, Effect::per_minute),
        g(95, Effect::per_turn),
        g(96, Effect::surface_speed_on),
        g(97, Effect::surface_speed_off),
        g(98, 99, Effect::harmless),

        m(0, 1, Effect::stop),
        m(2, Effect::program_end),
        m(3, Effect::spindle_forward),
        m(4, Effect::spindle_reverse),
        m(5, Effect::spindle_off),
        m(6, Effect::tool_change),
        m(7, 14, Effect::stop),
        m(19, Effect::stop),
        m(29, Effect::stop),
        m(30, Effect::program_end),
        m(48, 56, Effect::harmless),
        m(88, 89, Effect::stop),
        m(97, 98, Effect::call),
        m(99, Effect::branch),
    };
    return table;
}

Meanings rs274_meanings() {
    static constexpr std::array table{
        g(5, Effect::cubic),         g(5.1, Effect::quadratic), g(5.2, Effect::cycle),
        g(5.3, Effect::end_cycle),   g(7, Effect::diameter),    g(8, Effect::radius),
        g(61, Effect::exact_path),   m(60, Effect::wander),     m(61, Effect::tool_change),
        m(62, 63, Effect::harmless), m(64, 65, Effect::stop),   m(66, Effect::wait),
        m(67, Effect::harmless),     m(68, Effect::stop),       m(70, 73, Effect::branch),
    };
    return table;
}

// M190 is QtPlasmaC's change of material. M428 to M430 switch the kinematics in LinuxCNC's own five-axis
// configurations, and the angles stay linear.
Meanings linuxcnc_meanings() {
    static constexpr std::array table{m(190, Effect::wait), m(428, 430, Effect::new_offsets)};
    return table;
}

// Robot.cpp ignores the decimal of G90.1 and G91.1. The M codes are Carvera's laser, fans and lights.
Meanings smoothieware_meanings() {
    static constexpr std::array table{
        g(90.1, Effect::distance_in_doubt), g(91.1, Effect::distance_in_doubt), m(321, 322, Effect::wander),
        g(92.4, Effect::new_offsets),       m(323, 325, Effect::setting),       m(331, 332, Effect::setting),
        m(801, 852, Effect::setting),
    };
    return table;
}

Meanings plotter_meanings() {
    static constexpr std::array table{
        m(17, 18, Effect::new_offsets), m(84, Effect::new_offsets),   m(106, 107, Effect::setting),
        m(114, Effect::setting),        m(117, 118, Effect::message), m(280, Effect::setting),
        m(300, Effect::setting),        m(400, Effect::stop),         m(452, 453, Effect::stop),
    };
    return table;
}

Meanings fanuc_meanings() {
    static constexpr std::array table{
        g(5, Effect::setting),   g(5.1, Effect::fanuc_smoothing), g(5.4, Effect::setting),
        g(6.2, Effect::nurbs),   g(8, Effect::setting),           g(22, 23, Effect::setting),
        g(53.1, Effect::wander), g(62, Effect::harmless),         m(40, 44, Effect::stop),
        m(198, Effect::call),
    };
    return table;
}

Meanings haas_meanings() {
    static constexpr std::array table{
        g(12, 13, Effect::wander),        g(70, 72, Effect::cycle),        g(100, Effect::mirror_off),
        g(101, Effect::mirror_on),        g(103, Effect::setting),         g(107, Effect::wrapping_on),
        g(110, 129, Effect::work_offset), g(141, Effect::compensation_on), g(143, Effect::tool_tip_on),
        g(150, Effect::wander),           g(154, Effect::work_offset),     g(187, Effect::setting),
        g(234, Effect::tool_tip_linear),  g(254, Effect::rotation_on),     g(255, Effect::rotation_off),
        m(31, 36, Effect::stop),          m(41, 44, Effect::stop),         m(73, 74, Effect::stop),
        m(83, 84, Effect::stop),          m(96, Effect::branch),
    };
    return table;
}

Meanings mach_meanings() {
    static constexpr std::array table{g(12, 13, Effect::wander), m(47, Effect::program_end)};
    return table;
}

Meanings siemens_meanings() {
    static constexpr std::array table{
        g(25, 26, Effect::setting),
        g(58, 59, Effect::new_offsets),
        g(60, Effect::exact_stop),
        g(63, Effect::cycle),
        g(70, Effect::inch),
        g(71, Effect::mm),
        g(74, 75, Effect::home),
        g(110, 112, Effect::new_offsets),
        g(153, Effect::machine_coordinates),
        g(331, 332, Effect::cycle),
        g(290, 291, Effect::new_offsets),
        g(340, 341, Effect::harmless),
        g(450, 451, Effect::harmless),
        g(460, 462, Effect::harmless),
        g(500, 599, Effect::work_offset),
        g(601, 603, Effect::harmless),
        g(621, Effect::harmless),
        g(62, Effect::harmless),
        g(641, 645, Effect::blend),
        g(700, Effect::inch),
        g(710, Effect::mm),
        g(96, Effect::surface_speed_per_turn),
        g(961, Effect::surface_speed_per_minute),
        g(962, Effect::surface_speed_on),
        g(971, 973, Effect::surface_speed_off),
        m(17, Effect::branch),
        m(40, 45, Effect::stop),
    };
    return table;
}

// M32, M98 and M808 to M819 run other files, loops and macros.
Meanings printer_meanings() {
    static constexpr std::array table{
        g(5, Effect::cubic),
        g(6, 9, Effect::wander),
        g(10, 11, Effect::retract),
        g(12, Effect::wander),
        g(26, 39, Effect::wander),
        g(42, Effect::wander),
        g(60, Effect::setting),
        g(61, Effect::wander),
        g(75, 89, Effect::wander),
        g(425, Effect::wander),

        m(0, 999, Effect::setting),
        m(0, 1, Effect::wait),
        m(3, Effect::spindle_forward),
        m(4, Effect::spindle_reverse),
        m(5, Effect::spindle_off),
        m(6, Effect::wander),
        m(17, 18, Effect::wander),
        m(24, 26, Effect::wander),
        m(32, Effect::unknown),
        m(48, Effect::wander),
        m(82, Effect::absolute_extruder),
        m(83, Effect::relative_extruder),
        m(84, Effect::wander),
        m(92, Effect::wander),
        m(98, Effect::unknown),
        m(109, Effect::wait),
        m(116, Effect::wait),
        m(125, Effect::wander),
        m(190, 191, Effect::wait),
        m(201, 205, Effect::set_limits),
        m(206, Effect::wander),
        m(218, Effect::wander),
        m(220, Effect::set_limits),
        m(226, Effect::wander),
        m(240, Effect::wander),
        m(290, Effect::wander),
        m(400, Effect::stop),
        m(401, 402, Effect::wander),
        m(420, Effect::wander),
        m(428, Effect::wander),
        m(486, Effect::new_offsets),  // the moves of a cancelled object are skipped
        m(600, 605, Effect::wander),
        m(620, 625, Effect::wander),
        m(701, 702, Effect::wander),
        m(808, 819, Effect::unknown),
    };
    return table;
}

Meanings mode_stack_meanings() {
    static constexpr std::array table{m(120, Effect::save_modes), m(121, Effect::restore_modes)};
    return table;
}

Meanings limit_meanings() {
    static constexpr std::array table{m(201, Effect::set_limits), m(203, 205, Effect::set_limits),
                                      m(220, Effect::set_limits), m(566, Effect::set_limits)};
    return table;
}

Meanings fanuc_lathe_meanings() {
    static constexpr std::array table{
        g(50, Effect::new_offsets),         g(90, Effect::absolute_or_cycle), g(92, Effect::cycle),
        g(94, Effect::per_minute_or_cycle), g(98, Effect::per_minute),        g(99, Effect::per_turn),
        g(112, Effect::wrapping_on),        g(113, Effect::wrapping_off),
    };
    return table;
}

Effect keyword_effect(std::string_view name) {
    struct Keywords {
        Effect effect;
        std::string_view names;
    };
    static constexpr std::array<Keywords, 29> table{{
        {Effect::branch,
         "IF ELSE ELSEIF ENDIF WHILE ENDWHILE DO END GOTO GOTOF GOTOB GOTOC GOTOS REPEAT REPEATB "
         "ENDREPEAT UNTIL FOR ENDFOR LOOP ENDLOOP CASE BREAK CONTINUE SUB ENDSUB RETURN RET PROC"},
        {Effect::call, "CALL EXTCALL PCALL"},
        {Effect::modal_call, "MCALL"},
        {Effect::polynomial, "POLY"},
        {Effect::rounding_on, "RNDM"},
        {Effect::cycle, "ASPLINE BSPLINE CSPLINE CT INVCW INVCCW"},
        {Effect::three_point, "CIP"},
        {Effect::frame, "SCALE MIRROR"},
        {Effect::scaling_on, "ASCALE AMIRROR"},
        {Effect::new_offsets,
         "TRANS ATRANS ROT AROT ROTS AROTS CROTS TOFRAME TOROT TOROTOF PAROT PAROTOF TCOABS TCOFR DRFOF"},
        {Effect::tool_tip_on, "TRANSMIT TRACYL TRAANG"},
        {Effect::tool_tip_oriented, "TRAORI"},
        {Effect::great_circles_on,
         "ORIVECT ORIPLANE ORICONCW ORICONCCW ORICONIO ORICONTO ORICURVE ORIPATH ORIPATHS"},
        {Effect::great_circles_off, "ORIAXES"},
        {Effect::compressor_on, "COMPON COMPCURV"},
        {Effect::compressor_off, "COMPOF COMPCAD COMPSURF COMPPATH"},
        {Effect::feed_ramp_on, "FLIN FCUB"},
        {Effect::feed_ramp_off, "FNORM"},
        {Effect::feed_group_on, "FGROUP"},
        {Effect::message, "MSG"},
        {Effect::tool_tip_off, "TRAFOOF"},
        {Effect::machine_coordinates, "SUPA"},
        {Effect::diameter, "DIAMON"},
        {Effect::radius, "DIAMOF"},
        {Effect::mixed_diameter, "DIAM"},
        {Effect::wander, "CYCLE POCKET HOLES SLOT LONGHOLE ORIRESET"},
        {Effect::stop, "STOPRE WAITS WAITM SPCON SPCOF"},
        {Effect::setting, "DEF EXTERN WORKPIECE DPRNT POPEN PCLOS SETMS GROUP_BEGIN GROUP_END"},
        {Effect::harmless,
         "SOFT BRISK DRIVE FFWON FFWOF CFC CFTCP CFIN NORM KONT KONTC KONTT CDON CDOF CUTCONON CUTCONOF "
         "CUT DYNNORM DYNPOS DYNROUGH DYNSEMIFIN DYNFINISH DYNPREC UPATH SPATH ORIWKS ORIMKS ORIEULER "
         "ORIRPY ORISON ORISOF OSOF CPRECON CPRECOF FENDNORM WALIMON WALIMOF SBLON SBLOF DISPLON DISPLOF "
         "RTLION RTLIOF"},
    }};
    name = name.substr(0, std::min(name.find_first_of("0123456789"), name.size()));
    for (const Keywords& keywords : table) {
        for (std::string_view rest = keywords.names; !rest.empty();) {
            const std::size_t size = std::min(rest.find(' '), rest.size());
            if (equals_upper(name, rest.substr(0, size))) return keywords.effect;
            rest.remove_prefix(std::min(size + 1, rest.size()));
        }
    }
    return Effect::unknown;
}

bool counts_feed_along_xyz(std::string_view arguments) {
    const auto names = [&](std::string_view axis) { return contains_upper(arguments, axis); };
    return std::ranges::none_of(arguments, is_letter) || (names("X") && names("Y") && names("Z"));
}

}  // namespace hodo::gcode
