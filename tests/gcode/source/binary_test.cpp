#include <doctest/doctest.h>

#include "gcode/source/binary.hpp"
#include "gcode/source/codecs.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/programs.hpp"

using namespace hodo;
using namespace std::string_literals;

namespace {

std::string binary_file(const std::string& text, std::uint16_t compression, std::uint16_t encoding,
                        bool has_checksums = true) {
    std::string bytes = "GCDE\1\0\0\0"s + (has_checksums ? '\1' : '\0') + '\0';
    gcode::append_binary_block(
        {.has_checksums = has_checksums, .compression = compression, .encoding = encoding}, text, bytes);
    return bytes;
}

std::string text_in(const std::string& file) {
    std::string text;
    for (const gcode::Block& block : test::Program(file).blocks) text += block.text;
    return text;
}

}  // namespace

TEST_CASE("the decoders read data that was packed by hand from the format's description") {
    // A literal `a`, then a copy of 4 from 1 back: 1 01100001, 0 000000000000 0011.
    CHECK(gcode::heatshrink_decode("\xB0\x80\x00\xC0"s, 12, 5) == "aaaaa");
    CHECK_FALSE(gcode::heatshrink_decode("\xB0\x80\x00\xC0"s, 12, 4));
    CHECK_FALSE(gcode::heatshrink_decode("\xB0\x80\x00\xC0"s, 12, 6));
    // Packing on and spaces off, then the pairs `G1`, `X2`, `Y` with `.`, `5E`, and `1` with the line's end.
    CHECK(gcode::meatpack_decode("\xFF\xFF\xFB\xFF\xFF\xF7\x1D\x2E\xAFY\xB5\xC1") == "G1X2Y.5E1\n");
    CHECK_FALSE(gcode::meatpack_decode("\xFF\xFF\xFB\xAF"));
    // One stored block with `abc`, and its Adler-32.
    const std::string stored = "\x78\x01\x01\x03\x00\xFC\xFF"s + "abc" + "\x02\x4D\x01\x27";
    CHECK(gcode::zlib_decode(stored, 3) == "abc");
    CHECK_FALSE(gcode::zlib_decode(stored, 2));
}

TEST_CASE("any text comes back from each way of packing it") {
    for (std::uint64_t seed = 0; seed < 24; ++seed) {
        CAPTURE(seed);
        test::Dice dice(seed);
        std::string text = "G21\n";
        for (int lines = dice.below(2000); lines > 0; --lines)
            text += dice.pick({"G1X", "G1 Y", ";caf\xC3\xA9 \xFF", "M104 S", "G1E."}) +
                    std::to_string(dice.below(dice.pick({3, 999}))) + dice.pick({"\n", "\n", "\r\n", "\n\n"});
        if (dice.one_in(2)) text += "M84";
        CHECK(text_in(binary_file(text, seed % 4, seed % 3, seed % 5 != 0)) == text);
    }
    const std::string same = test::repeated("G1X1.5Y2E.03\n", 1000);
    CHECK(binary_file(same, 3, 2).size() < same.size() / 8);
}

TEST_CASE("damaged binary G-code is refused, and the fault is named") {
    const std::string text = test::repeated("G1X1Y2\n", 50), sound = binary_file(text, 3, 2);
    const auto with = [](std::string file, std::size_t at, char byte) {
        return file.replace(at, 1, 1, byte);
    };
    const auto refused = [](const std::string& file, const char* words) {
        CHECK_THROWS_WITH_AS(text_in(file), doctest::Contains(words), Error);
    };
    refused(with(sound, 4, 2), "version 2");
    refused(with(sound, 8, 7), "kind of checksum");
    refused(with(sound, 26, 0x55), "wrong checksum");
    refused(with(sound, 12, 9), "unknown compression");
    refused(with(sound, 17, 0x70), "states a size of over");
    refused(with(binary_file(text, 3, 2, false), 15, 0x10), "does not unpack");
    refused(with(binary_file(text, 1, 0, false), 14, 0x10), "does not unpack");
    refused(with(binary_file(text, 0, 0, false), 10, 4), "no block of G-code");
    refused(sound + binary_file(text, 2, 2).substr(10), "packed otherwise");
    for (std::size_t size = 11; size < sound.size(); ++size) refused(sound.substr(0, size), "cut off");
}
