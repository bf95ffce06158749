// Bezier curves in each controller's own spline form.
#include <algorithm>

#include "gcode/write/run_text.hpp"

namespace hodo::gcode {
namespace {

/// Movement far below any controller's resolution is the noise of evaluating a constant.
bool moves_along(const Segment& curve, int axis) {
    const auto differs = [&](const Vec3& point) { return std::abs(point[axis] - curve.from[axis]) > 1e-9; };
    return differs(curve.to) || std::ranges::any_of(curve.handles, differs);
}

/// The coefficient of p^k is C(degree, k) times the k-th forward difference of the control values.
std::array<double, 6> powers_along(const Segment& curve, int axis) {
    const int degree = static_cast<int>(std::min<std::size_t>(curve.handles.size(), 4)) + 1;
    std::array<double, 6> values{curve.from[axis]}, powers{};
    for (int i = 1; i < degree; ++i) values[i] = curve.handles[i - 1][axis];
    values[degree] = curve.to[axis];
    double binomial = 1;
    for (int k = 0; k <= degree; ++k) {
        powers[k] = binomial * values[0];
        for (int i = 0; i < degree - k; ++i) values[i] = values[i + 1] - values[i];
        binomial *= static_cast<double>(degree - k) / (k + 1);
    }
    return powers;
}

}  // namespace

void RunText::print_g5(const NewBlock& block) {
    const Segment& cubic = block.path;
    begin_line(block, Plane::xy, MotionMode::cubic);
    print_end_point(cubic.to);
    const Vec3 first = cubic.handles.front() - cubic.from, second = cubic.handles.back() - cubic.to;
    pen_.length_word('I', offset_of(first.x()));
    pen_.length_word('J', offset_of(first.y()));
    pen_.length_word('P', offset_of(second.x()));
    pen_.length_word('Q', offset_of(second.y()));
    finish_line(block);
}

/// One curve of order 4 whose inner knots are triple, so that its control points are those of the cubics.
void RunText::print_nurbs(std::span<const NewBlock> spans) {
    std::array<bool, 3> moves{};
    for (const NewBlock& span : spans)
        for (int axis = 0; axis < 3; ++axis) moves[axis] = moves[axis] || moves_along(span.path, axis);
    const auto print_point = [&](Nanos knot, const Place& place) {
        pen_.length_word('K', knot * nanos_per_unit);
        for (int axis = 0; axis < 3; ++axis)
            if (moves[axis]) pen_.length_word(static_cast<char>('X' + axis), place[axis]);
    };
    begin_line(spans.front(), std::nullopt, MotionMode::nurbs);
    pen_.word("P4");
    print_point(0, place_);
    finish_line(spans.front());

    Nanos knot = 0;
    for (const NewBlock& span : spans) {
        for (const Vec3& handle : {span.path.handles.front(), span.path.handles.back()}) {
            print_point(knot, {offset_of(handle.x()), offset_of(handle.y()), offset_of(handle.z())});
            pen_.end_line();
        }
        place_ = place_of(span.path.to);
        print_point(knot++, place_);
        pen_.end_line();
    }
    for (int i = 0; i < 4; ++i) {
        pen_.length_word('K', knot * nanos_per_unit);
        pen_.end_line();
    }
}

void RunText::print_polynomial(const NewBlock& block) {
    begin_line(block, std::nullopt, MotionMode::polynomial);
    const Place end = place_of(block.path.to);
    // The errors of four coefficients add up, so they get one more place than the end point.
    const Nanos step = std::max<Nanos>(step_ / 10, 1);
    std::string word;
    for (int axis = 0; axis < 3; ++axis) {
        if (!moves_along(block.path, axis)) continue;
        // Siemens needs a space before a name, whatever the program's style.
        word.assign(dialect_.survey.style.spaces || printed_.text.ends_with(pen_.line_end) ? "PO[" : " PO[");
        word += static_cast<char>('X' + axis);
        word += "]=(";
        append_number(word, end[axis], {});
        const std::array<double, 6> powers = powers_along(block.path, axis);
        for (std::size_t k = 2; k <= std::min<std::size_t>(block.path.handles.size() + 1, 5); ++k) {
            word += ',';
            append_number(word, nanos_of(powers[k] / modes_.mm_per_unit(), step), {});
        }
        word += ')';
        pen_.word(word);
    }
    place_ = end;
    if (!dialect_.survey.style.spaces) printed_.text += ' ';
    finish_line(block);
}

}  // namespace hodo::gcode
