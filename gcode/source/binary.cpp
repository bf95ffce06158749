#include "gcode/source/binary.hpp"

#include <hodo/error.hpp>

#include <algorithm>
#include <boost/crc.hpp>
#include <optional>
#include <utility>

#include "gcode/source/codecs.hpp"
#include "gcode/source/limits.hpp"

namespace hodo::gcode {
namespace {

enum BlockType : std::uint8_t { gcode_block = 1, slicer_block = 2, printer_block = 3, thumbnail_block = 5 };
enum Compression : std::uint8_t { uncompressed, deflated, heatshrink_11, heatshrink_12 };
constexpr unsigned last_encoding = 2;  // 0 is text, and the others are MeatPack

int window_bits_of(unsigned compression) {
    return compression == heatshrink_11 ? 11 : 12;
}

std::uint32_t crc_of(std::string_view bytes) {
    boost::crc_32_type crc;
    crc.process_bytes(bytes.data(), bytes.size());
    return crc.checksum();
}

void append_little_endian(std::string& bytes, std::size_t value, int size) {
    for (int k = 0; k < size; ++k) bytes += static_cast<char>(value >> 8 * k);
}

}  // namespace

BinaryDecoder::BinaryDecoder(std::istream& stream) : stream_(stream) {
    take(4);
    if (const std::uint32_t version = take_number(4); version != 1)
        throw Error("this is version " + std::to_string(version) +
                    " of binary G-code, and hodo reads only version 1; have the slicer export plain text");
    const std::uint32_t checksum_type = take_number(2);
    if (checksum_type > 1) refuse("has an unknown kind of checksum");
    envelope_.has_checksums = checksum_type == 1;
    envelope_.head = block_;
}

void BinaryDecoder::refuse(const std::string& fault) const {
    throw Error((blocks_ == 0 ? "the header" : "block " + std::to_string(blocks_)) +
                " of this binary G-code " + fault + "; export it from the slicer again");
}

std::string_view BinaryDecoder::take(std::size_t size) {
    const std::size_t start = block_.size();
    block_.resize(start + size);
    stream_.read(block_.data() + start, static_cast<std::streamsize>(size));
    if (stream_.bad()) throw Error("the program could not be read to its end");
    if (static_cast<std::size_t>(stream_.gcount()) != size) refuse("is cut off");
    bytes_read_ += stream_.gcount();
    return std::string_view(block_).substr(start);
}

std::uint32_t BinaryDecoder::take_number(std::size_t size) {
    const std::string_view bytes = take(size);
    std::uint32_t number = 0;
    for (std::size_t k = size; k > 0; --k) number = number << 8 | static_cast<unsigned char>(bytes[k - 1]);
    return number;
}

std::string BinaryDecoder::unpacked(std::string_view data, unsigned compression, std::size_t size) const {
    if (compression == uncompressed) return std::string(data);
    std::optional<std::string> plain = compression == deflated
                                           ? zlib_decode(data, size)
                                           : heatshrink_decode(data, window_bits_of(compression), size);
    if (!plain) refuse("does not unpack to the size that it states");
    return std::move(*plain);
}

/// Of the lines `key=value`, the first with each key counts.
void BinaryDecoder::read_settings(std::string_view settings) {
    constexpr std::size_t longest_value = 100;
    while (!settings.empty()) {
        const std::string_view line = settings.substr(0, settings.find('\n'));
        settings.remove_prefix(std::min(line.size() + 1, settings.size()));
        const auto read = [&](std::string_view key, std::string& value) {
            if (value.empty() && line.starts_with(key)) value = line.substr(key.size(), longest_value);
        };
        read("printer_model=", envelope_.printer_model);
        read("gcode_flavor=", envelope_.gcode_flavor);
    }
}

bool BinaryDecoder::next(std::string& text) {
    while (stream_.peek() != std::istream::traits_type::eof()) {
        block_.clear();
        ++blocks_;
        const std::uint32_t type = take_number(2), compression = take_number(2), size = take_number(4);
        if (compression > heatshrink_12) refuse("has an unknown compression");
        const std::uint32_t stored_size = compression == uncompressed ? size : take_number(4);
        if (std::max(size, stored_size) > max_binary_block_bytes)
            refuse("states a size of over " + std::to_string(max_binary_block_bytes) + " bytes");
        const std::uint32_t encoding = take_number(2);
        if (type == thumbnail_block) take(4);  // its width and height
        const std::size_t data_start = block_.size();
        take(stored_size);
        if (const std::uint32_t crc = crc_of(block_); envelope_.has_checksums && take_number(4) != crc)
            refuse("has a wrong checksum");
        const std::string_view data = std::string_view(block_).substr(data_start, stored_size);

        if (type != gcode_block) {
            if (type == printer_block || type == slicer_block)
                read_settings(unpacked(data, compression, size));
            (has_gcode_ ? envelope_.tail : envelope_.head) += block_;
            if (envelope_.head.size() + envelope_.tail.size() > max_binary_envelope_bytes)
                refuse("brings its pictures and settings to over " +
                       std::to_string(max_binary_envelope_bytes) + " bytes");
            continue;
        }
        if (encoding > last_encoding) refuse("has an unknown encoding");
        if (!envelope_.tail.empty()) refuse("is G-code after a block that had ended it");
        if (std::exchange(has_gcode_, true) &&
            (compression != envelope_.compression || encoding != envelope_.encoding))
            refuse("is packed otherwise than the G-code before it, which no printer takes");
        envelope_.compression = static_cast<std::uint16_t>(compression);
        envelope_.encoding = static_cast<std::uint16_t>(encoding);
        std::optional<std::string> lines = unpacked(data, compression, size);
        if (encoding != 0) lines = meatpack_decode(*lines);
        if (!lines) refuse("has damaged MeatPack data");
        text += *lines;
        return true;
    }
    if (stream_.bad()) throw Error("the program could not be read to its end");
    if (!has_gcode_)
        throw Error(
            "this binary G-code has no block of G-code that hodo can read, and may be encrypted; have the "
            "slicer export plain text");
    return false;
}

void append_binary_block(const BinaryEnvelope& envelope, std::string_view text, std::string& bytes) {
    const std::string plain = envelope.encoding == 0 ? std::string(text) : meatpack_encode(text);
    const std::string data = envelope.compression == uncompressed ? plain
                             : envelope.compression == deflated
                                 ? zlib_encode(plain)
                                 : heatshrink_encode(plain, window_bits_of(envelope.compression));
    const std::size_t start = bytes.size();
    append_little_endian(bytes, gcode_block, 2);
    append_little_endian(bytes, envelope.compression, 2);
    append_little_endian(bytes, plain.size(), 4);
    if (envelope.compression != uncompressed) append_little_endian(bytes, data.size(), 4);
    append_little_endian(bytes, envelope.encoding, 2);
    bytes += data;
    if (envelope.has_checksums) append_little_endian(bytes, crc_of(std::string_view(bytes).substr(start)), 4);
}

}  // namespace hodo::gcode
