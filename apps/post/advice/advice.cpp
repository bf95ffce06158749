#include "apps/post/advice/advice.hpp"

#include <algorithm>
#include <array>
#include <cmath>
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
// A smaller gain may be the sample's own.
constexpr double least_vibration_gain_percent = 5;
constexpr double least_time_gain_percent = 5;
constexpr double least_roughness_gain_percent = 15;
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

bool trades_surface(const Proposal& remedy) {
    return remedy.code == "goal_compact" || remedy.code == "lines_for_helices";
}

/// A length as it is written in a sentence, and as the value of an option.
struct Length {
    double mm;
    std::string words;
    std::string value;
};

Length length_of(double number, bool is_in_inches) {
    const std::string digits = plain_number(number);
    return is_in_inches ? Length{25.4 * number, digits + " in", digits + "in"}
                        : Length{number, digits + " mm", digits};
}

/// "gives 30% fewer blocks and 12% less time, for 8% more roughness"
std::string balance_in_words(const Advice& advice, bool is_in_inches, bool loosens, bool may_roughen) {
    std::array<std::vector<std::string>, 2> sides;  // gains and costs
    const auto weigh = [&](double less_percent, double least_percent, const char* less, const char* more) {
        if (std::abs(less_percent) < least_percent) return;
        sides[less_percent > 0 ? 0 : 1].push_back(with_decimals(std::abs(std::min(less_percent, 99.0)), 0) +
                                                  "% " + (less_percent > 0 ? less : more));
    };
    weigh(advice.less_roughness_percent.value_or(0), 3, "less roughness", "more roughness");
    weigh(advice.less_vibration_percent, 3, "less vibration in the model", "more vibration in the model");
    weigh(advice.less_time_percent, 1, "less time", "more time");
    weigh(advice.fewer_cuts_percent, 3, "fewer blocks", "more blocks");
    weigh(advice.fewer_bytes_percent, 3, "fewer bytes", "more bytes");
    if (may_roughen) sides[1].emplace_back("a surface that may be rougher");
    if (loosens)
        sides[1].push_back("a path up to " +
                           (is_in_inches ? plain_number(advice.max_deviation_mm / 25.4, 4) + " in"
                                         : plain_number(advice.max_deviation_mm, 3) + " mm") +
                           " from the input");
    const auto listed = [](std::vector<std::string> items) {
        if (items.empty()) return std::string("nothing");
        const std::string last = items.back();
        items.pop_back();
        return items.empty() ? last : joined(items, ", ") + " and " + last;
    };
    return "gives " + listed(sides[0]) +
           (sides[1].empty() ? ", at no cost that was measured" : ", for " + listed(sides[1]));
}

/// Smooths the sample under other options.
class Trials {
public:
    Trials(const SampleBuilder& sample, const Settings& settings, const SmoothResult& result)
        : sample_(sample), whole_(result.output), options_(settings.options), survey_(settings.job.survey) {
        options_.advise = options_.measure_curvature = false;
        options_.measure_quality = true;
        options_.progress = nullptr;
        options_.on_spline_piece = nullptr;
        options_.threads = 1;
        cuts_read_ = result.input.cuts;
        if (sample.is_whole() && settings.options.measure_quality) present_ = result;
    }

    /// Empty if the remedy is refused, or if no more trials can be afforded.
    std::optional<Advice> tried(const Proposal& remedy) {
        if (++trials_ >= most_trials_for(options_) && !sample_.is_whole()) return {};
        Advice advice{.code = remedy.code, .settings = remedy.settings};
        SmoothOptions options = options_;
        try {
            advice.apply_to(options);
            if (!present_) present_ = result_under(options_);
            if (!is_typical(*present_)) return {};
            weigh(*present_, result_under(options), advice);
        } catch (const Error&) {
            return {};
        }
        const bool loosens = options.tolerance_mm > options_.tolerance_mm;
        // Most samples are too short to hold the five neighbouring passes that roughness needs.
        const bool may_roughen =
            whole_.roughness_um && !advice.less_roughness_percent && (loosens || trades_surface(remedy));
        advice.text = remedy.condition + ", " + in_backticks(advice.settings) + ' ' +
                      balance_in_words(advice, sample_.is_in_inches(), loosens, may_roughen) +
                      (sample_.is_whole() ? "" : " (tried on a sample)");
        return advice;
    }

    /// The same, but empty unless it gains what the goal is after. Fewer blocks count from `least_percent`.
    std::optional<Advice> advice_for(const Proposal& remedy, double least_percent) {
        std::optional<Advice> advice = tried(remedy);
        if (!advice) return advice;
        // Under `finish` the surface comes first, unless the advice is to trade it.
        if (options_.goal == Goal::finish && !trades_surface(remedy)) {
            constexpr double most_roughening_percent = 10;
            const bool may_roughen = whole_.roughness_um && remedy.settings.front().option == "tolerance";
            const double less_roughness = advice->less_roughness_percent.value_or(may_roughen ? -100 : 0);
            if (less_roughness < -most_roughening_percent) return {};
            if (less_roughness >= least_roughness_gain_percent) return advice;
        }
        if (advice->fewer_cuts_percent >= least_percent ||
            advice->less_time_percent >= least_time_gain_percent)
            return advice;
        return {};
    }

private:
    /// A sample that keeps a very different share of its blocks than the program does foretells nothing.
    [[nodiscard]] bool is_typical(const SmoothResult& present) const {
        constexpr double most_factor = 2;
        const double factor =
            scale_for(present) * static_cast<double>(present.output.cuts) / static_cast<double>(whole_.cuts);
        return factor < most_factor && factor > 1 / most_factor;
    }

    /// From the sample to the whole program.
    [[nodiscard]] double scale_for(const SmoothResult& present) const {
        return static_cast<double>(cuts_read_) /
               static_cast<double>(std::max<std::int64_t>(present.input.cuts + sample_.barred_cuts(), 1));
    }

    void weigh(const SmoothResult& present, const SmoothResult& tried, Advice& advice) const {
        const ProgramFigures &before = present.output, &after = tried.output;
        advice.fewer_cuts_percent =
            percent_less(static_cast<double>(before.cuts), static_cast<double>(after.cuts));
        advice.max_deviation_mm = tried.max_deviation_mm;
        if (before.vibration_rms_um && after.vibration_rms_um)
            advice.less_vibration_percent = percent_less(*before.vibration_rms_um, *after.vibration_rms_um);
        if (before.roughness_um && after.roughness_um)
            advice.less_roughness_percent = percent_less(*before.roughness_um, *after.roughness_um);
        // The sample has lines of its own, so its savings are scaled up to the whole program.
        const double scale = scale_for(present);
        const auto bytes = static_cast<double>(whole_.bytes);
        advice.fewer_bytes_percent =
            percent_less(bytes, bytes - scale * static_cast<double>(before.bytes - after.bytes));
        // Another controller or another unit changes the estimate, and not the machine.
        if (tried.controller == present.controller && tried.input.seconds == present.input.seconds)
            advice.less_time_percent =
                percent_less(whole_.seconds, whole_.seconds - scale * (before.seconds - after.seconds));
        else
            advice.less_time_percent =
                percent_less(before.seconds * tried.input.seconds, after.seconds * present.input.seconds);
    }

    SmoothResult result_under(const SmoothOptions& options) {
        std::istringstream text(sample_.text());
        // What the whole program shows of its dialect holds for the sample, but its lines lie elsewhere.
        if (!has_own_layout_ && survey_.language == gcode::Language::iso)
            survey_.layout = gcode::survey(text).layout;
        has_own_layout_ = true;
        survey_.bytes = survey_.text_bytes = std::ssize(sample_.text());
        std::ostringstream discarded;
        SmoothResult result = smooth_job(text, discarded, options, prepare_job(survey_, options.program));
        result.output.cuts += sample_.barred_cuts();
        return result;
    }

    const SampleBuilder& sample_;
    ProgramFigures whole_;
    std::int64_t cuts_read_ = 0;
    SmoothOptions options_;
    gcode::Survey survey_;
    bool has_own_layout_ = false;
    std::optional<SmoothResult> present_;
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
    if (std::ranges::count(result.note_codes, "facets_deeper") > 0) return true;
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
        const Length radius =
            sample.is_in_inches() ? length_of(4, true) : length_of(small_rotary_radius_mm, false);
        Proposal remedy = readings.empty() ? Proposal{.condition = "if"} : readings.front();
        remedy.code = "state_rotary_radius";
        remedy.condition += (readings.empty() ? " " : " and ") +
                            ("the tool never cuts over " + radius.words + " from a rotary axis");
        remedy.settings.push_back({"rotary-radius", plain_number(radius.mm)});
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
        remedies.push_back(
            {{"grbl_arc_tolerance",
              std::string("once the controller's arc tolerance") +
                  (controller.name.starts_with("grbl") ? " ($12)" : "") + " is lowered to " + sagitta + " mm",
              {machine_setting("arc_tolerance_mm=" + sagitta)}}});
    }

    // A controller that follows arcs holds a tight one to its bend, and may take short lines faster.
    if (sample.tiny_helices() >= fewest_cuts_to_advise_on && settings.options.emit == Emit::automatic)
        remedies.push_back(
            {{"lines_for_helices", "if the tiny helices may become lines", {{"emit", "lines"}}}});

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

/// Round tolerances in the program's unit, from `least_mm` to ten times the present one.
std::vector<Length> looser_tolerances(double tolerance_mm, double least_mm, bool is_in_inches) {
    constexpr std::array round{0.00001, 0.00002, 0.00005, 0.0001, 0.0002, 0.0005, 0.001,
                               0.002,   0.005,   0.01,    0.02,   0.05,   0.1,    0.2};
    constexpr double loosest_mm = 0.2;
    std::vector<Length> looser;
    for (const double number : round)
        if (const Length length = length_of(number, is_in_inches);
            length.mm > 0.99 * least_mm && length.mm < 1.01 * std::min(10 * tolerance_mm, loosest_mm))
            looser.push_back(length);
    return looser;
}

void advise_on_vibration(SmoothResult& result, const SampleBuilder& sample, const Settings& settings) {
    const SmoothOptions& options = settings.options;
    if (options.feed != Feed::automatic || options.max_slowdown_percent >= slowdown_percent ||
        !result.output.vibration_rms_um)
        return;
    const std::optional<Advice> advice = Trials(sample, settings, result).tried(slowing_down());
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
void advise_on_trades(SmoothResult& result, Trials& trials, const SampleBuilder& sample,
                      const Settings& settings) {
    constexpr double slow_factor = 1.1;          // over the time at the programmed feeds
    constexpr double torch_tolerance_mm = 0.05;  // a small part of any kerf
    const SmoothOptions& options = settings.options;
    const Job& job = settings.job;
    const bool loses_time =
        result.output.seconds >
        slow_factor * sample.seconds_at_feed(job.model.machine.max_rate_mm_min.minCoeff());
    const bool has_kerf = job.controller.jet_or_wire.value_or(job.survey.has_jet_or_wire);
    if (result.goal == Goal::finish && (saves_few_blocks(result) || loses_time)) {
        const Proposal compact{
            "goal_compact", "if size and time matter more than the surface", {{"goal", "compact"}}};
        if (const std::optional<Advice> advice = trials.advice_for(compact, least_tolerance_gain_percent))
            result.advice.push_back(*advice);
    }
    if (!gain_is_poor(result) && !loses_time && !has_kerf) return;
    const double least_mm = std::max(2 * options.tolerance_mm, has_kerf ? torch_tolerance_mm : 0);
    for (const Length& tolerance : looser_tolerances(options.tolerance_mm, least_mm, sample.is_in_inches())) {
        const Proposal remedy{
            "loosen_tolerance",
            (has_kerf ? "a torch or jet cuts a wide kerf: if the part allows " : "if the part allows ") +
                tolerance.words,
            {{"tolerance", tolerance.value}}};
        const std::optional<Advice> advice =
            trials.advice_for(remedy, has_kerf ? least_gain_percent : least_tolerance_gain_percent);
        if (!advice) continue;
        result.advice.insert(result.advice.begin(), *advice);
        result.helpful_tolerance_mm = tolerance.mm;
        break;
    }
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
    if (is_common(result, "slower") && options.max_slowdown_percent < slowdown_percent)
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
    // Where the time guard keeps many moves, it decides over a whole batch, which no sample foretells.
    if (result.advice.empty() && (sample.is_whole() || !is_common(result, "slower")))
        advise_on_trades(result, trials, sample, settings);
    std::ranges::stable_sort(result.advice, std::greater{}, [](const Advice& advice) {
        // An hour of the machine is worth more than its share of the blocks.
        constexpr double time_weight = 3;
        return advice.fewer_cuts_percent + time_weight * advice.less_time_percent +
               advice.less_roughness_percent.value_or(0);
    });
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
    // The lines that join a sample's stretches are G-code.
    if (settings.job.survey.language != gcode::Language::iso && !sample.is_whole()) return;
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
