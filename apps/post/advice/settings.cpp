// Advice is tried with the very words that it prints, so the two cannot drift apart.
#include <hodo/smooth.hpp>

#include <locale>
#include <sstream>

namespace hodo {
namespace {

double number_in(const Advice::Setting& setting) {
    std::istringstream text(setting.value);
    text.imbue(std::locale::classic());
    double number = 0;
    if (!(text >> number)) throw Error("--" + setting.option + " needs a number");
    return number;
}

void apply_setting(const Advice::Setting& setting, SmoothOptions& options) {
    const std::string& value = setting.value;
    const std::size_t equals = value.find('=');
    if (setting.option == "controller") {
        options.program.controller = value;
    } else if (setting.option == "units") {
        options.program.units = value == "inch" ? Units::inch : Units::mm;
    } else if (setting.option == "tolerance") {
        options.tolerance_mm = number_in(setting);
    } else if (setting.option == "rotary-radius") {
        options.program.rotary_radius_mm = number_in(setting);
    } else if (setting.option == "max-slowdown") {
        options.max_slowdown_percent = number_in(setting);
    } else if (setting.option == "goal" && value == name_of(Goal::compact)) {
        options.goal = Goal::compact;
    } else if (setting.option == "drop-move-comments") {
        options.drop_move_comments = true;
    } else if (setting.option == "set" && equals != std::string::npos) {
        set_machine_value(options.program.machine, value.substr(0, equals), value.substr(equals + 1));
    } else {
        throw Error("--" + setting.option + ' ' + value + " is no advice of hodo's");
    }
}

}  // namespace

std::string Advice::arguments() const {
    std::string words;
    for (const Setting& setting : settings) {
        words += (words.empty() ? "--" : " --") + setting.option;
        if (!setting.value.empty()) words += ' ' + setting.value;
    }
    return words;
}

void Advice::apply_to(SmoothOptions& options) const {
    for (const Setting& setting : settings) apply_setting(setting, options);
}

}  // namespace hodo
