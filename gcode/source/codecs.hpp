// The three ways in which binary G-code packs a block. Each decoder gives nothing for data that is damaged,
// or that does not come to exactly `size` bytes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hodo::gcode {

/// With a look-ahead of 4 bits.
std::string heatshrink_encode(std::string_view plain, int window_bits);
std::optional<std::string> heatshrink_decode(std::string_view packed, int window_bits, std::size_t size);

/// Deflate in zlib's wrapper.
std::string zlib_encode(std::string_view plain);
std::optional<std::string> zlib_decode(std::string_view packed, std::size_t size);

/// Unlike a slicer's, this encoder drops nothing: the text comes back as it was.
std::string meatpack_encode(std::string_view text);
std::optional<std::string> meatpack_decode(std::string_view packed);

}  // namespace hodo::gcode
