#pragma once

#include <hodo/path.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "core/surface/neighbours.hpp"

// Roughness across the passes of a finishing program.
//
// Neighbouring passes lie on one smooth surface, so each should lie on the cubic through two neighbours on
// either side. What is left over shows as streaks. At sites along the original we cut the passes with the
// plane square to the path, and measure that residual. The changed program is measured in the same planes and
// on the same five passes, so it cannot choose its own sites.
//
// Neighbours are looked for within a window of consecutive cuts of one tool. The figure misses an error that
// all five passes share, and on a relief it is mostly the part's own detail. Level ground is left out.
namespace hodo::surface {

/// Consecutive cuts, which can be asked where they cross a plane.
class CutWindow {
public:
    void add(const Segment& cut);
    [[nodiscard]] std::size_t size() const { return cuts_.size(); }
    /// Must be called between the last `add` and the first `find_crossings`.
    void index() { tree_.index(); }
    /// Replaces `crossings` by those of the cuts that run roughly along the disc's normal.
    void find_crossings(const Disc& disc, std::vector<Vec3>& crossings) const;
    /// About `count` discs of no reach, at equal distances along the cuts. Each stands for `spacing_mm`.
    /// With each comes the index of its cut.
    [[nodiscard]] std::vector<std::pair<Disc, std::size_t>> spread_discs(std::size_t count,
                                                                         double& spacing_mm) const;

private:
    struct Cut {
        Vec3 from;
        Vec3 to;
        int curve = -1;      ///< an index into `curves_`; -1 for a line
        float bulge_mm = 0;  ///< from its chord, at most
    };
    void cross(const Cut& cut, const Disc& disc, std::vector<Vec3>& crossings) const;

    std::vector<Cut> cuts_;
    std::vector<Segment> curves_;
    EdgeTree tree_;
};

struct Roughness {
    double original_um = 0;
    std::optional<double> changed_um;  ///< empty where the changed program does not have the same passes
};

/// Measures in bounded memory. A stretch of the original must be added before that of the changed program.
class RoughnessGauge {
public:
    /// The residuals at one site, each times the length of cut that it stands for.
    struct Reading {
        std::size_t cut = 0;  ///< of the original
        double weight_mm = 0;
        double original_mm2 = 0;
        double changed_mm2 = 0;
    };

    explicit RoughnessGauge(std::size_t cuts_per_site = 64) : cuts_per_site_(cuts_per_site) {}

    void add_original(const Segment& cut, int tool);
    void add_changed(const Segment& cut);
    /// The means over the sites; empty where there are too few.
    std::optional<Roughness> finish();
    /// The sites at which the changed cuts have the same passes. Other changed cuts may then be added.
    std::vector<Reading> take_readings();

private:
    using Passes = std::array<Vec3, 5>;
    struct Site {
        Disc disc;
        std::size_t cut = 0;
        double weight_mm = 0;  ///< the length of cut that it stands for
        Passes original;
        Passes changed;
        std::array<double, 5> miss_mm{};  ///< of `changed` from `original`
    };

    bool try_site(Disc disc, std::size_t cut, double weight_mm);
    void place_sites();
    void match_sites();
    static bool is_matched(const Site& site);

    CutWindow original_;
    CutWindow changed_;
    int tool_ = -1;
    std::size_t cuts_per_site_;
    std::size_t earlier_cuts_ = 0;   ///< of the original, before its window
    std::size_t least_sites_ = 512;  ///< for the next window
    double reach_mm_ = 1;            ///< of the last site
    std::vector<Site> sites_;
    std::vector<Vec3> crossings_;
};

}  // namespace hodo::surface
