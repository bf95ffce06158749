#pragma once

#include <hodo/program_options.hpp>

#include <functional>
#include <istream>
#include <map>
#include <string>
#include <vector>

#include "feedrate/timing.hpp"
#include "gcode/interpret/reader.hpp"

namespace hodo::post {

/// What every command settles before it reads a program: its dialect and the machine that runs it.
struct Job {
    gcode::Survey survey;
    gcode::Controller controller;  ///< with the machine's overrides
    std::string controller_origin;
    bool controller_is_known = true;  ///< It was named or detected.
    double rotary_radius_mm = default_rotary_radius_mm;
    Material material = Material::unknown;
    gcode::Assumptions assumptions;
    feedrate::ControllerModel model;
    std::vector<Warning> warnings;
    std::vector<std::string> notes;
    std::vector<std::string> note_codes;
    std::vector<std::string> reading_notes;  ///< those of the notes that also hold where nothing is written
    std::vector<std::string> reading_note_codes;
};

/// Surveys a seekable stream and rewinds it.
Job prepare_job(std::istream& program, const ProgramOptions& options);

/// The same for a program that has been surveyed.
Job prepare_job(gcode::Survey survey, const ProgramOptions& options);

/// Has the job's Reader take an arc for a line where every reading of it is well within these tolerances.
void allow_for_tiny_arcs(Job& job, double tolerance_mm, const std::map<int, double>& tool_tolerance_mm);

/// Has the job's Reader warn of each of these tools that makes no cut.
Job expecting_tools(Job job, const std::map<int, double>& tool_tolerance_mm);

/// Reads on from where the stream stands. The job must outlive the Reader.
inline gcode::Reader reader_for(std::istream& program, const Job& job,
                                gcode::Order order = gcode::Order::as_written) {
    return {program, job.survey, job.controller, job.assumptions, order};
}

/// The one walk over a file: rewinds it, shows each block to `visit`, and returns the reader's warnings. Now
/// and then `progress` is told the share that is done.
std::vector<Warning> for_each_block(std::istream& program, const Job& job,
                                    const std::function<void(const gcode::Block&)>& visit,
                                    const std::function<void(double)>& progress = {},
                                    gcode::Order order = gcode::Order::as_written);

/// The job for a changed copy of a program: whatever was in doubt is settled as it was for the original.
Job prepare_job_like(std::istream& changed, const Job& original);

}  // namespace hodo::post
