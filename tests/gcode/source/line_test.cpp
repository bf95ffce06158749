// Files as people really save them, and files that are wrong.
#include <doctest/doctest.h>

#include <cstdlib>
#include <random>

#include "gcode/source/limits.hpp"
#include "gcode/source/line.hpp"
#include "gcode/write/numbers.hpp"
#include "tests/support/programs.hpp"

using namespace hodo;

namespace {

std::string with_replaced(std::string text, std::string_view from, std::string_view to) {
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
        text.replace(at, from.size(), to);
    return text;
}

std::string as_utf16(std::u16string_view text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text) {
        bytes += static_cast<char>(big_endian ? unit >> 8 : unit & 0xFF);
        bytes += static_cast<char>(big_endian ? unit & 0xFF : unit >> 8);
    }
    return bytes;
}

std::string refusal_of(const std::string& text) {
    try {
        const test::Program program(text);
    } catch (const Error& error) {
        return std::to_string(error.line()) + ": " + error.what();
    }
    return "accepted";
}

}  // namespace

TEST_CASE("a word's number is read as strtod reads it, and printed back as it was") {
    std::mt19937_64 random(7);
    for (int k = 0; k < 20000; ++k) {
        const auto nanos =
            static_cast<gcode::Nanos>(random() % 2'000'000'000'000'000) - 1'000'000'000'000'000;
        std::string text;
        gcode::append_number(text, nanos / gcode::step_of(k % 10) * gcode::step_of(k % 10),
                             {true, k % 3 == 0});
        double value = 0;
        REQUIRE(gcode::read_number(text, value));
        REQUIRE(value == std::strtod(text.c_str(), nullptr));
        REQUIRE(gcode::nanos_of(value) == nanos / gcode::step_of(k % 10) * gcode::step_of(k % 10));
    }
}

TEST_CASE("X1E5 is two words, and spaces inside a number do not count") {
    gcode::Line line;
    line.parse("n7 g01X1E5 y - 1 0 . 5 Z+.25 (note)", 1);
    CHECK(line.words().size() == 6);
    CHECK(line.word('X').value == 1);
    CHECK(line.word('E').value == 5);
    CHECK(line.word('Y').value == -10.5);
    CHECK(line.word('Z').value == 0.25);
    CHECK(line.comment == "(note)");
    CHECK(line.marks == 0);
}

TEST_CASE("parentheses after a name or an equals sign are no comment") {
    gcode::Line line;
    line.parse("G1 X=R1*(R2+3) Y=2.5 MSG(\"a;b)\") ; note", 1);
    CHECK(line.word('X').form == gcode::Word::Form::symbolic);
    CHECK(line.word('Y').value == 2.5);
    CHECK(line.names().front().value == "(\"a;b)\")");
    CHECK(line.comment_count == 1);
    CHECK(line.comment == "; note");
}

TEST_CASE("every ordinary way of saving a program gives the same path and keeps its bytes") {
    const std::string clean = test::after_preamble("(note) | G1 X1.5 Y-0.5 | G2 X3.5 I1 J0 | G1 Z-1 | M2");
    const std::vector<gcode::Block> expected = test::Program(clean).cuts();
    std::string lower = clean;
    for (char& c : lower) c = static_cast<char>(c >= 'A' && c <= 'Z' ? c + 32 : c);
    for (const std::string& text :
         {lower, with_replaced(clean, "\n", "\r\n"), with_replaced(clean, "\n", "\r"),
          with_replaced(clean, "0\n", "0\r\n"), with_replaced(clean, "\n", "\n \n"),
          clean.substr(0, clean.size() - 1), clean + "\x1A", clean + std::string(600, '\0'),
          std::string(30, '\0') + clean, with_replaced(clean, " ", "\t"), with_replaced(clean, " ", ""),
          with_replaced(clean, " ", "\xC2\xA0"), with_replaced(clean, " ", "\xA0"),
          with_replaced(clean, "X", "X "), with_replaced(clean, "G1 ", "G01 "),
          with_replaced(clean, "X1.5 Y-0.5", "X+1.50 Y-.5"),
          with_replaced(clean, "note", "Fr\xE4se \x96 \x83\x5C\x95\x5C"),
          "Bracket, rev. 2 (G1 steel)\n%\n" + clean + "%\n"}) {
        CAPTURE(text);
        const test::Program program(text);
        CHECK(program.warnings.empty());
        std::string joined;
        for (const gcode::Block& block : program.blocks) joined += block.text;
        CHECK(joined == text);
        const std::vector<gcode::Block> cuts = program.cuts();
        REQUIRE(cuts.size() == expected.size());
        for (std::size_t k = 0; k < cuts.size(); ++k) {
            CHECK(cuts[k].is_fittable());
            CHECK(cuts[k].path.point_at(0.3) == expected[k].path.point_at(0.3));
        }
    }
}

TEST_CASE("UTF-16 becomes UTF-8, with or without its mark") {
    for (const bool big_endian : {false, true}) {
        for (const std::u16string mark : {u"\uFEFF", u""}) {
            const test::Program program(
                as_utf16(mark + u"G21 G0 X1 Y2 Z3\r\n(\u00E4 \U0001F527)\r\nG1 X4 F9", big_endian));
            REQUIRE(program.blocks.size() == 3);
            CHECK(program.blocks[0].text == "G21 G0 X1 Y2 Z3\r\n");
            CHECK(program.blocks[1].text == "(\xC3\xA4 \xF0\x9F\x94\xA7)\r\n");
            CHECK(program.last().path.to == Vec3(4, 2, 3));
        }
    }
}

TEST_CASE("a CRLF is one line end wherever the reading buffer ends") {
    for (int shift = 0; shift < 7; ++shift) {
        std::string text = "G21" + std::string(shift, ' ') + "\r\n";
        for (int k = 0; k < 10'000; ++k) text += "G0 X1\r\n";
        CHECK(test::Program(text).blocks.size() == 10'001);
    }
}

TEST_CASE("a faulty line names its cause, is not fitted, and leaves the position unknown") {
    const std::vector<std::pair<std::string, std::string>> faults{{"G1 X1,5 Y2,5", "decimal comma"},
                                                                  {"G1 X\xE2\x88\x92"
                                                                   "5",
                                                                   "typographic"},
                                                                  {"G1 Y1 X\x96"
                                                                   "5",
                                                                   "typographic"},
                                                                  {"G1 X5 (oops", "not closed"},
                                                                  {"(a (b) c)", "nested"},
                                                                  {"G1 X1 X2", "X is repeated"},
                                                                  {"G1 X1 Y", "Y has no value"},
                                                                  {"G1 X1e-3", "exponent"},
                                                                  {"G1 X1.2.3", "two decimal points"},
                                                                  {std::string("G1 X1\0 5", 8), "no G-code"},
                                                                  {"G2 X10 R2", "too short"},
                                                                  {"G2 X0 Y0 R2", "where it starts"},
                                                                  {"G2 X10 I2", "radii differ"},
                                                                  {"G2 X10", "no centre"},
                                                                  {"G47 X1", "G47 is not understood"},
                                                                  {"M428", "M428 is not understood"}};
    for (const auto& fault : faults) {
        CAPTURE(fault.first);
        const test::Program program(test::after_preamble(fault.first + " | G1 X7 Y7"));
        CHECK(program.warned(fault.second) == 4);
        CHECK_FALSE(program.blocks[3].is_fittable());
        CHECK(program.last().obstacle == gcode::Obstacle::unknown_position);
    }
}

TEST_CASE("a mode after a fault on its line is not trusted either way") {
    CHECK(test::Program(test::after_preamble("G1 X1,5 G91 | G1 X1")).last().after.distance ==
          gcode::Distance::unknown);
}

TEST_CASE("repeated warnings are counted, and their number is bounded") {
    std::string text = test::after_preamble("G1 X1,5 | G1 X2,5 | G1 X3,5");
    CHECK(test::Program(text).warnings.size() == 1);
    CHECK(test::Program(text).warnings[0].count == 3);
    for (int code = 200; code < 900; ++code) text += "M" + std::to_string(code) + "\n";
    CHECK(test::Program(text).warnings.size() < 50);
}

TEST_CASE("a program that opens with % and breaks off is noticed, and its last line is not fitted") {
    const test::Program broken("%\n" + test::after_preamble("X1.25") + "X2.");
    CHECK(broken.warned("breaks off") == 6);
    CHECK(broken.last().obstacle == gcode::Obstacle::cut_short);
    CHECK(test::Program("%\n" + test::after_preamble("X1 | M30")).warnings.empty());
    CHECK(test::Program("%\n" + test::after_preamble("X1 | N40%")).warnings.empty());
}

TEST_CASE("what is no program, or beyond a limit, is refused in a sentence") {
    const std::vector<std::pair<std::string, std::string>> refusals{
        {"", "empty"},
        {" \r\n\n", "empty"},
        {"\xEF\xBB\xBF", "empty"},
        {"GCDE\x01", "binary G-code"},
        {"PK\x03\x04", "archive"},
        {"\x1F\x8B\x08", "archive"},
        {"\x89PNG\r\n", "picture"},
        {"\xFF\xD8\xFF\xE0", "picture"},
        {"solid cube\n", "model"},
        {"\x7F"
         "ELF\x02\x01\x01\x03\x04",
         "binary file"},
        {"Dear all,\nthe part is late.\n", "no G-code"},
        {"G21\n(" + std::string(gcode::max_line_bytes, 'a') + ")\n", "2: the line is longer"},
        {"G21\nG1 X" + std::string(5000, '[') + "1\n", "2: brackets are nested"},
        {"G21\nG1 X" + std::string(400, '9') + "\n", "2: X is beyond"},
        {test::after_preamble("G2 X0 Y0 I1 P1000000"), "4: the arc makes more than"}};
    for (const auto& refusal : refusals) {
        CAPTURE(refusal.second);
        CHECK(refusal_of(refusal.first).find(refusal.second) != std::string::npos);
    }
}
