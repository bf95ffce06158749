#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <span>

#include "apps/cli/files.hpp"

namespace hodo::cli {

using Json = nlohmann::ordered_json;

/// A list of objects with `line`, `message`, `count` and `code`.
Json json_of(std::span<const Warning> warnings);

/// The file of --json. With an empty name it does nothing.
class JsonFile {
public:
    explicit JsonFile(const std::string& name) {
        if (!name.empty()) file_.emplace(name);
    }

    /// Writes and finishes it. Bytes in strings that are no UTF-8 are replaced.
    void write(const Json& document);

    void commit() {
        if (file_) file_->commit();
    }

private:
    std::optional<OutputFile> file_;
};

}  // namespace hodo::cli
