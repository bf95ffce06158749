#include "gcode/source/codecs.hpp"

#include <algorithm>
#include <boost/beast/zlib/deflate_stream.hpp>
#include <boost/beast/zlib/inflate_stream.hpp>
#include <cstdint>
#include <vector>

namespace hodo::gcode {
namespace {

namespace zlib = boost::beast::zlib;

constexpr int length_bits = 4;
constexpr std::size_t longest_copy = 1U << length_bits;

unsigned byte_at(std::string_view bytes, std::size_t index) {
    return static_cast<unsigned char>(bytes[index]);
}

/// RFC 1950, section 8.2, as it is stored.
std::string adler32_of(std::string_view bytes) {
    constexpr std::uint32_t prime = 65'521;
    std::uint32_t low = 1, high = 0;
    for (const unsigned char byte : bytes) {
        low = (low + byte) % prime;
        high = (high + low) % prime;
    }
    return {static_cast<char>(high >> 8), static_cast<char>(high), static_cast<char>(low >> 8),
            static_cast<char>(low)};
}

// MeatPack's commands follow two bytes of 255.
enum MeatPackCommand : unsigned char {
    spaces_on = 246,
    spaces_off = 247,
    reset_all = 249,
    packing_off = 250,
    packing_on = 251
};
constexpr unsigned signal_byte = 255;
/// By their half bytes. The half byte after these says that a whole one follows.
constexpr std::string_view packed_with_spaces = "0123456789. \nGX",
                           packed_without_spaces = "0123456789.E\nGX";
constexpr unsigned whole_byte = 15, packed_line_end = 12;

}  // namespace

std::string heatshrink_encode(std::string_view plain, int window_bits) {
    std::string packed;
    std::uint32_t bits = 0;
    int count = 0;
    const auto put = [&](std::size_t value, int size) {
        bits = bits << size | static_cast<std::uint32_t>(value);
        for (count += size; count >= 8; count -= 8) packed += static_cast<char>(bits >> (count - 8));
    };
    // The earlier places of each pair of bytes are chained, nearest first. More tries gain under a
    // thousandth.
    constexpr int most_tries = 48;
    const std::size_t window = std::size_t{1} << window_bits, none = plain.size();
    std::vector<std::size_t> nearest(1U << 16, none), earlier(plain.size(), none);
    for (std::size_t at = 0, chained = 0; at < plain.size();) {
        for (; chained <= at && chained + 1 < plain.size(); ++chained) {
            std::size_t& head = nearest[byte_at(plain, chained) << 8 | byte_at(plain, chained + 1)];
            earlier[chained] = head;
            head = chained;
        }
        const std::string_view wanted = plain.substr(at, longest_copy);
        std::size_t best_length = 1, best_from = none, from = earlier[at];
        for (int tries = 0;
             tries < most_tries && from != none && at - from < window && best_length < wanted.size();
             ++tries, from = earlier[from]) {
            const auto length = static_cast<std::size_t>(
                std::mismatch(wanted.begin(), wanted.end(), plain.data() + from).first - wanted.begin());
            if (length > best_length) best_length = length, best_from = from;
        }
        if (best_from == none) {
            put(256 + byte_at(plain, at), 9);
        } else {
            put((at - best_from - 1) << length_bits | (best_length - 1), 1 + window_bits + length_bits);
        }
        at += best_length;
    }
    if (count > 0) put(0, 8 - count);
    return packed;
}

std::optional<std::string> heatshrink_decode(std::string_view packed, int window_bits, std::size_t size) {
    std::string plain;
    std::size_t at = 0;
    std::uint32_t bits = 0;
    int count = 0;
    const auto get = [&](int wanted) {
        for (; count < wanted; count += 8, ++at)
            bits = bits << 8 | (at < packed.size() ? byte_at(packed, at) : 0);
        count -= wanted;
        return bits >> count & ((1U << wanted) - 1);
    };
    while (plain.size() < size && at <= packed.size()) {
        if (get(1) != 0) {
            plain += static_cast<char>(get(8));
            continue;
        }
        const std::size_t distance = get(window_bits) + 1;
        // The window starts as zeros.
        for (std::uint32_t length = get(length_bits) + 1; length > 0; --length)
            plain += distance <= plain.size() ? plain[plain.size() - distance] : '\0';
    }
    if (plain.size() != size || at != packed.size()) return std::nullopt;
    return plain;
}

std::string zlib_encode(std::string_view plain) {
    zlib::deflate_stream stream;
    std::string packed(stream.upper_bound(plain.size()), '\0');
    zlib::z_params io{.next_in = plain.data(),
                      .avail_in = plain.size(),
                      .next_out = packed.data(),
                      .avail_out = packed.size()};
    boost::beast::error_code ended;
    stream.write(io, zlib::Flush::finish, ended);
    packed.resize(io.total_out);
    return "\x78\x9C" + packed + adler32_of(plain);
}

std::optional<std::string> zlib_decode(std::string_view packed, std::size_t size) {
    constexpr std::size_t header_bytes = 2, check_bytes = 4;
    constexpr unsigned deflate_method = 8, has_dictionary = 0x20;
    if (packed.size() < header_bytes + check_bytes || (byte_at(packed, 0) & 15) != deflate_method ||
        (byte_at(packed, 1) & has_dictionary) != 0)
        return std::nullopt;
    // One byte to spare shows data that is longer than it says.
    std::string plain(size + 1, '\0');
    zlib::z_params io{.next_in = packed.data() + header_bytes,
                      .avail_in = packed.size() - header_bytes,
                      .next_out = plain.data(),
                      .avail_out = plain.size()};
    zlib::inflate_stream stream;
    boost::beast::error_code outcome;
    stream.write(io, zlib::Flush::finish, outcome);
    plain.resize(size);
    if (outcome != zlib::error::end_of_stream || io.total_out != size || !packed.ends_with(adler32_of(plain)))
        return std::nullopt;
    return plain;
}

std::string meatpack_encode(std::string_view text) {
    std::string packed;
    const auto command = [&](MeatPackCommand which) {
        packed.append(2, static_cast<char>(signal_byte)) += static_cast<char>(which);
    };
    command(packing_on);
    command(spaces_off);
    bool is_packing = true;
    while (!text.empty()) {
        const std::string_view line = text.substr(0, std::min(text.find('\n'), text.size() - 1) + 1);
        text.remove_prefix(line.size());
        // Packing would lengthen a comment, and could turn a byte of 255 into a command.
        const bool packs =
            line[0] != ';' && line.ends_with('\n') && line.find(static_cast<char>(signal_byte)) == line.npos;
        if (packs != is_packing) command(packs ? packing_on : packing_off);
        is_packing = packs;
        if (!packs) packed += line;
        for (std::size_t at = 0; packs && at < line.size(); at += 2) {
            const std::string_view pair = line.substr(at, 2);
            const auto half = [&](char c) {
                return static_cast<unsigned>(
                    std::min<std::size_t>(packed_without_spaces.find(c), whole_byte));
            };
            packed += static_cast<char>(half(pair.front()) | half(pair.back()) << 4);
            for (const char c : pair)
                if (half(c) == whole_byte) packed += c;
        }
    }
    return packed;
}

std::optional<std::string> meatpack_decode(std::string_view packed) {
    std::string text;
    text.reserve(2 * packed.size());
    std::string_view table = packed_with_spaces;
    bool is_packing = false;
    for (std::size_t at = 0; at < packed.size();) {
        const unsigned byte = byte_at(packed, at++);
        if (byte == signal_byte && at < packed.size() && byte_at(packed, at) == signal_byte) {
            if (at + 1 == packed.size()) return std::nullopt;
            const unsigned command = byte_at(packed, at + 1);
            at += 2;
            is_packing =
                command == packing_on || (is_packing && command != packing_off && command != reset_all);
            if (command == spaces_off) table = packed_without_spaces;
            if (command == spaces_on || command == reset_all) table = packed_with_spaces;
        } else if (!is_packing) {
            text += static_cast<char>(byte);
        } else {
            for (const unsigned half : {byte & 15, byte >> 4}) {
                if (half == whole_byte && at == packed.size()) return std::nullopt;
                text += half == whole_byte ? packed[at++] : table[half];
                if (half == packed_line_end) break;  // What follows it in its byte is padding.
            }
        }
    }
    // No text holds this, and it could not be packed again.
    if (text.find("\xFF\xFF") != std::string::npos) return std::nullopt;
    return text;
}

}  // namespace hodo::gcode
