#include "apps/post/verify/findings.hpp"

#include <locale>
#include <sstream>

#include "core/text/text.hpp"

namespace hodo::post {

void note_difference(VerifyResult& result, Difference difference) {
    constexpr std::int64_t max_listed = 100;
    if (result.difference_count++ < max_listed) result.differences.push_back(std::move(difference));
}

std::string figure_text(double number) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << number;
    return text.str();
}

std::string quoted_line(std::string_view text) {
    return '`' + printable(text.substr(0, text.find_first_of("\r\n")), 60) + '`';
}

bool is_same_place(const Vec3& a, const Vec3& b) {
    return (a - b).lpNorm<Eigen::Infinity>() < 0.99e-4;
}

}  // namespace hodo::post
