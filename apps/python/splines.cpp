// The PH library.
#include <hodo/convert.hpp>
#include <hodo/curvature.hpp>
#include <hodo/error.hpp>
#include <hodo/interpolator.hpp>

#include <pybind11/stl.h>

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "apps/post/options/table.hpp"
#include "apps/python/module.hpp"

namespace hodo::python {
namespace {

/// Their rows fill 1.6 GB.
constexpr std::size_t max_reference_points = 50'000'000;

/// The Python side makes sure that it holds doubles, with no gaps.
std::vector<double> numbers_in(const py::buffer& buffer) {
    const py::buffer_info info = buffer.request();
    const auto* first = static_cast<const double*>(info.ptr);
    return {first, first + info.size * info.itemsize / static_cast<py::ssize_t>(sizeof(double))};
}

std::vector<Vec3> vectors_in(const py::buffer& buffer) {
    const std::vector<double> numbers = numbers_in(buffer);
    std::vector<Vec3> vectors(numbers.size() / 3);
    for (std::size_t k = 0; k < vectors.size(); ++k) vectors[k] = Vec3(&numbers[3 * k]);
    return vectors;
}

void append_vector(const Vec3& vector, std::vector<double>& numbers) {
    numbers.insert(numbers.end(), {vector.x(), vector.y(), vector.z()});
}

struct Chain {
    std::vector<PhPiece> pieces;
    std::vector<double> starts_mm{0};  ///< of each piece, and the end
    std::optional<double> error_mm;

    explicit Chain(std::vector<PhPiece> given, std::optional<double> error = {})
        : pieces(std::move(given)), error_mm(error) {
        for (const PhPiece& piece : pieces) starts_mm.push_back(starts_mm.back() + piece.length_mm());
    }
    explicit Chain(Conversion made) : Chain(std::move(made.pieces), made.error_mm) {}
};

/// A method that gives, for each of some arc lengths, what `append` makes of the piece and its parameter
/// there.
auto by_arc_length(void (*append)(const PhPiece&, double, std::vector<double>&)) {
    return [append](const Chain& chain, const py::buffer& lengths) {
        const std::vector<double> lengths_mm = numbers_in(lengths);
        std::vector<double> values;
        {
            const py::gil_scoped_release released;
            for (const double mm : lengths_mm) {
                const auto start =
                    std::upper_bound(chain.starts_mm.begin() + 1, chain.starts_mm.end() - 1, mm) - 1;
                const PhPiece& piece = chain.pieces[start - chain.starts_mm.begin()];
                append(piece, piece.parameter_at(mm - *start), values);
            }
        }
        return buffer_of(values);
    };
}

py::bytearray control_points_of(const Chain& chain, std::size_t piece) {
    std::vector<double> numbers;
    for (const Vec3& point : chain.pieces.at(piece).control_points()) append_vector(point, numbers);
    return buffer_of(numbers);
}

py::bytearray preimage_of(const Chain& chain, std::size_t piece) {
    std::vector<double> numbers;
    for (const Quaternion& a : chain.pieces.at(piece).preimage())
        numbers.insert(numbers.end(), {a.w(), a.x(), a.y(), a.z()});
    return buffer_of(numbers);
}

/// Rows of the time and the point.
py::bytearray reference_points_of(const Chain& chain, double feed_mm_s, int varies, double coefficient,
                                  double period_s) {
    constexpr std::size_t row_size = 4, numbers_per_report = 1 << 16;
    std::vector<double> rows;
    run_interruptibly(
        [&](const ShowShare& show) {
            Interpolator interpolator(
                chain.pieces, {feed_mm_s, static_cast<FeedLaw::Varies>(varies), coefficient}, period_s);
            do {
                if (rows.size() == row_size * max_reference_points)
                    throw Error("that takes more than 50 million points; choose a longer period");
                if (rows.size() % numbers_per_report == 0) show(0);
                rows.push_back(interpolator.seconds());
                append_vector(interpolator.position(), rows);
            } while (interpolator.step());
        },
        py::none());
    return buffer_of(rows);
}

Chain hermite_chain(const py::buffer& data, const std::string& method) {
    const std::vector<Vec3> v = vectors_in(data);
    return Chain(
        interpolate(post::parse_method(method), {v.at(0), v.at(1), v.at(2), v.at(3), v.at(4), v.at(5)}));
}

Chain chain_through(const py::buffer& given, const std::string& method, bool closed) {
    const std::vector<Vec3> points = vectors_in(given);
    const py::gil_scoped_release released;
    return Chain(spline_through(points, post::parse_method(method), closed));
}

Chain fitted_chain(const py::buffer& given, double tolerance_mm, const std::string& method) {
    const std::vector<Vec3> points = vectors_in(given);
    const py::gil_scoped_release released;
    return Chain(fit_points(points, tolerance_mm, post::parse_method(method)));
}

Chain converted_chain(const py::function& jet_at, double from, double to, std::optional<int> spans,
                      double tolerance_mm, const std::string& method) {
    const auto jet = [&jet_at](double t) {
        const std::vector<Vec3> v = vectors_in(jet_at(t));
        return CurveJet{v.at(0), v.at(1), v.at(2)};
    };
    const AnalyticCurve curve{jet, from, to};
    return Chain(spans ? convert_in_equal_spans(curve, *spans, post::parse_method(method))
                       : convert_to_tolerance(curve, tolerance_mm, post::parse_method(method)));
}

}  // namespace

void bind_splines(py::module_& module) {
    using Numbers = std::vector<double>;
    py::class_<Chain>(module, "Chain")
        .def_readonly("starts", &Chain::starts_mm)
        .def_readonly("error", &Chain::error_mm)
        .def("control_points", control_points_of)
        .def("preimage", preimage_of)
        .def("points", by_arc_length([](const PhPiece& piece, double t, Numbers& out) {
                 append_vector(piece.point_at(t), out);
             }))
        .def("tangents", by_arc_length([](const PhPiece& piece, double t, Numbers& out) {
                 append_vector(piece.tangent_at(t), out);
             }))
        .def("curvatures", by_arc_length([](const PhPiece& piece, double t, Numbers& out) {
                 out.push_back(curvature_per_mm(piece, t));
             }))
        .def("torsions", by_arc_length([](const PhPiece& piece, double t, Numbers& out) {
                 out.push_back(torsion_per_mm(piece, t));
             }))
        .def("reference_points", reference_points_of);
    module.def("hermite", hermite_chain)
        .def("through", chain_through)
        .def("fit", fitted_chain)
        .def("convert", converted_chain);
    py::list methods;
    for (const Method method : all_methods) methods.append(std::string(name_of(method)));
    module.attr("methods") = methods;
}

}  // namespace hodo::python
