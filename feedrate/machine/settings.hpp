#pragma once

#include "core/text/numbers.hpp"

namespace hodo::feedrate {

inline std::string number_text(double value) {
    return significant(value, 12);
}

}  // namespace hodo::feedrate
