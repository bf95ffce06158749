#pragma once

#include <cstdint>
#include <istream>
#include <optional>
#include <string>
#include <string_view>

#include "core/text/text.hpp"
#include "gcode/source/binary.hpp"

namespace hodo::gcode {

enum class Encoding : std::uint8_t { bytes, utf8_with_mark, utf16_little, utf16_big, binary };

/// Tells the encoding from a file's first bytes. Throws Error if they are not those of a text.
Encoding encoding_of(std::string_view head);

/// Splits a stream at LF, CRLF and CR, in bounded memory. UTF-16 becomes UTF-8, binary G-code becomes text,
/// and a leading byte-order mark is dropped.
class LineSource {
public:
    /// With `joins_tildes`, a line that ends in `~` comes together with the next, as Klartext has it.
    LineSource(std::istream& stream, Encoding encoding, bool joins_tildes = false);

    /// Moves to the next line; false at the end. Throws Error for a line that is too long or a failing
    /// stream.
    bool next();
    /// With its line end. Valid until the next call of `next`.
    [[nodiscard]] std::string_view whole() const { return whole_; }
    [[nodiscard]] std::string_view body() const { return whole_.substr(0, body_size_); }
    [[nodiscard]] std::int64_t number() const { return number_; }
    [[nodiscard]] std::int64_t bytes_read() const { return binary_ ? binary_->bytes_read() : bytes_read_; }
    /// Of the lines so far.
    [[nodiscard]] std::int64_t text_bytes() const { return text_bytes_; }
    /// Null unless the file is binary.
    [[nodiscard]] const BinaryEnvelope* envelope() const { return binary_ ? &binary_->envelope() : nullptr; }

private:
    bool refill();

    std::istream& stream_;
    Encoding encoding_;
    bool joins_tildes_;
    Utf16Decoder utf16_;
    std::optional<BinaryDecoder> binary_;
    std::string buffer_;
    std::string chunk_;
    std::size_t start_ = 0;
    std::string_view whole_;
    std::size_t body_size_ = 0;
    std::int64_t number_ = 0;
    std::int64_t joined_lines_ = 0;
    std::int64_t bytes_read_ = 0;
    std::int64_t text_bytes_ = 0;
};

}  // namespace hodo::gcode
