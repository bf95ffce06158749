#include "apps/post/advice/advice.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <sstream>

#include "apps/post/options/table.hpp"
#include "apps/post/smooth/pipeline.hpp"
#include "core/text/numbers.hpp"
#include "core/text/text.hpp"

namespace hodo::post {
namespace {

constexpr std::size_t most_advice = 2;
constexpr double slowdown_percent = 5;
constexpr double small_rotary_radius_mm = 100;  // of a part on a desktop machine
constexpr double least_vibration_gain_percent = 5;
/// A smaller gain may be the sample's own.
constexpr double least_gain_percent = 15;
constexpr double least_tolerance_gain_percent = 25;
constexpr std::int64_t fewest_cuts_to_advise_on = 10;

/// Something that may help, and the start of its sentence, which says when it may be used.
struct Proposal {
    std::string code;
    std::string condition;
    std::vector<Advice::Setting> settings;
};

double percent_less(double before, double after) {
    return before > 0 ? 100 * (before - after) / before : 0;
}

std::string in_backticks(const std::vector<Advice::Setting>& settings) {
    std::string words;
    for (const Advice::Setting& setting : settings)
        words += (words.empty() ? "`" : " `") + setting.option +
                 (setting.value.empty() ? "" : " = " + setting.value) + '`';
    return words;
}

/// Smooths the sample under other options.
class Trials {
public:
    Trials(const SampleBuilder& sample, const Settings& settings, const SmoothResult& result)
        : sample_(sample), options_(settings.options), survey_(settings.job.survey) {
        options_.advise = options_.measure_curvature = false;
        options_.measure_quality = is_about_vibration();
        options_.progress = nullptr;
        options_.threads = 1;
        if (sample.is_whole()) present_ = result.output;
    }

    /// Empty if the remedy gains less than `least_percent`, or if no more trials can be afforded.
    std::optional<Advice> advice_for(const Proposal& remedy, double least_percent) {
        if (++trials_ >= most_trials_for(options_) && !sample_.is_whole()) return {};
        Advice advice{.code = remedy.code, .settings = remedy.settings};
        SmoothOptions options = options_;
        advice.apply_to(options);
        try {
            if (!present_) present_ = figures_under(options_);
            const ProgramFigures tried = figures_under(options);
            advice.fewer_cuts_percent =
                percent_less(static_cast<double>(present_->cuts), static_cast<double>(tried.cuts));
            if (present_->vibration_rms_um && tried.vibration_rms_um && is_about_vibration())
                advice.less_vibration_percent =
                    percent_less(*present_->vibration_rms_um, *tried.vibration_rms_um);
        } catch (const Error&) {
            return {};  // a remedy that is refused is none
        }
        const double gain_percent =
            is_about_vibration() ? advice.less_vibration_percent : advice.fewer_cuts_percent;
        if (gain_percent < least_percent) return {};
        advice.text = remedy.condition + ", " + in_backticks(advice.settings) + " gives " +
                      with_decimals(std::min(gain_percent, 99.0), 0) +
                      (is_about_vibration() ? "% less vibration in the model" : "% fewer blocks") +
                      (sample_.is_whole() ? "" : " (tried on a sample)");
        return advice;
    }

private:
    [[nodiscard]] bool is_about_vibration() const { return options_.goal == Goal::smooth; }

    ProgramFigures figures_under(const SmoothOptions& options) {
        std::istringstream text(sample_.text());
        // What the whole program shows of its dialect holds for the sample, but its lines lie elsewhere.
        if (!has_own_layout_) survey_.layout = gcode::survey(text).layout;
        has_own_layout_ = true;
        survey_.bytes = std::ssize(sample_.text());
        std::ostringstream discarded;
        ProgramFigures figures =
            smooth_job(text, discarded, options, prepare_job(survey_, options.program)).output;
        figures.cuts += sample_.barred_cuts();
        return figures;
    }

    const SampleBuilder& sample_;
    SmoothOptions options_;
    gcode::Survey survey_;
    bool has_own_layout_ = false;
    std::optional<ProgramFigures> present_;
    int trials_ = 0;
};

/// Whether the blocks left alone for this reason are enough to be worth a remedy.
bool is_common(const SmoothResult& result, std::string_view code) {
    const auto left = std::ranges::find(result.left_alone, code, &LeftAlone::code);
    return left != result.left_alone.end() &&
           100 * static_cast<double>(left->cuts) >=
               least_gain_percent * static_cast<double>(result.output.cuts);
}

bool saves_few_blocks(const SmoothResult& result) {
    // The other goals spend blocks on the surface.
    const double poor_share = result.goal == Goal::compact ? 0.5 : 0.75;
    return static_cast<double>(result.output.cuts) > poor_share * static_cast<double>(result.input.cuts);
}

bool gain_is_poor(const SmoothResult& result) {
    constexpr double good_share = 0.8;
    const ProgramFigures &before = result.input, &after = result.output;
    const bool is_smoother = after.turning_deg < good_share * before.turning_deg ||
                             (before.roughness_um && after.roughness_um &&
                              *after.roughness_um < good_share * *before.roughness_um);
    return saves_few_blocks(result) && !(result.goal == Goal::finish && is_smoother);
}

Advice::Setting machine_setting(const std::string& assignment) {
    return {"set", assignment};
}

/// Lists of remedies, the likeliest first. Of each list, only the first that helps is given.
using Remedies = std::vector<std::vector<Proposal>>;

void add_reading_remedies(Remedies& remedies, const SmoothResult& result, const SampleBuilder& sample,
                          const Job& job) {
    if (is_common(result, "comments_differ"))
        remedies.push_back(
            {{"drop_move_comments", "if the comments on the moves may be lost", {{"drop-move-comments"}}}});
    std::vector<Proposal> readings;
    if (sample.doubts_units()) {
        const bool is_inch = job.survey.likely_unit == gcode::LengthUnit::inch;
        readings.push_back({"state_units",
                            is_inch ? "if the program is in inches" : "if the program is in millimetres",
                            {{"units", is_inch ? "inch" : "mm"}}});
    }
    if (std::ranges::count(result.note_codes, "rotary_radius_assumed") > 0) {
        // While the units are in doubt the tolerance is too fine for the radius to tell.
        const std::string radius = plain_number(small_rotary_radius_mm);
        Proposal remedy = readings.empty() ? Proposal{.condition = "if"} : readings.front();
        remedy.code = "state_rotary_radius";
        remedy.condition += (readings.empty() ? " " : " and ") +
                            ("the tool never cuts over " + radius + " mm from a rotary axis");
        remedy.settings.push_back({"rotary-radius", radius});
        readings.push_back(remedy);
    }
    remedies.push_back(readings);
}

/// The program's signs decide which names are worth a trial. A wrong name is dangerous, so each comes with
/// its condition.
void add_naming_remedies(Remedies& remedies, const Job& job) {
    const auto naming = [](const std::string& condition, const std::string& name) {
        return Proposal{"name_controller", "name your controller: if " + condition, {{"controller", name}}};
    };
    const Proposal marlin = naming("it is Marlin with arcs built in", "marlin");
    const Proposal grbl = naming("it is Grbl", "grbl");
    if (job.controller_is_known) {
        if (job.survey.detected_by_flavor && !job.controller.arcs && job.controller.name == "marlin")
            remedies.push_back({marlin});
    } else if (job.survey.extrudes) {
        remedies.push_back({marlin});
    } else if (job.survey.has_siemens_habits) {
        remedies.push_back({naming("it is a Sinumerik", "siemens")});
    } else if (job.survey.has_printer_codes) {
        remedies.push_back({grbl, marlin});
    } else {
        remedies.push_back(
            {grbl, naming("it is no Sinumerik, and follows arcs and helices exactly in all three planes",
                          "generic")});
    }
}

void add_arc_remedies(Remedies& remedies, const SampleBuilder& sample, const Settings& settings) {
    const Job& job = settings.job;
    const gcode::Controller& controller = job.controller;
    const double tolerance_mm = settings.options.tolerance_mm;
    if (settings.options.emit == Emit::lines) return;

    if (job.model.planner == PlannerModel::klipper) {
        constexpr double fine_chord_mm = 0.2;
        const std::string chord = plain_number(fine_chord_mm);
        Proposal remedy{"klipper_resolution",
                        "once printer.cfg has [gcode_arcs] with resolution: " + chord,
                        {machine_setting("arc_resolution_mm=" + chord)}};
        if (!controller.arcs) remedy.settings.push_back(machine_setting("arcs=true"));
        if (!controller.arcs || controller.chording.max_chord_mm > fine_chord_mm)
            remedies.push_back({remedy});
    } else if (job.controller_is_known && job.model.planner == PlannerModel::grbl &&
               controller.chording.sagitta_mm > 0.4 * tolerance_mm) {
        // Grbl keeps $12 with three decimals.
        const std::string sagitta = plain_number(std::max(0.001, tolerance_mm / 5), 3);
        remedies.push_back({{"grbl_arc_tolerance",
                             "once the controller's arc tolerance ($12 on Grbl) is lowered to " + sagitta,
                             {machine_setting("arc_tolerance_mm=" + sagitta)}}});
    }

    const bool has_helices =
        controller.helices == gcode::Support::yes ||
        (controller.helices == gcode::Support::if_program_does && job.survey.has_helices);
    if (controller.arcs && !has_helices && sample.climbs())
        remedies.push_back(
            {{"allow_helices", "if the controller takes helices", {machine_setting("helices=true")}}});
}

Proposal slowing_down() {
    return {"allow_slowdown",
            "if the job may take up to " + plain_number(slowdown_percent) + "% longer",
            {{"max-slowdown", plain_number(slowdown_percent)}}};
}

/// Round tolerances from twice to ten times the present one.
std::vector<double> looser_tolerances_mm(double tolerance_mm) {
    constexpr std::array round_mm{0.0002, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2};
    std::vector<double> looser;
    for (const double candidate_mm : round_mm)
        if (candidate_mm > 1.99 * tolerance_mm && candidate_mm < 10.01 * tolerance_mm)
            looser.push_back(candidate_mm);
    return looser;
}

void advise_on_vibration(SmoothResult& result, const SampleBuilder& sample, const Settings& settings) {
    const SmoothOptions& options = settings.options;
    if (options.feed != Feed::automatic || options.max_slowdown_percent >= slowdown_percent ||
        !result.output.vibration_rms_um)
        return;
    const std::optional<Advice> advice =
        Trials(sample, settings, result).advice_for(slowing_down(), -std::numeric_limits<double>::infinity());
    if (!advice) return;
    if (advice->less_vibration_percent >= least_vibration_gain_percent)
        result.advice.push_back(*advice);
    else if (std::ranges::count(result.note_codes, "feed_lowered") > 0)
        add_note(result,
                 {"slowdown_buys_little",
                  plain_number(slowdown_percent) + "% more time was tried, and removes under " +
                      plain_number(least_vibration_gain_percent) + "% of the vibration in the model"});
}

/// The remedies that cost the user accuracy or surface.
void advise_on_trades(SmoothResult& result, Trials& trials, const SmoothOptions& options) {
    if (gain_is_poor(result)) {
        for (const double tolerance_mm : looser_tolerances_mm(options.tolerance_mm)) {
            const Proposal remedy{"loosen_tolerance",
                                  "if the part allows " + in_mm(tolerance_mm),
                                  {{"tolerance", plain_number(tolerance_mm)}}};
            const std::optional<Advice> advice = trials.advice_for(remedy, least_tolerance_gain_percent);
            if (!advice) continue;
            result.advice.push_back(*advice);
            result.helpful_tolerance_mm = tolerance_mm;
            break;
        }
    }
    if (result.goal != Goal::finish || !saves_few_blocks(result)) return;
    const Proposal compact{
        "goal_compact", "if fewer blocks matter more than the surface", {{"goal", "compact"}}};
    if (const std::optional<Advice> advice = trials.advice_for(compact, least_tolerance_gain_percent))
        result.advice.push_back(*advice);
}

void advise_on_blocks(SmoothResult& result, const SampleBuilder& sample, const Settings& settings) {
    const SmoothOptions& options = settings.options;
    Remedies remedies;
    add_reading_remedies(remedies, result, sample, settings.job);
    // A name would settle the units too, and take the credit for that. Nor does it bring arcs to rotary
    // moves.
    if (!sample.doubts_units() && !is_common(result, "no_line_fits_all_axes"))
        add_naming_remedies(remedies, settings.job);
    add_arc_remedies(remedies, sample, settings);
    if (saves_few_blocks(result) && is_common(result, "slower") &&
        options.max_slowdown_percent < slowdown_percent)
        remedies.push_back({slowing_down()});

    Trials trials(sample, settings, result);
    for (const std::vector<Proposal>& alternatives : remedies) {
        for (const Proposal& remedy : alternatives) {
            const std::optional<Advice> advice = trials.advice_for(remedy, least_gain_percent);
            if (!advice) continue;
            result.advice.push_back(*advice);
            break;
        }
    }
    if (result.advice.empty()) advise_on_trades(result, trials, options);
    std::ranges::stable_sort(result.advice, std::greater{}, &Advice::fewer_cuts_percent);
    if (result.advice.size() > most_advice) result.advice.resize(most_advice);
}

}  // namespace

int most_trials_for(const SmoothOptions& options) {
    return options.goal == Goal::smooth ? 2 : 5;
}

void add_advice(SmoothResult& result, const SampleBuilder& sample, const Settings& settings) {
    const SmoothOptions& options = settings.options;
    if (options.feed == Feed::plan || options.emit == Emit::timed || options.emit == Emit::thinned ||
        result.output.cuts < fewest_cuts_to_advise_on)
        return;
    if (options.goal == Goal::smooth)
        advise_on_vibration(result, sample, settings);
    else
        advise_on_blocks(result, sample, settings);
}

}  // namespace hodo::post

namespace hodo {

std::string Advice::arguments() const {
    std::string words;
    for (const Setting& setting : settings) {
        words += (words.empty() ? "--" : " --") + setting.option;
        if (!setting.value.empty()) words += ' ' + setting.value;
    }
    return words;
}

void Advice::apply_to(SmoothOptions& options) const {
    post::Request request(options);
    for (const Setting& setting : settings) request.set(setting.option, setting.value);
    options = request.smooth;
}

}  // namespace hodo
