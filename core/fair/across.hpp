#pragma once

#include "core/fair/along.hpp"

namespace hodo::fair {

/// The disagreement between neighbouring passes, and the pulls that would lessen it.
///
/// At each sample that has neighbours it is the fourth divided difference of five passes along the surface
/// normal, which is zero where they lie on a cubic. One that is large against the tolerance, or against the
/// others, is the part's own shape, and counts for little. The neighbours and the normal are found once,
/// since no sample moves far.
class AcrossPasses {
public:
    /// The passes should have been faired each by itself, and must outlive this.
    AcrossPasses(std::span<const AlongPass> passes, const Pass& any, ForEach for_each);

    [[nodiscard]] bool has_neighbours(std::size_t pass) const { return has_neighbours_[pass] != 0; }
    [[nodiscard]] std::span<const Pull> pulls_on(std::size_t pass) const;

    /// Where a pass keeps its offsets in the directions of the pulls.
    [[nodiscard]] std::span<double> offsets_of(std::size_t pass);

    /// Sets the forces for those offsets, and with `reweighs` the stiffnesses too.
    void update_pulls(bool reweighs);

private:
    /// One sample with its four neighbours, each of which lies between two samples.
    struct Site {
        std::array<std::uint32_t, 5> samples;  // the middle one last
        std::array<float, 9> factors;          // of their offsets in the difference
        float rest_mm;                         // the difference at no offsets
        float length_mm;                       // of the path that it stands for
        float weight_mm;
        float found_mm;  // the difference at the offsets that it was found at

        [[nodiscard]] std::size_t sample_of(std::size_t factor) const {
            return samples[factor / 2] + factor % 2;
        }
    };

    struct Seen;
    struct Survey;

    [[nodiscard]] std::vector<Site> sites_between(std::size_t first, std::size_t end,
                                                  const Survey& survey) const;

    std::span<const AlongPass> passes_;
    double meant_difference_mm_ = 0;
    std::vector<std::size_t> ends_;  // of each pass among all samples
    std::vector<char> has_neighbours_;
    std::vector<std::vector<Site>> sites_;  // by slice of the samples
    std::vector<double> offsets_mm_;        // in the direction of the pulls
    std::vector<Pull> pulls_;
};

}  // namespace hodo::fair
