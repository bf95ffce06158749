#pragma once

#include <hodo/path.hpp>

#include <algorithm>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "apps/cli/io/reports.hpp"
#include "core/text/text.hpp"

namespace hodo::cli {

inline constexpr std::string_view spec_keys =
    " method p0 p1 v0 v1 a0 a1 span direction0 direction1 T0 T1 K0 K1 length kappa0 kappa1 lambda0 lambda1 "
    "knots theta0 theta4 tau1 tau3 points closed criterion tension dead_band dx dy dz sigma ";
/// A list of points inside the object is the deepest that a spec goes.
inline constexpr int max_spec_depth = 4;
inline constexpr double largest_spec_number = 1e9;

inline std::string spec_key_in_words(const std::string& key) {
    return '"' + printable(key, 40) + '"';
}

/// nlohmann's messages start with a code and a place, and end with bytes of the input.
inline std::string json_fault_in_words(std::string_view message) {
    const std::size_t dash = message.find(" - ");
    message.remove_prefix(dash != std::string_view::npos ? dash + 3 : message.find("] ") + 2);
    return "not valid JSON: " + printable(message, 160);
}

inline Json parsed_spec(const std::string& text) {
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

inline double spec_number(const Json& value, const std::string& key) {
    if (!value.is_number())
        throw Error(spec_key_in_words(key) + " has a " + value.type_name() + " in place of a number");
    const double number = value.get<double>();
    if (std::abs(number) > largest_spec_number)
        throw Error(spec_key_in_words(key) + " has a number beyond 1e9");
    return number;
}

inline Vec3 spec_vector(const Json& value, const std::string& key) {
    if (!value.is_array() || value.size() < 2 || value.size() > 3)
        throw Error(spec_key_in_words(key) + " takes [x, y] or [x, y, z]");
    return {spec_number(value[0], key), spec_number(value[1], key),
            value.size() == 3 ? spec_number(value[2], key) : 0};
}

/// The keys of a curve's JSON file. Every function throws Error, naming the key, for a value of the wrong
/// kind.
class SpecFields {
public:
    /// Takes the file's bytes, however an editor saved them. Unknown and repeated keys are refused.
    explicit SpecFields(std::string_view bytes) : object_(parsed_spec(clean_text(bytes))) {
        if (!object_.is_object())
            throw Error(R"(a spec is a JSON object, such as {"points": [[0, 0], [10, 5], [20, 0]]})");
    }

    [[nodiscard]] bool has(const std::string& key) const { return object_.contains(key); }

    std::optional<double> number(const std::string& key) {
        return has(key) ? std::optional(spec_number(take(key), key)) : std::nullopt;
    }

    std::optional<std::string> text(const std::string& key) {
        if (!has(key)) return std::nullopt;
        if (!take(key).is_string()) throw Error(spec_key_in_words(key) + " takes a name in quotes");
        return take(key).get<std::string>();
    }

    bool flag(const std::string& key) {
        if (has(key) && !take(key).is_boolean()) throw Error(spec_key_in_words(key) + " takes true or false");
        return has(key) && take(key).get<bool>();
    }

    /// Two numbers are a vector in the XY plane.
    std::optional<Vec3> vector(const std::string& key) {
        return has(key) ? std::optional(required_vector(key)) : std::nullopt;
    }
    Vec3 required_vector(const std::string& key) { return spec_vector(take(key), key); }
    /// These are empty if the key is absent.
    std::vector<double> numbers(const std::string& key) { return list(key, spec_number); }
    std::vector<Vec3> vectors(const std::string& key) { return list(key, spec_vector); }

    /// The keys whose values nobody has asked for.
    [[nodiscard]] std::vector<std::string> unused() const {
        std::vector<std::string> keys;
        for (const auto& item : object_.items())
            if (!used_.contains(item.key())) keys.push_back(item.key());
        return keys;
    }

private:
    const Json& take(const std::string& key) {
        if (!has(key)) throw Error(spec_key_in_words(key) + " is missing");
        used_.insert(key);
        return object_.at(key);
    }

    template <class Item>
    std::vector<Item> list(const std::string& key, Item (*read)(const Json&, const std::string&)) {
        if (!has(key)) return {};
        const Json& given = take(key);
        if (!given.is_array() || given.empty())
            throw Error(spec_key_in_words(key) + " takes a list that is not empty");
        std::vector<Item> items;
        for (const Json& item : given) items.push_back(read(item, key));
        return items;
    }

    Json object_;
    std::set<std::string> used_;
};

}  // namespace hodo::cli
