#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace hodo {

/// A whole settings file, however an editor saved it, as valid UTF-8 with LF line ends and the same line
/// numbers. It drops byte-order marks and padding, decodes UTF-16, makes typographic spaces plain, and reads
/// bytes that are no UTF-8 as Latin-1. Throws Error if the bytes are not text.
std::string clean_text(std::string_view bytes);

/// Text from a user's file or command line, fit for a terminal or JSON: valid UTF-8 on one line, with control
/// codes and stray bytes as `\xNN`. What lies beyond `max_bytes` becomes "...".
std::string printable(std::string_view text, std::size_t max_bytes = std::string::npos);

}  // namespace hodo
