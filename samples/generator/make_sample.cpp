// Writes the programs of samples/, and programs of any size for benchmarks, to standard output.
#include <boost/crc.hpp>
#include <cstdlib>
#include <map>
#include <numbers>

#include "samples/generator/program_printer.hpp"

namespace hodo::samples {
namespace {

constexpr double pi = std::numbers::pi;

Point polar(double radius, double angle, const Point& centre) {
    return {centre[0] + radius * std::cos(angle), centre[1] + radius * std::sin(angle), centre[2]};
}

void start_milling(ProgramPrinter& out, const char* title, const char* units, const char* spindle) {
    for (const char* text : {title, "G90 G94 G17", units, "G54", spindle}) out.line(text);
}

void end_milling(ProgramPrinter& out, double safe_z) {
    out.retract(safe_z);
    out.line("M5");
    out.line("M30");
}

void cut_stroke(ProgramPrinter& out, const Curve& stroke, double safe_z, double feed) {
    out.plunge(stroke(0), safe_z, feed / 4);
    out.follow(stroke, feed);
    out.retract(safe_z);
}

/// The height of the tool's tip over a flower of six petals with a boss in its middle.
double flower_height_mm(double x, double y) {
    const double radius = std::hypot(x, y);
    const double petal = std::cos(6 * std::atan2(y, x) + 0.09 * radius);
    const double ring = std::exp(-std::pow((radius - 13.5) / 7.2, 4));
    return -7 + 4.5 * std::exp(-radius * radius / 22) +
           ring * (2.9 + 1.7 * petal * std::tanh(std::pow(radius / 9, 3)));
}

void finish3d() {
    ProgramPrinter out({.longest_chord = 0.5});
    start_milling(out, "(Flower relief, parallel finish, 3 mm ball nose)", "G21", "S18000 M3");
    out.plunge({-25, -24, flower_height_mm(-25, -24)}, 5, 400);
    for (int pass = 0; pass <= 64; ++pass) {
        const double y = -24 + 0.75 * pass;
        const Curve stroke = [&](double t) -> Point {
            const double x = (pass % 2 == 0 ? 1 : -1) * (50 * t - 25);
            return {x, y, flower_height_mm(x, y)};
        };
        out.cut(stroke(0), 2000);
        out.follow(stroke, 2000);
    }
    end_milling(out, 5);
}

/// The height of the tool's tip over the core for a shell: a dome with a hollow for the thumb.
double shell_height_mm(double x, double y) {
    const double dome = -x * x / 110 - y * y / 70 + x * y / 400;
    return dome - 1 - 1.8 * std::exp(-(std::pow(x + 5, 2) / 70 + std::pow(y + 4, 2) / 45));
}

void mould() {
    ProgramPrinter out({.chord_error = 0.005, .longest_chord = 3});
    start_milling(out, "(Mould core, parallel finish, 6 mm ball nose)", "G21", "S16000 M3");
    out.plunge({-22, -16, shell_height_mm(-22, -16)}, 5, 400);
    for (int pass = 0; pass <= 80; ++pass) {
        const double y = -16 + 0.4 * pass;
        const Curve stroke = [&](double t) -> Point {
            const double x = (pass % 2 == 0 ? 1 : -1) * (44 * t - 22);
            return {x, y, shell_height_mm(x, y)};
        };
        out.cut(stroke(0), 2000);
        out.follow(stroke, 2000);
    }
    end_milling(out, 5);
}

/// A spiral that grows from a circle of radius 2 into the wall, and then goes once around that.
Point pocket_spiral(double t, double z) {
    constexpr int turns = 12;
    const double angle = 2 * pi * (turns + 1) * t;
    const double growth = std::fmin(1, t * (turns + 1) / turns);
    const double wall = 24 + 6 * std::cos(2 * angle) + 3 * std::sin(3 * angle);
    return polar(std::lerp(2, wall, growth), angle, {0, 0, z});
}

void pocket() {
    ProgramPrinter out({.chord_error = 0.003});
    start_milling(out, "(Tray, morphed spiral pocket and four holes, 6 mm end mill)", "G21", "S14000 M3");
    out.line("M8");
    for (const int depth : {2, 4}) {
        out.line("(Level Z-" + std::to_string(depth) + ")");
        out.plunge({2, 0, 2.0 - depth}, 5, 300);
        out.line("G3 X-2.000 Y0.000 Z-" + std::to_string(depth - 1) + ".000 I-2.000 J0.000 F500.0");
        out.line("G3 X2.000 Y0.000 Z-" + std::to_string(depth) + ".000 I2.000 J0.000");
        out.follow([&](double t) { return pocket_spiral(t, -depth); }, 1500);
        out.retract(5);
    }
    for (const char* text : {"(Holes)", "G0 X38.000 Y28.000", "G98 G81 X38.000 Y28.000 Z-6.000 R2.000 F200.0",
                             "X-38.000", "Y-28.000", "X38.000", "G80", "M9", "G0 Z15.000", "M5", "M30"})
        out.line(text);
}

void engraving() {
    constexpr double z = -0.2;
    constexpr double feed = 900;
    ProgramPrinter out({.longest_chord = 2});
    start_milling(out, "(Badge, a rosette around lettering, 30 degree V bit)", "G21", "S20000 M3");
    out.line("(Rosette)");
    cut_stroke(
        out,
        [](double t) {
            return polar(24 + 5 * std::sin(2 * pi * 21 * t), 2 * pi * 4 * t, {0, 0, z});
        },
        2, feed);
    out.line("(Lettering)");
    const auto bowl = [&](double x, double turns) {
        cut_stroke(
            out,
            [&](double t) -> Point {
                return {x + 2.5 * std::cos(2 * pi * turns * t), 3 * std::sin(2 * pi * turns * t) - 1, z};
            },
            2, feed);
    };
    const auto stem = [&](double x, double top) {
        out.plunge({x, top, z}, 2, feed / 4);
        out.cut({x, -4, z}, feed);
        out.retract(2);
    };
    stem(-13, 6);
    bowl(-10.5, 0.5);
    stem(-8, -1);
    for (const double x : {-3.5, 3.5, 10.5}) bowl(x, 1);
    stem(6, 6);
    out.line("(Border)");
    out.plunge(polar(34, pi / 8, {0, 0, z}), 2, feed / 4);
    for (int corner = 1; corner <= 8; ++corner) out.cut(polar(34, pi / 8 + corner * pi / 4, {0, 0, z}), feed);
    end_milling(out, 10);
}

/// A NACA four-digit section of 8 inches, 15% thick, from its trailing edge over the top and back.
Point rib_outline(double t, double z) {
    const double root = std::cos(pi * t);
    const double x = root * root;
    const double half =
        0.75 * (0.2969 * std::abs(root) - x * (0.126 + x * (0.3516 - x * (0.2843 - x * 0.1036))));
    return {8 * x, 8 * (0.12 * x * (1 - x) + std::copysign(half, root)), z};
}

void rib_inch() {
    ProgramPrinter out({.decimals = 4, .numbered = true, .chord_error = 0.0001, .longest_chord = 0.05});
    out.line("%");
    start_milling(out, "(WING RIB, 1/8 PLYWOOD, 1/16 END MILL)", "G20", "S16000 M3");
    for (const double z : {-0.065, -0.13}) {
        for (const double x : {1.6, 3.2, 4.8}) {
            const Curve window = [&](double t) -> Point {
                return {x + 0.6 * std::cos(2 * pi * t), 0.2 + (0.36 - 0.03 * x) * std::sin(2 * pi * t), z};
            };
            cut_stroke(out, window, 0.2, 40);
        }
        cut_stroke(
            out, [&](double t) { return rib_outline(t, z); }, 0.2, 40);
    }
    end_milling(out, 1);
    out.line("%");
}

void vase() {
    ProgramPrinter out({.repeats_words = true, .chord_error = 0.005, .filament_per_mm = 0.056});
    for (const char* text :
         {";FLAVOR:Marlin", ";A twisted ring, one wall, PLA, 0.3 mm layers", "M140 S60", "M104 S205", "G21",
          "G90", "M83", "G28", "M190 S60", "M109 S205", "G92 E0", "G1 E-0.8 F2100"})
        out.line(text);
    for (int layer = 0; layer < 24; ++layer) {
        const Curve wall = [&](double t) {
            const double radius =
                13 + 2.5 * std::sin(layer / 9.0) + 1.2 * std::cos(10 * pi * t + 0.1 * layer);
            return polar(radius, 2 * pi * t, {100, 100, 0.3 * (layer + 1)});
        };
        out.line(";LAYER:" + std::to_string(layer));
        if (layer == 1) out.line("M106 S255");
        out.rapid(wall(0));
        out.line("G1 E0.8 F2100");
        out.follow(wall, layer == 0 ? 1200 : 2400);
        out.line("G1 E-0.8 F2100");
    }
    for (const char* text : {"G0 Z20", "M107", "M104 S0", "M140 S0", "M84"}) out.line(text);
}

/// Three twisted flutes along a bar of 40 mm, which run out towards both ends.
void rotary() {
    constexpr double radius = 20, length = 80;
    ProgramPrinter out({.longest_chord = 0.25, .wrap_radius = radius});
    start_milling(out, "(Twisted flutes round A, 6 mm ball nose, Z0 on the axis)", "G21", "S12000 M3");
    out.line("G0 Y0");
    for (int flute = 0; flute < 3; ++flute) {
        const Curve stroke = [&](double t) -> Point {
            const double angle = 2 * pi * flute / 3 + pi * t * t * (3 - 2 * t);
            return {length * t, radius * angle, radius - 2 * std::sin(pi * t)};
        };
        cut_stroke(out, stroke, radius + 5, 2400);
    }
    end_milling(out, radius + 5);
}

/// A cam of three lobes.
Curve cam_outline(double radius, const Point& centre) {
    return [=](double t) { return polar(radius * (1 + 0.15 * std::cos(6 * pi * t)), 2 * pi * t, centre); };
}

void klartext_cam() {
    ProgramPrinter out({.language = Language::klartext});
    for (const char* text : {"BEGIN PGM CAM MM", "; Cam of three lobes, 8 mm end mill", "TOOL CALL 1 Z S9000",
                             "CYCL DEF 32.0 TOLERANCE", "CYCL DEF 32.1 T0.01", "M3"})
        out.line(text);
    cut_stroke(out, cam_outline(20, {0, 0, -3}), 5, 1200);
    for (const char* text : {"M30", "END PGM CAM MM"}) out.line(text);
}

void shopbot_cam() {
    ProgramPrinter out(
        {.decimals = 6, .chord_error = 0.0001, .longest_chord = 0.05, .language = Language::opensbp});
    for (const char* text : {"'Cam of three lobes, 1/4 inch end mill", "IF %(25)=1 THEN GOTO UNIT_ERROR",
                             "SA", "TR,16000", "C6", "PAUSE 2", "MS,2.0,0.5"})
        out.line(text);
    cut_stroke(out, cam_outline(1, {2, 2, -0.125}), 0.25, 1);
    for (const char* text : {"C7", "END", "UNIT_ERROR:", "CN, 91", "END"}) out.line(text);
}

/// With checksums, and nothing compressed.
void binary_cam() {
    std::string text;
    ProgramPrinter out({.repeats_words = true, .chord_error = 0.005, .filament_per_mm = 0.04, .text = &text});
    for (const char* line : {"G21", "G90", "M83", "M104 S215", "G28", "M109 S215"}) out.line(line);
    for (const double z : {0.2, 0.4}) {
        const Curve wall = cam_outline(25, {100, 100, z});
        out.rapid(wall(0));
        out.follow(wall, 1800);
    }
    for (const char* line : {"G0 Z20", "M104 S0", "M84"}) out.line(line);

    const auto number = [](std::size_t value, int size) {
        std::string bytes;
        for (int k = 0; k < size; ++k) bytes += static_cast<char>(value >> 8 * k);
        return bytes;
    };
    const auto block = [&](int type, const std::string& data) {
        const std::string bytes =
            number(type, 2) + number(0, 2) + number(data.size(), 4) + number(0, 2) + data;
        boost::crc_32_type crc;
        crc.process_bytes(bytes.data(), bytes.size());
        return bytes + number(crc.checksum(), 4);
    };
    const std::string file = "GCDE" + number(1, 4) + number(1, 2) + block(3, "printer_model=MK4\n") +
                             block(4, "filament_type=PLA\n") + block(2, "gcode_flavor=marlin2\n") +
                             block(1, text);
    std::fwrite(file.data(), 1, file.size(), stdout);
}

/// One unbroken run of `moves` cuts through `point(0)`, `point(1)` and so on.
void one_run(long moves, const std::function<Point(long)>& point) {
    ProgramPrinter out({.decimals = 4, .repeats_words = true});
    start_milling(out, "(Benchmark)", "G21", "S18000 M3");
    out.plunge(point(0), 5, 400);
    for (long k = 1; k <= moves; ++k) out.cut(point(k), 2000);
    end_milling(out, 5);
}

/// Flat, with a pitch of 1 mm and moves of 0.2 mm.
void spiral(long moves) {
    one_run(moves, [](long k) {
        const double radius = std::sqrt(25 + 0.2 * static_cast<double>(k) / pi);
        return polar(radius, 2 * pi * radius, {0, 0, -1});
    });
}

/// A zigzag over rolling hills, 200 mm wide, with moves of 0.2 mm.
void raster(long moves) {
    one_run(moves, [](long k) -> Point {
        const long pass = k / 1001;
        const double x = 0.2 * static_cast<double>(pass % 2 == 0 ? k % 1001 : 1000 - k % 1001);
        const double y = 0.2 * static_cast<double>(pass);
        return {x, y, 3 * std::sin(x / 9) * std::cos(y / 11) + 0.6 * std::sin((x + 2 * y) / 3) - 5};
    });
}

}  // namespace
}  // namespace hodo::samples

int main(int argc, char** argv) {
    namespace samples = hodo::samples;
    const std::map<std::string, void (*)()> files{
        {"finish3d.nc", samples::finish3d}, {"mould.nc", samples::mould},
        {"pocket.nc", samples::pocket},     {"engraving.nc", samples::engraving},
        {"rib-inch.nc", samples::rib_inch}, {"rotary.nc", samples::rotary},
        {"vase.gcode", samples::vase},      {"cam.H", samples::klartext_cam},
        {"cam.sbp", samples::shopbot_cam},  {"cam.bgcode", samples::binary_cam}};
    const std::map<std::string, void (*)(long)> benchmarks{{"spiral", samples::spiral},
                                                           {"raster", samples::raster}};
    if (argc == 2 && files.contains(argv[1])) {
        files.at(argv[1])();
    } else if (argc == 3 && benchmarks.contains(argv[1]) && std::atol(argv[2]) > 0) {
        benchmarks.at(argv[1])(std::atol(argv[2]));
    } else {
        std::fputs("usage: make_sample spiral|raster MOVES\n", stderr);
        for (const auto& file : files) std::fprintf(stderr, "       make_sample %s\n", file.first.c_str());
        return 2;
    }
    return std::fflush(stdout) == 0 && !std::ferror(stdout) ? 0 : 2;
}
