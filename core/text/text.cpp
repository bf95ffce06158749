#include "core/text/text.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

namespace hodo {
namespace {

constexpr char32_t byte_order_mark = 0xFEFF;
constexpr char32_t control_z = 0x1A;

struct Utf8Character {
    char32_t code;
    std::size_t bytes;
    bool valid;
};

constexpr bool is_surrogate(char32_t code) {
    return code >= 0xD800 && code < 0xE000;
}

/// The first character of a text that is not empty (RFC 3629), or else its first byte.
Utf8Character first_character(std::string_view text) {
    const auto lead = static_cast<unsigned char>(text.front());
    const Utf8Character lone{lead, 1, lead < 0x80};
    if (lead < 0xC2 || lead > 0xF4) return lone;
    const std::size_t bytes = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    if (text.size() < bytes) return lone;
    char32_t code = lead & (0x7FU >> bytes);
    for (const char byte : text.substr(1, bytes - 1)) {
        if ((byte & 0xC0) != 0x80) return lone;
        code = code << 6 | (byte & 0x3F);
    }
    constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
    if (code < smallest[bytes] || code > 0x10FFFF || is_surrogate(code)) return lone;
    return {code, bytes, true};
}

void append_as_utf8(char32_t code, std::string& out) {
    const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr std::array<char32_t, 4> lead{0, 0xC0, 0xE0, 0xF0};
    out += static_cast<char>(lead[more] | code >> (6 * more));
    for (int k = more - 1; k >= 0; --k) out += static_cast<char>(0x80 | (code >> (6 * k) & 0x3F));
}

/// A decoder for the bytes, if they are UTF-16.
std::optional<Utf16Decoder> decoder_for(std::string_view bytes) {
    // Without a mark, UTF-16 shows as ASCII with every other byte zero. Padding zeroes both of a pair.
    std::array<std::size_t, 2> lone_zeros{};
    std::size_t pairs = 0;
    for (std::size_t k = 0; k + 1 < bytes.size(); k += 2) {
        if (bytes[k] == 0 && bytes[k + 1] == 0) continue;
        ++pairs;
        for (const std::size_t side : {0, 1}) lone_zeros[side] += bytes[k + side] == 0 ? 1 : 0;
    }
    if (bytes.starts_with("\xFF\xFE") || 2 * lone_zeros[1] > pairs) return Utf16Decoder{.big_endian = false};
    if (bytes.starts_with("\xFE\xFF") || 2 * lone_zeros[0] > pairs) return Utf16Decoder{.big_endian = true};
    return std::nullopt;
}

std::u32string characters_of(std::string_view bytes) {
    std::string utf8;
    if (auto decoder = decoder_for(bytes)) {
        decoder->append(bytes, utf8);
        bytes = utf8;
    }
    std::u32string codes;
    while (!bytes.empty()) {
        const Utf8Character character = first_character(bytes);
        codes += character.code;
        bytes.remove_prefix(character.bytes);
    }
    return codes;
}

constexpr bool is_typographic_space(char32_t code) {
    return code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x3000;
}

/// Codes that steer a terminal, or that reorder the text around them.
constexpr bool steers_terminal(char32_t code) {
    return code < 0x20 || (code >= 0x7F && code < 0xA0) || (code >= 0x2028 && code <= 0x202E) ||
           (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

void Utf16Decoder::append(std::string_view bytes, std::string& utf8) {
    constexpr char32_t replacement = 0xFFFD;
    const std::size_t high = big_endian ? 0 : 1;
    for (std::size_t k = 0; k + 1 < bytes.size(); k += 2) {
        const char32_t unit = static_cast<unsigned char>(bytes[k + high]) << 8 |
                              static_cast<unsigned char>(bytes[k + 1 - high]);
        const char32_t first_half = std::exchange(high_surrogate, (unit & 0xFC00) == 0xD800 ? unit : 0);
        if (first_half != 0 && (unit & 0xFC00) == 0xDC00) {
            append_as_utf8(0x10000 + ((first_half & 0x3FF) << 10 | (unit & 0x3FF)), utf8);
            continue;
        }
        if (first_half != 0) append_as_utf8(replacement, utf8);
        if (high_surrogate == 0) append_as_utf8(is_surrogate(unit) ? replacement : unit, utf8);
    }
    if (bytes.size() % 2 != 0 && bytes.back() != 0 && bytes.back() != '\x1A')
        append_as_utf8(replacement, utf8);
}

std::string clean_text(std::string_view bytes) {
    std::u32string codes = characters_of(bytes);
    const std::u32string padding{0, control_z, U'\r', U'\n', U' '};
    const std::size_t tail = codes.find_last_not_of(padding) + 1;
    const std::size_t head = std::min(codes.find_first_not_of(char32_t{0}), tail);

    std::string text;
    for (std::size_t k = head; k < codes.size(); ++k) {
        const char32_t code = codes[k];
        if (code == 0 && k < tail) throw Error("this is not a text file; save it as plain text");
        if (code == 0 || code == control_z || code == byte_order_mark || code == 0x200B) continue;
        if (code == U'\n' && k > 0 && codes[k - 1] == U'\r') continue;
        append_as_utf8(code == U'\r' ? U'\n' : is_typographic_space(code) ? U' ' : code, text);
    }
    return text;
}

std::string printable(std::string_view text, std::size_t max_bytes) {
    constexpr std::string_view hex = "0123456789ABCDEF";
    std::string shown;
    for (std::size_t at = 0; at < text.size();) {
        const Utf8Character character = first_character(text.substr(at));
        if (at + character.bytes > max_bytes) return shown + "...";
        const std::string_view bytes = text.substr(at, character.bytes);
        at += character.bytes;
        if (character.code == U'\t') {
            shown += ' ';
        } else if (character.valid && !steers_terminal(character.code)) {
            shown += bytes;
        } else {
            for (const char byte : bytes) shown += {'\\', 'x', hex[byte >> 4 & 15], hex[byte & 15]};
        }
    }
    return shown;
}

}  // namespace hodo
