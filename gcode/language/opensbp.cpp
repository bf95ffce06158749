// ShopBot's OpenSBP, as FabMo-Engine's runtime/opensbp reads it.
#include <algorithm>
#include <boost/spirit/home/x3.hpp>
#include <cmath>

#include "gcode/language/plain.hpp"

namespace hodo::gcode {
namespace {

/// One line: a command of two characters with its values by position, or any other statement.
struct SbpLine {
    std::string code;  ///< in upper case, without the comment and the blanks at its ends
    std::string_view comment;
    std::string command;
    std::vector<std::string_view> fields;  ///< without blanks; they refer to the line's text

    void parse(std::string_view text) {
        namespace x3 = boost::spirit::x3;
        const auto view = [](auto& context) {
            return std::string_view(x3::_attr(context).begin(), x3::_attr(context).size());
        };
        const auto set_command = [&](auto& context) { command = upper_case(view(context)); };
        const auto add_field = [&](auto& context) { fields.push_back(trimmed_blanks(view(context))); };
        const auto blank = x3::lit(' ') | x3::lit('\t');
        const auto character =
            x3::char_('A', 'Z') | x3::char_('a', 'z') | x3::char_('0', '9') | x3::char_('#');
        const auto field = x3::raw[*(x3::char_ - ',')][add_field];
        const auto grammar = x3::raw[character >> character][set_command] >>
                             (x3::eoi | (((*blank >> ',') | blank) >> field % ','));

        const std::size_t mark = std::min(text.find('\''), text.size());
        comment = text.substr(mark);
        const std::string_view statement = trimmed_blanks(text.substr(0, mark));
        code = upper_case(statement);
        fields.clear();
        const char* first = statement.data();
        if (!x3::parse(first, first + statement.size(), grammar)) command.clear();
    }

    [[nodiscard]] std::string_view field(std::size_t index) const {
        return index < fields.size() ? fields[index] : "";
    }

    [[nodiscard]] std::optional<double> number(std::size_t index) const {
        double value = 0;
        const std::string_view text = field(index);
        if (text.find_first_not_of("+-.0123456789") != text.npos || !read_number(text, value))
            return std::nullopt;
        return value;
    }

    /// The axes of a move or a jog, in the order of its fields; empty for other lines.
    [[nodiscard]] std::string_view axes() const {
        if (command.empty() || (command[0] != 'M' && command[0] != 'J')) return "";
        constexpr std::string_view letters = "XYZAB";
        if (command[1] >= '2' && command[1] <= '5') return letters.substr(0, command[1] - '0');
        return letters.substr(std::min(letters.find(command[1]), letters.size()), 1);
    }

    /// What the line shows of the unit that the program is meant for.
    [[nodiscard]] LengthUnit unit() const {
        const auto by = [](std::string_view value, std::string_view metric, std::string_view imperial) {
            if (begins_with_upper(value, "MM") || value == metric) return LengthUnit::mm;
            return begins_with_upper(value, "IN") || value == imperial ? LengthUnit::inch
                                                                       : LengthUnit::unknown;
        };
        if (command == "SU") return by(field(0), "1", "0");
        if (command == "VD") return by(field(2), "1", "0");
        if (command == "IF" || code.starts_with("IF%")) {
            std::string packed = code;
            std::erase_if(packed, [](char c) { return c == ' ' || c == '\t'; });
            return packed.starts_with("IF%(25)=") &&
                           packed.substr(std::min<std::size_t>(9, packed.size())) == "THENGOTOUNIT_ERROR"
                       ? by(packed.substr(8, 1), "0", "1")
                       : LengthUnit::unknown;
        }
        const std::string words = code.empty() ? upper_case(comment) : "";
        for (const std::string_view phrase : {"UNITS:", "FILE IN "})
            if (const std::size_t at = words.find(phrase); at != std::string::npos)
                return by(trimmed_blanks(std::string_view(words).substr(at + phrase.size())), "MM", "IN");
        return LengthUnit::unknown;
    }
};

void survey_opensbp(LineSource& source, Survey& survey) {
    SbpLine line;
    bool shows_mm = false, shows_inches = false;
    while (source.next()) {
        line.parse(source.body());
        const LengthUnit unit = line.unit();
        shows_mm |= unit == LengthUnit::mm;
        shows_inches |= unit == LengthUnit::inch;
        if (line.code.empty() && is_signature(line.comment)) read_stamp(line.comment, survey);
        if (const std::size_t mark = line.field(0).find('.');
            !line.axes().empty() && mark != std::string_view::npos)
            survey.style.axis_decimals =
                std::max(survey.style.axis_decimals, static_cast<int>(line.field(0).size() - mark - 1));
        survey.has_arcs |= line.command == "CG";
        if (line.command == "SR") survey.keywords.set(Effect::incremental);
        // ON INPUT arms an interrupt, which may stop any later move anywhere.
        survey.foreign.has_lasting_modes |=
            line.code.starts_with("ON") && line.code.find("INP") != std::string::npos;
    }
    if (shows_mm != shows_inches) survey.first_unit = shows_mm ? LengthUnit::mm : LengthUnit::inch;
}

class SbpReader final : public PlainReader {
public:
    using PlainReader::PlainReader;

private:
    void interpret(std::string_view text, Block& block) override {
        line_.parse(text);
        take_comment(text, line_.comment, line_.code.empty(), block);
        if (line_.code.empty()) return;
        if (dialect_.survey.foreign.has_lasting_modes) obstruct(block, Obstacle::interrupt);
        if (!line_.axes().empty()) {
            read_move(block);
        } else if (line_.command == "CG") {
            read_arc(block);
        } else {
            read_statement(block);
        }
        if (block.kind != Block::Kind::cut) return;
        // FabMo runs a move in Z alone at the Z speed, and any other at the XY speed.
        const Vec3 step = block.path.to - block.path.from;
        const bool is_vertical =
            block.path.shape == Segment::Shape::line && step.head<2>().isZero(0) && step.z() != 0;
        if (is_vertical) obstruct(block, Obstacle::own_speed);
        block.feed_mm_min = 60 * (is_vertical ? z_speed_ : modes_.feed_word) * modes_.mm_per_unit();
        block.feed_is_fixed = true;
    }

    [[nodiscard]] AxisValue value_of(std::size_t field) const {
        if (line_.field(field).empty()) return {};
        const std::optional<double> value = line_.number(field);
        if (!value || modes_.distance == Distance::unknown) return {AxisValue::Form::unknown};
        return {
            modes_.distance == Distance::absolute ? AxisValue::Form::absolute : AxisValue::Form::incremental,
            *value};
    }

    [[nodiscard]] std::size_t fields_given() const {
        std::size_t count = line_.fields.size();
        while (count > 0 && line_.fields[count - 1].empty()) --count;
        return count;
    }

    void read_move(Block& block) {
        const std::string_view axes = line_.axes();
        if (fields_given() == 0 || fields_given() > axes.size()) {
            warn(block, "unreadable_line",
                 {line_.command,
                  " has too many values or none, as a decimal comma can cause; the line is copied and the "
                  "position forgotten"});
            return give_up(block);
        }
        AxisValues end;
        for (std::size_t k = 0; k < axes.size(); ++k) {
            end.at(all_axis_letters.find(axes[k])) = value_of(k);
            if (!line_.field(k).empty() && !line_.number(k) &&
                line_.field(k).find_first_of("&$%") == std::string_view::npos)
                warn(block, "unreadable_line",
                     {"a value is neither a number nor a variable; the line is copied and that axis "
                      "forgotten"});
        }
        if (modes_.distance == Distance::unknown) obstruct(block, Obstacle::unknown_modes);
        move(end, line_.command[0] == 'J', block);
    }

    /// `CG,,endX,endY,I,J,T,dir`. With a diameter, a side or further fields it is a cycle.
    void read_arc(Block& block) {
        const std::optional<double> i = line_.number(3), j = line_.number(4), sense = line_.number(6);
        if (!line_.field(0).empty() || !line_.number(1) || !line_.number(2) || !i || !j ||
            !equals_upper(line_.field(5), "T") || !sense || std::abs(*sense) != 1 || fields_given() > 7 ||
            modes_.distance != Distance::absolute)
            return give_up(block);
        if (modes_.unit_in_doubt) obstruct(block, Obstacle::doubtful_arc);
        move({value_of(1), value_of(2)}, false, block);
        bend(block.path.from + Vec3(*i, *j, 0) * modes_.mm_per_unit(), Plane::xy, *sense > 0, block);
        if (!block.path_known) lose_position();
    }

    void read_statement(Block& block) {
        const std::string& command = line_.command;
        block.stops_before = true;
        if (command == "MS" || command == "VS") {
            constexpr double most_speed = 1e6;
            const auto speed = [&](std::size_t field, double before) {
                return line_.field(field).empty()
                           ? before
                           : std::clamp(line_.number(field).value_or(0), 0.0, most_speed);
            };
            modes_.feed_word = speed(0, modes_.feed_word);
            z_speed_ = speed(1, z_speed_);
        } else if (command == "SA" || command == "SR") {
            modes_.distance = command == "SA" ? Distance::absolute : Distance::incremental;
        } else if (line_.code.starts_with("PAUSE")) {
            // The comment just before it is its prompt, so hodo's own may not go there.
            block.wording.heads_program = true;
            block.untimed = !read_number(std::string_view(line_.code).substr(5), block.dwell_s);
            block.dwell_s = std::max(block.dwell_s, 0.0);
        } else if (command != "TR" && command != "SO" && command != "JS" && line_.code[0] != '&' &&
                   line_.code[0] != '$') {
            give_up(block);
            if (dialect_.uses(Effect::incremental)) modes_.distance = Distance::unknown;
        }
    }

    SbpLine line_;
    double z_speed_ = 0;  // in units a second, like the XY speed, which stands in `feed_word`
};

class SbpPrinter final : public PlainPrinter {
public:
    using PlainPrinter::PlainPrinter;

private:
    void print_move(const NewBlock& block, const Block& cut, bool /*is_last*/) override {
        const Segment& path = block.path;
        const PrintedPoint end = printed_point(path.to);
        if (path.shape == Segment::Shape::arc) {
            text_ += "CG, ";
            const Vec3 centre = path.centre - path.from;
            for (const Nanos value : {end[0], end[1], printed_length(centre.x()), printed_length(centre.y())})
                field(value);
            text_ += path.sweep_rad < 0 ? ",T,1" : ",T,-1";
            return;
        }
        const bool is_relative = modes_.distance == Distance::incremental;
        const bool has_z = end[2] != position_[2] ||
                           (begins_with_upper(trimmed_blanks(cut.body()), "M3") && modes_.knows(2));
        text_ += has_z ? "M3" : "M2";
        for (int axis = 0; axis < (has_z ? 3 : 2); ++axis) {
            if (is_relative || modes_.knows(axis)) {
                field(is_relative ? end[axis] - position_[axis] : end[axis]);
            } else {
                text_ += ',';
            }
        }
    }

    void field(Nanos value) {
        text_ += ',';
        append_number(text_, value, {.point = false});
    }
};

}  // namespace

constinit const Syntax opensbp_syntax{
    .name = "ShopBot's OpenSBP",
    .controller = "shopbot",
    .survey = survey_opensbp,
    .reader = [](const Dialect& dialect, Warnings& warnings) -> std::unique_ptr<BlockReader> {
        return std::make_unique<SbpReader>(dialect, warnings);
    },
    .reader_at = [](const Dialect& dialect, Run run, const Modes& modes) -> std::unique_ptr<BlockReader> {
        return std::make_unique<SbpReader>(dialect, run, modes);
    },
    .print = [](const Dialect& dialect, Run run, std::span<const NewBlock> blocks, int decimals,
                PrintedRun& printed) { SbpPrinter(dialect, run, decimals, printed).print(blocks); },
    .comment = [](const Dialect&, std::string words) { return words.insert(0, "'"); },
    .encoder = [](const Survey&) { return std::unique_ptr<Encoder>(); }};

}  // namespace hodo::gcode
