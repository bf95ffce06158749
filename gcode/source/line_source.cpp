#include "gcode/source/line_source.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <array>
#include <utility>

#include "gcode/source/limits.hpp"

namespace hodo::gcode {
namespace {

constexpr std::size_t chunk_bytes = 1 << 16;

void refuse_known_formats(std::string_view head) {
    struct Format {
        std::string_view magic;
        std::string_view sentence;
    };
    constexpr std::string_view archive = "this is an archive, not G-code; unpack it first";
    constexpr std::string_view picture = "this is a picture, not G-code";
    constexpr std::string_view model = "this is a drawing or model, not G-code; run it through CAM first";
    constexpr std::string_view utf32 = "this text is in UTF-32; save it as UTF-8";
    static constexpr std::array<Format, 18> formats{{
        {"PK\x03\x04", archive},
        {"\x1F\x8B", archive},
        {"7z\xBC\xAF", archive},
        {"Rar!", archive},
        {"\xFD\x37zXZ", archive},
        {"BZh9", archive},
        {"\x28\xB5\x2F\xFD", archive},
        {"\x89PNG", picture},
        {"\xFF\xD8\xFF", picture},
        {"GIF8", picture},
        {"%PDF-", "this is a PDF document, not G-code"},
        {"{\\rtf", "this is rich text; save it as plain text"},
        {"solid ", model},
        {"ISO-10303", model},
        {"<?xml", model},
        {"<svg", model},
        {{"\xFF\xFE\0\0", 4}, utf32},
        {{"\0\0\xFE\xFF", 4}, utf32},
    }};
    for (const Format& format : formats)
        if (head.starts_with(format.magic)) throw Error(std::string(format.sentence));
    if (head.size() > 262 && head.substr(257, 5) == "ustar") throw Error(std::string(archive));
}

/// Without a mark, UTF-16 shows by a zero in nearly every second byte and in none of the others.
bool has_zeros_at(std::string_view head, std::size_t parity) {
    std::array<std::size_t, 2> zeros{};
    for (std::size_t i = 0; i < head.size(); ++i) zeros[i % 2] += static_cast<std::size_t>(head[i] == 0);
    return head.size() >= 8 && 5 * zeros[parity] > 2 * head.size() && 50 * zeros[1 - parity] < head.size();
}

bool looks_binary(std::string_view head) {
    // Tape leaders and padded files have zeros at their ends.
    constexpr std::string_view padding("\0\x1A", 2);
    head.remove_prefix(std::min(head.find_first_not_of(padding), head.size()));
    head = head.substr(0, head.find_last_not_of(padding) + 1);
    const auto controls = std::ranges::count_if(
        head, [](unsigned char c) { return c < ' ' && (c < '\t' || c > '\r') && c != 0x1B; });
    return controls > 2 && 25 * static_cast<std::size_t>(controls) > head.size();
}

}  // namespace

Encoding encoding_of(std::string_view head) {
    if (head.starts_with("GCDE")) return Encoding::binary;
    refuse_known_formats(head);
    if (head.starts_with("\xFF\xFE") || has_zeros_at(head, 1)) return Encoding::utf16_little;
    if (head.starts_with("\xFE\xFF") || has_zeros_at(head, 0)) return Encoding::utf16_big;
    if (looks_binary(head)) throw Error("this is a binary file, not G-code");
    return head.starts_with("\xEF\xBB\xBF") ? Encoding::utf8_with_mark : Encoding::bytes;
}

LineSource::LineSource(std::istream& stream, Encoding encoding, bool joins_tildes)
    : stream_(stream),
      encoding_(encoding),
      joins_tildes_(joins_tildes),
      utf16_{.big_endian = encoding == Encoding::utf16_big} {
    if (encoding == Encoding::binary) binary_.emplace(stream);
    refill();
    if (buffer_.starts_with("\xEF\xBB\xBF")) start_ = 3;
}

bool LineSource::next() {
    number_ += std::exchange(joined_lines_, 0);
    std::size_t size = 0;
    for (;;) {
        const char* const line = buffer_.data() + start_;
        const std::size_t available = buffer_.size() - start_;
        while (size < available && (line[size] > '\r' || (line[size] != '\n' && line[size] != '\r'))) ++size;
        if (size > max_line_bytes)
            throw Error("the line is longer than " + std::to_string(max_line_bytes) + " bytes", number_ + 1);
        // One more byte must be in sight, as it may be the LF of a CRLF.
        if (size + 1 >= available) {
            if (!refill()) break;
        } else if (const std::string_view text(line, size);
                   joins_tildes_ && text.substr(0, text.find_last_not_of(" \t") + 1).ends_with('~')) {
            size += line[size] == '\r' && line[size + 1] == '\n' ? 2 : 1;
            ++joined_lines_;
        } else {
            break;
        }
    }
    const std::string_view rest = std::string_view(buffer_).substr(start_);
    if (rest.empty()) return false;
    body_size_ = size;
    whole_ = rest.substr(0, size + (rest.substr(size).starts_with("\r\n") ? 2 : 1));
    start_ += whole_.size();
    text_bytes_ += std::ssize(whole_);
    ++number_;
    return true;
}

bool LineSource::refill() {
    buffer_.erase(0, std::exchange(start_, 0));
    if (binary_) return binary_->next(buffer_);
    chunk_.resize(chunk_bytes);
    stream_.read(chunk_.data(), chunk_bytes);
    if (stream_.bad()) throw Error("the program could not be read to its end");
    const std::string_view bytes(chunk_.data(), static_cast<std::size_t>(stream_.gcount()));
    bytes_read_ += stream_.gcount();
    if (encoding_ == Encoding::utf16_little || encoding_ == Encoding::utf16_big) {
        utf16_.append(bytes, buffer_);
    } else {
        buffer_ += bytes;
    }
    return !bytes.empty();
}

}  // namespace hodo::gcode
