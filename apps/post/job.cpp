#include "apps/post/job.hpp"

#include "core/text/text.hpp"

namespace hodo::post {
namespace {

void choose_controller(Job& job, const ProgramOptions& options) {
    const std::string& of_machine = options.machine.controller;
    if (!options.controller.empty()) {
        job.controller = gcode::controller_named(options.controller);
        job.controller_origin = "as asked";
    } else if (!of_machine.empty()) {
        job.controller = gcode::controller_named(of_machine);
        job.controller_origin = "from the machine file";
    } else if (!job.survey.detected_controller.empty()) {
        job.controller = gcode::controller_named(job.survey.detected_controller);
        job.controller_origin = "detected from the program";
        if (job.survey.detected_by_flavor && !job.survey.has_arcs) {
            job.controller.arcs = false;
            add_note(job, {"arcs_unproven",
                           "Klipper printers are often given this flavor too, and may skip arcs, so none are "
                           "written; --controller marlin would do better"});
        }
    } else {
        job.controller = gcode::controller_named("generic");
        job.controller_origin = "none was named or detected";
        job.controller.chording = gcode::controller_named("grbl").chording;
        job.controller.max_radius_mm = gcode::controller_named("grbl").max_radius_mm;
        job.controller.arcs = !job.survey.extrudes;
        add_note(job, {"controller_unnamed",
                       job.survey.extrudes
                           ? "not every printer takes arcs, so none are written; --controller would do better"
                           : "arcs leave room for Grbl's chords; --controller would do better"});
    }
}

}  // namespace

Job prepare_job(std::istream& program, const ProgramOptions& options) {
    Job job;
    job.survey = gcode::survey(program);
    choose_controller(job, options);
    for (const auto& [key, value] : options.machine.dialect)
        gcode::override_setting(job.controller, key, value);
    const gcode::Encoding encoding = job.survey.layout.encoding;
    if (encoding == gcode::Encoding::utf16_little || encoding == gcode::Encoding::utf16_big)
        add_note(job,
                 {"utf16", "the program is in UTF-16, which controllers do not read; hodo writes UTF-8"});
    if (!job.controller.arcs && job.controller.printer == gcode::Support::yes && job.notes.empty())
        add_note(job, {"arcs_unproven",
                       "no arcs are written unless the machine file shows that the printer takes them"});

    const auto writing_notes = std::ssize(job.notes);
    if (options.units) {
        const bool inch = *options.units == Units::inch;
        job.assumptions.mm_per_unit = inch ? 25.4 : 1;
        if (job.survey.first_unit == (inch ? gcode::LengthUnit::mm : gcode::LengthUnit::inch))
            add_note(job, {"units_stated", std::string("the program states ") + (inch ? "G21" : "G20") +
                                               ", which holds over --units"});
    }
    job.reading_notes.assign(job.notes.begin() + writing_notes, job.notes.end());
    job.reading_note_codes.assign(job.note_codes.begin() + writing_notes, job.note_codes.end());
    job.model.planner = job.controller.planner;
    job.model.machine = options.machine;
    job.model.chording = job.controller.chording;
    job.model.lookahead_blocks = job.controller.lookahead_blocks;
    job.model.splines = job.controller.splines;
    return job;
}

Job prepare_job_like(std::istream& changed, const Job& original) {
    const gcode::Survey own = gcode::survey(changed);
    Job job = original;
    job.survey.layout = own.layout;
    job.survey.bytes = own.bytes;
    job.warnings.clear();
    job.notes.clear();
    job.note_codes.clear();
    return job;
}

}  // namespace hodo::post
