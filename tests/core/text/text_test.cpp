#include "core/text/text.hpp"

#include <doctest/doctest.h>
#include <hodo/error.hpp>

namespace {

std::string utf16_bytes(std::u16string_view text, bool big_endian) {
    std::string bytes;
    for (const char16_t unit : text)
        for (const bool high : {big_endian, !big_endian}) bytes += static_cast<char>(high ? unit >> 8 : unit);
    return bytes;
}

}  // namespace

TEST_CASE("a settings file reads the same however it was saved") {
    const std::string clean = "a = 1\n# \xC3\xA9\nb = 2\n";
    CHECK(hodo::clean_text(clean) == clean);
    CHECK(hodo::clean_text("\xEF\xBB\xBF" + clean) == clean);
    CHECK(hodo::clean_text("a = 1\r\n# \xE9\rb\xA0=\xC2\xA0"
                           "2\n") == clean);
    CHECK(hodo::clean_text(clean + "\x1A" + std::string(100, '\0')) == clean);
    for (const bool big_endian : {false, true}) {
        const std::u16string text = u"a = 1\r\n# \u00E9\r\nb = 2\r\n";
        CHECK(hodo::clean_text(utf16_bytes(text, big_endian)) == clean);
        CHECK(hodo::clean_text(utf16_bytes(u"\uFEFF" + text, big_endian)) == clean);
        CHECK(hodo::clean_text(utf16_bytes(u"\uFEFF\U0001F527", big_endian)) == "\xF0\x9F\x94\xA7");
    }
    CHECK(hodo::clean_text("").empty());
}

TEST_CASE("bytes that are no text are refused as a settings file") {
    CHECK_THROWS_AS(hodo::clean_text(std::string("PK\3\4\0\0\0\0name", 12)), hodo::Error);
}

TEST_CASE("text from a file cannot steer the terminal") {
    CHECK(hodo::printable("a\x1B[2J\n\xFF") == "a\\x1B[2J\\x0A\\xFF");
    CHECK(hodo::printable("\xC2\x9B") == "\\xC2\\x9B");
    CHECK(hodo::printable("fr\xC3\xA4se") == "fr\xC3\xA4se");
    CHECK(hodo::printable("fr\xC3\xA4se", 3) == "fr...");
}
