#include "apps/cli/curve/spec_fields.hpp"

#include <algorithm>
#include <set>

#include "apps/cli/io/reports.hpp"
#include "core/text/text.hpp"

namespace hodo::cli {
namespace {

constexpr std::string_view spec_keys =
    " method p0 p1 v0 v1 a0 a1 span direction0 direction1 T0 T1 K0 K1 length kappa0 kappa1 lambda0 lambda1 "
    "knots "
    "theta0 theta4 tau1 tau3 points closed criterion tension dead_band dx dy dz sigma ";
/// A list of points inside the object is the deepest that a spec goes.
constexpr int max_spec_depth = 4;
constexpr double largest_spec_number = 1e9;

std::string spec_key_in_words(const std::string& key) {
    return '"' + printable(key, 40) + '"';
}

/// nlohmann's messages start with a code and a place, and end with bytes of the input.
std::string json_fault_in_words(std::string_view message) {
    const std::size_t dash = message.find(" - ");
    message.remove_prefix(dash != std::string_view::npos ? dash + 3 : message.find("] ") + 2);
    return "not valid JSON: " + printable(message, 160);
}

Json parsed_spec(const std::string& text) {
    std::set<std::string> seen;
    const auto vet = [&](int depth, Json::parse_event_t event, const Json& parsed) {
        if (depth > max_spec_depth) throw Error("the lists are nested too deeply for a curve");
        if (event == Json::parse_event_t::object_start && depth > 0)
            throw Error("a spec is one flat JSON object, with no other object in it");
        if (event != Json::parse_event_t::key) return true;
        const auto& key = parsed.get_ref<const std::string&>();
        if (key.find(' ') != std::string::npos || spec_keys.find(' ' + key + ' ') == std::string_view::npos)
            throw Error("unknown key " + spec_key_in_words(key) + "; the keys are" +
                        std::string(spec_keys.substr(0, spec_keys.size() - 1)));
        if (!seen.insert(key).second) throw Error(spec_key_in_words(key) + " is given twice");
        return true;
    };
    try {
        return Json::parse(text, vet, true, true);
    } catch (const Json::parse_error& error) {
        const auto place = static_cast<std::ptrdiff_t>(std::min(error.byte, text.size()));
        const auto line =
            1 + std::count(text.begin(), text.begin() + std::max<std::ptrdiff_t>(place - 1, 0), '\n');
        throw Error(json_fault_in_words(error.what()), line);
    } catch (const Json::exception& error) {
        throw Error(json_fault_in_words(error.what()));
    }
}

double spec_number(const Json& value, const std::string& key) {
    if (!value.is_number())
        throw Error(spec_key_in_words(key) + " has a " + value.type_name() + " in place of a number");
    const double number = value.get<double>();
    if (std::abs(number) > largest_spec_number)
        throw Error(spec_key_in_words(key) + " has a number beyond 1e9");
    return number;
}

Vec3 spec_vector(const Json& value, const std::string& key) {
    if (!value.is_array() || value.size() < 2 || value.size() > 3)
        throw Error(spec_key_in_words(key) + " takes [x, y] or [x, y, z]");
    return {spec_number(value[0], key), spec_number(value[1], key),
            value.size() == 3 ? spec_number(value[2], key) : 0};
}

}  // namespace

struct SpecFields::State {
    Json object;
    std::set<std::string> used;

    explicit State(Json parsed) : object(std::move(parsed)) {}

    const Json* take(const std::string& key) {
        used.insert(key);
        const auto found = object.find(key);
        return found == object.end() ? nullptr : &*found;
    }

    const Json* take_list(const std::string& key) {
        const Json* list = take(key);
        if (list != nullptr && (!list->is_array() || list->empty()))
            throw Error(spec_key_in_words(key) + " takes a list that is not empty");
        return list;
    }
};

SpecFields::SpecFields(std::string_view bytes)
    : state_(std::make_unique<State>(parsed_spec(clean_text(bytes)))) {
    if (!state_->object.is_object())
        throw Error(R"(a spec is a JSON object, such as {"points": [[0, 0], [10, 5], [20, 0]]})");
}

SpecFields::~SpecFields() = default;

bool SpecFields::has(const std::string& key) const {
    return state_->object.contains(key);
}

std::optional<double> SpecFields::number(const std::string& key) {
    const Json* value = state_->take(key);
    return value == nullptr ? std::nullopt : std::optional(spec_number(*value, key));
}

std::optional<std::string> SpecFields::text(const std::string& key) {
    const Json* value = state_->take(key);
    if (value == nullptr) return std::nullopt;
    if (!value->is_string()) throw Error(spec_key_in_words(key) + " takes a name in quotes");
    return value->get<std::string>();
}

bool SpecFields::flag(const std::string& key) {
    const Json* value = state_->take(key);
    if (value != nullptr && !value->is_boolean())
        throw Error(spec_key_in_words(key) + " takes true or false");
    return value != nullptr && value->get<bool>();
}

std::optional<Vec3> SpecFields::vector(const std::string& key) {
    const Json* value = state_->take(key);
    return value == nullptr ? std::nullopt : std::optional(spec_vector(*value, key));
}

Vec3 SpecFields::required_vector(const std::string& key) {
    if (const std::optional<Vec3> value = vector(key)) return *value;
    throw Error(spec_key_in_words(key) + " is missing");
}

std::vector<double> SpecFields::numbers(const std::string& key) {
    std::vector<double> numbers;
    if (const Json* list = state_->take_list(key))
        for (const Json& item : *list) numbers.push_back(spec_number(item, key));
    return numbers;
}

std::vector<Vec3> SpecFields::vectors(const std::string& key) {
    std::vector<Vec3> vectors;
    if (const Json* list = state_->take_list(key))
        for (const Json& item : *list) vectors.push_back(spec_vector(item, key));
    return vectors;
}

std::vector<std::string> SpecFields::unused() const {
    std::vector<std::string> keys;
    for (const auto& item : state_->object.items())
        if (!state_->used.contains(item.key())) keys.push_back(item.key());
    return keys;
}

}  // namespace hodo::cli
