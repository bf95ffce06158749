// Prusa's binary G-code, version 1, after the specification that comes with libbgcode.
#pragma once

#include <cstdint>
#include <istream>
#include <string>
#include <string_view>

namespace hodo::gcode {

/// All of a binary file but its G-code, and how that is stored.
struct BinaryEnvelope {
    std::string head;  ///< the file's header and the blocks before the G-code, byte for byte
    std::string tail;  ///< the blocks after it
    bool has_checksums = false;
    std::uint16_t compression = 0;
    std::uint16_t encoding = 0;
    std::string printer_model;
    std::string gcode_flavor;

    bool operator==(const BinaryEnvelope&) const = default;
};

/// Reads the G-code of a binary file one block at a time. Throws Error for a file that is damaged, of another
/// version or beyond the limits.
class BinaryDecoder {
public:
    explicit BinaryDecoder(std::istream& stream);

    /// Appends the text of the next G-code block. False at the end of the file.
    bool next(std::string& text);
    /// Whole once `next` has returned false.
    [[nodiscard]] const BinaryEnvelope& envelope() const { return envelope_; }
    [[nodiscard]] std::int64_t bytes_read() const { return bytes_read_; }

private:
    /// Reads on into `block_`.
    std::string_view take(std::size_t size);
    std::uint32_t take_number(std::size_t size);
    [[noreturn]] void refuse(const std::string& fault) const;
    [[nodiscard]] std::string unpacked(std::string_view data, unsigned compression, std::size_t size) const;
    void read_settings(std::string_view settings);

    std::istream& stream_;
    BinaryEnvelope envelope_;
    std::string block_;  // as it is stored
    std::int64_t blocks_ = 0;
    std::int64_t bytes_read_ = 0;
    bool has_gcode_ = false;
};

/// Appends a G-code block with this text to `bytes`, stored as the envelope says.
void append_binary_block(const BinaryEnvelope& envelope, std::string_view text, std::string& bytes);

}  // namespace hodo::gcode
