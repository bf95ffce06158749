#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace hodo {

/// Input or options that cannot be processed. The message names the cause and, where it can, the remedy.
class Error : public std::runtime_error {
public:
    explicit Error(const std::string& message, std::int64_t line = 0)
        : std::runtime_error(message), line_(line) {}

    /// The line of the input at fault, counted from 1; 0 if no line is.
    [[nodiscard]] std::int64_t line() const { return line_; }

private:
    std::int64_t line_;
};

/// Something the user should know. Repeats of one cause are counted, not listed.
struct Warning {
    std::int64_t line = 0;  ///< where it was first met; 0 if it concerns the whole input
    std::string message;
    std::int64_t count = 1;
    std::string code;  ///< names the cause in snake_case, and stays the same when the message is reworded
};

/// A fact about a result that is no fault of the input. Results hold the texts in `notes`, and the codes at
/// the same places in `note_codes`.
struct Note {
    std::string code;  ///< stable, like that of a Warning
    std::string text;
};

}  // namespace hodo
