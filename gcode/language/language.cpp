#include "gcode/language/language.hpp"

#include <algorithm>
#include <utility>

#include "gcode/interpret/interpreter.hpp"
#include "gcode/source/binary.hpp"
#include "gcode/write/run_text.hpp"

namespace hodo::gcode {
namespace {

class BinaryEncoder final : public Encoder {
public:
    explicit BinaryEncoder(const BinaryEnvelope& envelope) : envelope_(envelope) {}

    void encode(std::string_view lines, bool /*has_changes*/, std::string& bytes) override {
        if (!std::exchange(has_begun_, true)) bytes += envelope_.head;
        waiting_ += lines;
        while (waiting_.size() > most_block_bytes) {
            // A line that is longer than a block gets a longer one.
            const std::size_t end = waiting_.rfind('\n', most_block_bytes - 1);
            const std::size_t size =
                std::min(end != std::string::npos ? end : waiting_.find('\n'), waiting_.size() - 1) + 1;
            append_binary_block(envelope_, std::string_view(waiting_).substr(0, size), bytes);
            waiting_.erase(0, size);
        }
    }

    void finish(std::string& bytes) override {
        if (!waiting_.empty()) append_binary_block(envelope_, waiting_, bytes);
        bytes += envelope_.tail;
    }

private:
    static constexpr std::size_t most_block_bytes = 65'535;  // of text, as libbgcode's writer has it

    const BinaryEnvelope& envelope_;
    std::string waiting_;
    bool has_begun_ = false;
};

std::string iso_comment(const Dialect& dialect, std::string words) {
    if (dialect.controller.upper_case_only && !dialect.is_printer)
        std::ranges::transform(words, words.begin(), to_upper);
    const CommentStyle style = dialect.controller.comments;
    const bool after_semicolon =
        style == CommentStyle::semicolon ||
        (style == CommentStyle::both && (dialect.is_printer || dialect.survey.style.semicolon_comments));
    return after_semicolon ? "; " + words : "(" + words + ")";
}

constexpr Syntax iso_syntax{
    .name = "G-code",
    .controller = "",
    .survey = nullptr,
    .reader = [](const Dialect& dialect, Warnings& warnings) -> std::unique_ptr<BlockReader> {
        return std::make_unique<Interpreter>(dialect, warnings);
    },
    .reader_at = [](const Dialect& dialect, Run run, const Modes& modes) -> std::unique_ptr<BlockReader> {
        return std::make_unique<Interpreter>(dialect, run.front(), modes);
    },
    .print = [](const Dialect& dialect, Run run, std::span<const NewBlock> blocks, int decimals,
                PrintedRun& printed) { RunText(dialect, run, decimals, printed).print(blocks); },
    .comment = iso_comment,
    .encoder = [](const Survey& survey) -> std::unique_ptr<Encoder> {
        return survey.layout.envelope ? std::make_unique<BinaryEncoder>(*survey.layout.envelope) : nullptr;
    }};

}  // namespace

const Syntax& syntax_of(Language language) {
    return language == Language::klartext  ? klartext_syntax
           : language == Language::opensbp ? opensbp_syntax
                                           : iso_syntax;
}

void warn_of_signature(const Dialect& dialect, Warnings& warnings, std::int64_t line) {
    warnings.add(
        line, "smoothed_before",
        {"hodo has smoothed this program before, and the deviations would add up; start from the original",
         dialect.keeps_smoothed ? ". It is copied as it is, unless you say `set = smooth_again=true`" : ""});
}

void Warnings::add(std::int64_t line, std::string_view code, std::initializer_list<std::string_view> parts) {
    constexpr std::size_t max_causes = 40;
    message_.clear();
    for (const std::string_view part : parts) message_ += part;
    const auto known = std::ranges::find(list_, message_, &Warning::message);
    if (known != list_.end()) {
        ++known->count;
    } else if (list_.size() < max_causes) {
        list_.push_back({line, message_, 1, std::string(code)});
    } else if (list_.size() == max_causes) {
        list_.push_back(
            {line, "more lines need attention, for causes that are not listed", 1, "more_warnings"});
    } else {
        ++list_.back().count;
    }
}

}  // namespace hodo::gcode
