#include "apps/post/job.hpp"

#include <algorithm>

#include "core/text/numbers.hpp"
#include "core/text/text.hpp"
#include "feedrate/explain/what_if.hpp"
#include "gcode/dialect/dialect.hpp"
#include "gcode/language/language.hpp"
#include "gcode/source/line.hpp"

namespace hodo::post {
namespace {

/// Says what is held back for want of evidence, and so what naming the controller would gain.
std::string what_is_held_back(const gcode::Controller& row, const gcode::Survey& survey) {
    if (!row.arcs)
        return survey.extrudes
                   ? "not every printer takes arcs, so none are written"
                   : "the program has a plotter's or printer's codes and no arcs, so none are written";
    const bool lacks_planes = row.keeps_plane || std::ranges::count(row.arc_planes, true) < 3;
    const bool lacks_helices = row.helices != gcode::Support::yes && !survey.has_helices;
    std::string chords = survey.has_printer_codes ? "arcs leave room for the chords of any printer"
                                                  : "arcs leave room for Grbl's chords";
    if (!lacks_planes && !lacks_helices) return chords;
    return std::string("the program does not show that the machine takes ") +
           (lacks_planes ? "arcs in other planes" : "") + (lacks_planes && lacks_helices ? " or " : "") +
           (lacks_helices ? "helices" : "") + ", so none are written, and " + chords;
}

std::string checked_towers(std::string letters) {
    std::ranges::transform(letters, letters.begin(), gcode::to_upper);
    const auto is_sound = [&](char letter) {
        return std::string_view("XYZABCUVW").find(letter) != std::string_view::npos &&
               std::ranges::count(letters, letter) == 1;
    };
    if (!letters.empty() && (letters.size() != 4 || !std::ranges::all_of(letters, is_sound)))
        throw Error("the towers must be four different axes, two for each tower, such as XYUV or XYZA");
    return letters;
}

/// Stands for a controller that has no row, whatever the program's signs say.
constexpr std::string_view unlisted_controller = "unlisted";

void take_unknown_controller(Job& job, std::string_view origin) {
    job.controller = gcode::unknown_controller(job.survey);
    job.controller_origin = origin;
    job.controller_is_known = false;
    add_note(job, {"controller_unnamed", what_is_held_back(job.controller, job.survey) +
                                             "; naming the controller with `controller` lifts this"});
}

void choose_controller(Job& job, const ProgramOptions& options) {
    const std::string& of_machine = options.machine.controller;
    const std::string& named = options.controller.empty() ? of_machine : options.controller;
    const bool is_unlisted = named == unlisted_controller;
    const auto is_open = [](const std::string& name) {
        return name.empty() || name == unlisted_controller || gcode::controller_named(name).name == "generic";
    };
    if (!is_open(options.controller) && !is_open(of_machine) &&
        gcode::controller_named(of_machine).name != gcode::controller_named(named).name)
        job.warnings.push_back({0,
                                "the machine file is for " + of_machine + ", not for " + named +
                                    "; its limits are used all the same",
                                1, "machine_for_other_controller"});
    // A language other than G-code has one controller, so `generic` says nothing against it.
    if (job.survey.language != gcode::Language::iso && is_open(named)) {
        job.controller = gcode::detected_controller(job.survey);
        job.controller_origin = "detected from the program";
    } else if (is_unlisted) {
        take_unknown_controller(job, "not listed");
    } else if (!options.controller.empty()) {
        job.controller = gcode::controller_named(options.controller);
        job.controller_origin = "as asked";
    } else if (!of_machine.empty()) {
        job.controller = gcode::controller_named(of_machine);
        job.controller_origin = "from the machine file";
    } else if (!job.survey.detected_controller.empty()) {
        job.controller = gcode::detected_controller(job.survey);
        job.controller_origin = "detected from the program";
        if (job.survey.detected_by_flavor && !job.survey.has_arcs) {
            add_note(job, {"arcs_unproven",
                           "Klipper printers are often given this flavor too, and may skip arcs, so none are "
                           "written; `controller = marlin` lifts this"});
        } else if (job.survey.detected_by_number && job.controller.arcs &&
                   std::ranges::count(job.controller.arc_planes, true) < 3) {
            add_note(job, {"controller_in_doubt",
                           "only the program's number points to this controller, so no arcs are written in "
                           "planes that it does not show; `controller = fanuc` lifts this"});
        } else if (const gcode::Controller& row = gcode::controller_named(job.survey.detected_controller);
                   row.arcs != job.controller.arcs || row.keeps_plane != job.controller.keeps_plane) {
            add_note(job, {"controller_in_doubt",
                           std::string("the program also has the codes of other controllers, so ") +
                               (job.controller.arcs ? "its plane is never changed" : "no arcs are written") +
                               "; `controller = " + std::string(row.name) + "` would settle that"});
        }
    } else {
        take_unknown_controller(job, "none was named or detected");
    }
}

void note_language(Job& job) {
    if (job.survey.language == gcode::Language::iso) return;
    add_note(job,
             {"language_untried", "no output in " + std::string(gcode::syntax_of(job.survey.language).name) +
                                      " has run on a control, and its planner is not modelled, so the times "
                                      "claim no gain; cut air first"});
    if (const double tolerance = job.survey.foreign.control_tolerance; tolerance > 0)
        add_note(job, {"control_tolerance",
                       "cycle 32 lets the control stray by up to " +
                           in_mm(tolerance * (job.survey.first_unit == gcode::LengthUnit::mm ? 1 : 25.4)) +
                           ", which adds to hodo's tolerance"});
}

}  // namespace

Job prepare_job(std::istream& program, const ProgramOptions& options) {
    return prepare_job(gcode::survey(program), options);
}

Job prepare_job(gcode::Survey survey, const ProgramOptions& options) {
    Job job;
    job.survey = std::move(survey);
    gcode::add_startup_codes(job.survey, options.machine.startup_codes);
    choose_controller(job, options);
    for (const auto& [key, value] : options.machine.dialect)
        gcode::override_setting(job.controller, key, value);
    job.controller.startup_codes = options.machine.startup_codes;
    gcode::allow_for_versions(job.controller, job.survey);
    job.controller.towers = checked_towers(options.towers);
    job.material = options.material;
    job.rotary_radius_mm = options.rotary_radius_mm.value_or(default_rotary_radius_mm);
    if (!(job.rotary_radius_mm > 0 && job.rotary_radius_mm <= 1e6))
        throw Error("the rotary radius must be above 0 and at most 1000000 mm");
    const gcode::Encoding encoding = job.survey.layout.encoding;
    if (encoding == gcode::Encoding::utf16_little || encoding == gcode::Encoding::utf16_big)
        add_note(job,
                 {"utf16", "the program is in UTF-16, which controllers do not read; hodo writes UTF-8"});
    if (!job.controller.arcs && job.controller.printer == gcode::Support::yes && job.notes.empty())
        add_note(job, {"arcs_unproven",
                       "no arcs are written unless the machine file shows that the printer takes them"});

    note_language(job);

    const auto writing_notes = std::ssize(job.notes);
    if (options.units) {
        const bool inch = *options.units == Units::inch;
        job.assumptions.mm_per_unit = inch ? 25.4 : 1;
        if (job.survey.first_unit == (inch ? gcode::LengthUnit::mm : gcode::LengthUnit::inch))
            add_note(job, {"units_stated", std::string("the program states ") +
                                               (job.survey.language != gcode::Language::iso ? "its unit"
                                                : inch                                      ? "G21"
                                                                                            : "G20") +
                                               ", which holds over `units`"});
    }
    job.reading_notes.assign(job.notes.begin() + writing_notes, job.notes.end());
    job.reading_note_codes.assign(job.note_codes.begin() + writing_notes, job.note_codes.end());
    job.model.planner = job.controller.planner;
    job.model.machine = options.machine;
    job.model.chording = job.controller.chording;
    job.model.lookahead_blocks = job.controller.lookahead_blocks;
    job.model.splines = job.controller.splines;
    job.model.rotary_feed =
        job.controller.feed_counts_all_axes ? Machine::RotaryFeed::all : Machine::RotaryFeed::linear;
    job.model.reverses_through_rest = job.controller.reverses_through_rest;
    job.model.usual_links = feedrate::usual_links(job.model, job.controller.name);
    return job;
}

void allow_for_tiny_arcs(Job& job, double tolerance_mm, const std::map<int, double>& tool_tolerance_mm) {
    // Both programs may have such an arc in one place, and their two slacks must fit in the tolerance.
    constexpr double share = 0.4;
    for (const auto& entry : tool_tolerance_mm) tolerance_mm = std::min(tolerance_mm, entry.second);
    job.assumptions.negligible_arc_mm = share * tolerance_mm;
}

Job expecting_tools(Job job, const std::map<int, double>& tool_tolerance_mm) {
    for (const auto& entry : tool_tolerance_mm) job.assumptions.special_tools.push_back(entry.first);
    return job;
}

std::vector<Warning> for_each_block(std::istream& program, const Job& job,
                                    const std::function<void(const gcode::Block&)>& visit,
                                    const std::function<void(double)>& progress, gcode::Order order) {
    constexpr std::int64_t blocks_per_report = 1024;
    program.clear();
    gcode::Reader reader = reader_for(program.seekg(0), job, order);
    std::int64_t blocks = 0;
    double bytes = 0;
    for (gcode::Block block; reader.next(block);) {
        visit(block);
        bytes += static_cast<double>(block.text.size());
        if (progress && ++blocks % blocks_per_report == 0)
            progress(std::min(1.0, bytes / static_cast<double>(job.survey.text_bytes)));
    }
    return reader.warnings();
}

Job prepare_job_like(std::istream& changed, const Job& original) {
    const gcode::Survey own = gcode::survey(changed);
    if (own.language != original.survey.language)
        throw Error("this program is in " + std::string(gcode::syntax_of(own.language).name) +
                    ", and the original in " + std::string(gcode::syntax_of(original.survey.language).name));
    Job job = original;
    job.survey.text_bytes = own.text_bytes;
    job.survey.layout = own.layout;
    job.survey.bytes = own.bytes;
    job.survey.stamp = own.stamp;
    job.warnings.clear();
    job.notes.clear();
    job.note_codes.clear();
    return job;
}

}  // namespace hodo::post
