#pragma once

#include <hodo/error.hpp>

#include <cstddef>
#include <string>
#include <string_view>

namespace hodo {

/// Turns UTF-16 into UTF-8, piece by piece. Half a surrogate pair becomes U+FFFD.
struct Utf16Decoder {
    bool big_endian = false;
    char32_t high_surrogate = 0;  ///< carried from one piece to the next

    /// Only the last piece may have an odd size.
    void append(std::string_view bytes, std::string& utf8);
};

/// A whole settings file, however an editor saved it, as valid UTF-8 with LF line ends and the same line
/// numbers. It drops byte-order marks and padding, decodes UTF-16, makes typographic spaces plain, and reads
/// bytes that are no UTF-8 as Latin-1. Throws Error if the bytes are not text.
std::string clean_text(std::string_view bytes);

/// Text from a user's file or command line, fit for a terminal or JSON: valid UTF-8 on one line, with control
/// codes and stray bytes as `\xNN`. What lies beyond `max_bytes` becomes "...".
std::string printable(std::string_view text, std::size_t max_bytes = std::string::npos);

/// Adds a note to any result that has `notes` and `note_codes`, keeping the two in step.
void add_note(auto& result, const Note& note) {
    result.notes.push_back(note.text);
    result.note_codes.push_back(note.code);
}

}  // namespace hodo
