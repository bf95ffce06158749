#include <hodo/curvature.hpp>
#include <hodo/rational.hpp>

#include <algorithm>

#include "apps/cli/arguments/shared_options.hpp"
#include "apps/cli/commands/commands.hpp"
#include "apps/cli/curve/outputs.hpp"
#include "apps/cli/io/console.hpp"
#include "apps/cli/io/files.hpp"
#include "apps/cli/io/wording.hpp"
#include "apps/post/options/table.hpp"

namespace hodo::cli {
namespace {

struct CurveArguments {
    std::string spec;
    std::optional<Method> method;
    bool solutions = false;
    FrameKind frames = FrameKind::none;
    int frame_steps = 16;
    std::optional<double> offset_mm;
    double tolerance_mm = 0.01;
    double radius_mm = 0;
    CutOptions cut;
    RequestArguments request;
    std::string json_file, svg_file, obj_file, gcode_file;

    /// The figures go to standard output unless another file does.
    [[nodiscard]] std::string json_destination() const {
        if (!json_file.empty()) return json_file;
        return svg_file == "-" || obj_file == "-" || gcode_file == "-" ? "" : "-";
    }
};

void check_offset_and_pipe(const CurveArguments& arguments, BuiltCurve& curve) {
    if (arguments.offset_mm) {
        for (const PhPiece& piece : curve.pieces) planar_offset(piece, *arguments.offset_mm);
        if (offset_folds(curve.pieces, *arguments.offset_mm)) {
            const std::string cause =
                "the offset folds over itself where the curve bends more tightly than its distance";
            if (!arguments.gcode_file.empty())
                throw Error(cause + ", so the cutter would gouge; use a smaller one");
            curve.warnings.push_back({0, cause});
        }
    }
    const auto pinches = [&](const PhPiece& piece) {
        return arguments.radius_mm * peak_curvature_per_mm(piece) >= 1;
    };
    if (!arguments.obj_file.empty() && std::ranges::any_of(curve.pieces, pinches))
        curve.warnings.push_back(
            {0, "the pipe cuts into itself where the curve bends more tightly than its radius"});
}

void run_curve(const CurveArguments& arguments) {
    const bool cuts = !arguments.gcode_file.empty();
    refuse_clashes(
        {arguments.spec, cuts ? arguments.request.machine_file_in_use() : ""},
        {arguments.json_destination(), arguments.svg_file, arguments.obj_file, arguments.gcode_file});
    if (!arguments.obj_file.empty() && arguments.radius_mm == 0)
        throw Error("--obj needs the pipe's --radius");
    const ProgramOptions program = cuts ? arguments.request.load().smooth.program : ProgramOptions{};
    const std::string spec_bytes = read_small_file(arguments.spec);
    const std::string spec_name = arguments.spec == "-" ? "<stdin>" : arguments.spec;

    Outputs files;
    about_file(spec_name, [&] {
        BuiltCurve curve =
            build_curve(spec_bytes, arguments.method, arguments.solutions, arguments.tolerance_mm);
        check_offset_and_pipe(arguments, curve);
        const CurveExtras extras{frames_along(curve.pieces, arguments.frames, arguments.frame_steps),
                                 arguments.offset_mm};
        const auto open = [&](const std::string& name) -> std::ostream& {
            return files.open(name)->stream();
        };
        if (!arguments.svg_file.empty()) write_curve_svg(open(arguments.svg_file), curve, extras);
        if (!arguments.obj_file.empty())
            write_pipe_obj(open(arguments.obj_file), curve.pieces, arguments.radius_mm,
                           arguments.tolerance_mm);
        if (cuts) {
            const std::vector<Warning> warnings = write_cutting_program(
                open(arguments.gcode_file), curve.pieces, arguments.offset_mm.value_or(0),
                arguments.tolerance_mm, arguments.cut, program);
            curve.warnings.insert(curve.warnings.end(), warnings.begin(), warnings.end());
        }
        if (!arguments.json_destination().empty())
            write_curve_json(open(arguments.json_destination()), curve, extras);
        report_warnings(spec_name, curve.warnings, false);
    });
    files.commit();
}

void add_curve_options(Command& command, CurveArguments& arguments) {
    command.argument("SPEC",
                     "A CSV of points to fit; or JSON: \"points\", or \"p0\", \"p1\", \"v0\", \"v1\" and "
                     "perhaps \"a0\", \"a1\"",
                     arguments.spec);
    Option method{.names = "--method", .value_name = "NAME"};
    for (const Method each : all_methods) method.choices.emplace_back(name_of(each));
    method.help = joined(method.choices, " ") +
                  " (default: ph9 for a CSV and with accelerations, quintic without, shape for points)";
    method.set = [&arguments](const std::string& name) { arguments.method = method_named(name); };
    command.add(std::move(method));
    command.flag("--solutions", "Also all four solutions of planar data", arguments.solutions);
    command.choice("--frames", "Also frames, at equal arc lengths", arguments.frames,
                   {{"rmf", FrameKind::rotation_minimizing},
                    {"rational", FrameKind::rational},
                    {"erf", FrameKind::euler_rodrigues},
                    {"frenet", FrameKind::frenet}});
    command.value("--steps", "N", "From the first frame to the last (default: 16)",
                  [&arguments](const std::string& text) {
                      arguments.frame_steps = post::parse_integer(text, 1, 100'000);
                  });
    command.value(
        "--offset", "MM",
        "Also the curve this far to the left in XY, or to the right if negative; --gcode then cuts that",
        [&arguments](const std::string& text) { arguments.offset_mm = post::parse_number(text, -1e5, 1e5); });
}

void add_curve_file_options(Command& command, CurveArguments& arguments) {
    command.heading = "Files";
    command.file("--json", "Write the figures here, not to standard output", arguments.json_file);
    command.file("--svg", "Draw the curve, its control points and what else was asked for",
                 arguments.svg_file);
    command.file("--obj", "Write a pipe about the curve as a mesh", arguments.obj_file);
    command.number("--radius", "MM", "Of the pipe", arguments.radius_mm, 1e-4, 1e5);
    command.file("--gcode", "Write a program that cuts the curve", arguments.gcode_file);
    command.value(
        "-t,--tolerance", "MM",
        "Of the fit to a CSV, of the mesh and of the program, or inches as 0.0005in (default: 0.01)",
        [&arguments](const std::string& text) { arguments.tolerance_mm = post::parse_length_mm(text); });
    command.number("--feed-rate", "MM/MIN", "For the plunge and the cut (default: 300)",
                   arguments.cut.feed_mm_min, 0.1, 1e5);
    command.number("--spindle", "RPM", "Start the spindle (default: leave it alone)",
                   arguments.cut.spindle_rpm, 1, 1e6);
    command.value("--safe-z", "MM", "For rapids (default: 5 above Z0 and the curve)",
                  [&arguments](const std::string& text) {
                      arguments.cut.safe_z_mm = post::parse_number(text, -99'999, 99'999);
                  });
}

}  // namespace

Command curve_command() {
    const auto arguments = std::make_shared<CurveArguments>();
    Command command{.name = "curve",
                    .summary = "Build a PH curve from points or from the data of its ends",
                    .examples = {"hodo curve points.csv --tolerance 0.05 --svg fit.svg",
                                 "hodo curve ends.json --method triarc",
                                 "hodo curve ends.json --solutions --svg four.svg",
                                 "hodo curve points.json --frames rmf --obj pipe.obj --radius 2",
                                 "hodo curve outline.json --offset -1.5 --gcode cut.nc --spindle 12000"}};
    add_curve_options(command, *arguments);
    add_curve_file_options(command, *arguments);
    add_options(command, Task::curve, arguments->request);
    command.run = [arguments] {
        run_curve(*arguments);
        return Exit::success;
    };
    return command;
}

}  // namespace hodo::cli
