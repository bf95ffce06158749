#pragma once

// The error budget: every share of the user's tolerance that a stage may spend.
//
// Only the final check keeps the promise. The other shares are chosen so that what a stage hands on will pass
// it, and the assertions show that they add up. From the outside in:
//
//     1       the tolerance
//     0.999   accepted by the final check, the chords that it measures with included
//     0.992   a block, as the target runs it, and the chords that stand for the input's arcs
//     0.97    an end of a block
//     0.93    the curve that CAM meant, eased for the least vibration; 0.87 for the best surface
//     0.9     the guide that a PH spline interpolates; also a block that is placed a second time
namespace hodo::budget {

/// What is left lets another program confirm the result without measuring infinitely finely.
inline constexpr double accepted = 0.999;
/// The final check measures each curve, the input's and ours, by chords with this sag.
inline constexpr double check_chords = 0.0025;

inline constexpr double block = 0.992;
static_assert(block + 2 * check_chords < accepted);

/// Of a block's share. A helix is measured to first order, and only at some points of each edge.
inline constexpr double helix = 0.985;
/// Of a block's share: what the search may be wrong by between two vertices of the input.
inline constexpr double search_doubt = 0.001;
static_assert(block * (1 + search_doubt) + 2 * check_chords < accepted);

/// A native spline block is measured by chords with this sag, which comes out of the block's share.
inline constexpr double native_chords = 0.01;
/// An end leaves the blocks that meet there some room to turn.
inline constexpr double block_end = 0.97;
/// For a block that has failed the final check once.
inline constexpr double retried_block = 0.9;
static_assert(retried_block < block_end && block_end < block);

/// The thickness of a layer in which a gentle ramp is cut level, for a target that takes no helices.
inline constexpr double level_layer = 0.5;
static_assert(level_layer < block_end);

/// The input's arcs are fitted as chords with this sag, which comes out of each share above and below.
constexpr double input_chords_mm(double tolerance_mm) {
    return tolerance_mm / 50;
}

/// One arc in place of several of the input's, under the goal `compact`. The rest is for the target's chords.
inline constexpr double joined_arc = 0.7;

/// A PH piece is checked by chords with this sag. What they and the guide leave is for the piece's own
/// distance from the guide.
inline constexpr double piece_chords = 0.05;
inline constexpr double guide = 0.9;
static_assert(guide + piece_chords < block_end);

/// Corners are judged on a skeleton of the input this close to it: above the noise of four decimals in inches
/// at the usual tolerance, and well inside the guide's share.
inline constexpr double skeleton = 0.4;
static_assert(skeleton < guide);

/// How far the curve that CAM meant is taken to lie from the input at most, and the same where it is eased
/// for the least vibration.
inline constexpr double fairing = 0.87;
inline constexpr double eased_fairing = 0.93;
/// The PH spline that carries that curve stays this close to it.
inline constexpr double spline_to_faired = 0.04;

/// Blocks follow that spline this closely: more closely where the input is exact, and less where it is rough.
inline constexpr double least_closeness = 0.04;
inline constexpr double most_closeness = 0.08;
static_assert(fairing + spline_to_faired + most_closeness < block);
/// The same for the least vibration, where each joint that is felt less is worth a block.
inline constexpr double eased_closeness = 0.02;
static_assert(eased_fairing + spline_to_faired + eased_closeness < block);
/// How much further an arc may stray from the spline, so that its joints are tangent.
inline constexpr double tangent_joint = 0.1;

/// The sag of lines that stand for an arc of the input, where the surface matters.
inline constexpr double unbent_for_finish = 0.25;

/// A block with rotary or extra axes, unless the goal is the fewest blocks. Such blocks are straight, so this
/// bounds the facets that they add.
inline constexpr double rotary_finish = 0.5;
static_assert(rotary_finish < block);

}  // namespace hodo::budget
