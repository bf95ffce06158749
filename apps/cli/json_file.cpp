#include "apps/cli/json_file.hpp"

namespace hodo::cli {

Json json_of(std::span<const Warning> warnings) {
    Json list = Json::array();
    for (const Warning& warning : warnings)
        list.push_back({{"line", warning.line},
                        {"message", warning.message},
                        {"count", warning.count},
                        {"code", warning.code}});
    return list;
}

void JsonFile::write(const Json& document) {
    if (!file_) return;
    file_->stream() << document.dump(2, ' ', false, Json::error_handler_t::replace) << '\n';
    file_->finish();
}

}  // namespace hodo::cli
