#include <initializer_list>

#include "core/hermite/solver.hpp"
#include "core/ph/bernstein.hpp"

namespace hodo {
namespace {

constexpr Scheme::Piece scheme_piece(double span, std::initializer_list<Scheme::Row> rows) {
    Scheme::Piece piece{.span = span};
    for (const Scheme::Row& row : rows) piece.rows[piece.size++] = row;
    return piece;
}

constexpr void add_to_gram(Scheme& scheme, const Scheme::Piece& piece) {
    const int m = piece.size - 1;
    for (int a = 0; a <= m; ++a) {
        for (int b = 0; b <= m; ++b) {
            const double integral = piece.span * product_weight(m, a, b) / (2 * m + 1);
            for (int i = 0; i < scheme.coefficients; ++i)
                for (int j = 0; j < scheme.coefficients; ++j)
                    scheme.gram[i][j] += integral * piece.rows[a][i] * piece.rows[b][j];
        }
    }
}

constexpr Scheme make_scheme(int coefficients, std::initializer_list<Scheme::Piece> pieces) {
    Scheme scheme{.coefficients = coefficients};
    for (const Scheme::Piece& piece : pieces) {
        scheme.pieces[scheme.piece_count++] = piece;
        add_to_gram(scheme, piece);
    }
    // r'' = 2 A*A', and A' = m (C1 - C0) / span at the start of a piece of degree m.
    const auto lead = [](const Scheme::Piece& piece) { return piece.span / (2 * (piece.size - 1)); };
    scheme.lead_in = lead(scheme.pieces[0]);
    scheme.lead_out = lead(scheme.pieces[scheme.piece_count - 1]);
    return scheme;
}

/// The row that picks one coefficient.
constexpr Scheme::Row only(int index) {
    Scheme::Row row{};
    row[index] = 1;
    return row;
}

/// The preimage is a C1 quadratic spline, which makes the curve C2 (Bastl et al.).
constexpr Scheme make_triarc(double d0, double d1, double d2) {
    const Scheme::Row first_joint{0, d1 / (d0 + d1), d0 / (d0 + d1), 0, 0};
    const Scheme::Row second_joint{0, 0, d2 / (d1 + d2), d1 / (d1 + d2), 0};
    return make_scheme(5, {scheme_piece(d0, {only(0), only(1), first_joint}),
                           scheme_piece(d1, {first_joint, only(2), second_joint}),
                           scheme_piece(d2, {second_joint, only(3), only(4)})});
}

constexpr Scheme make_scheme(Method method) {
    switch (method) {
        case Method::ph9:
            return make_scheme(5, {scheme_piece(1, {only(0), only(1), only(2), only(3), only(4)})});
        case Method::triarc:
            return make_triarc(1.0 / 3, 1.0 / 3, 1.0 / 3);
        case Method::double_cubic:
            return make_scheme(
                3, {scheme_piece(0.5, {only(0), only(1)}), scheme_piece(0.5, {only(1), only(2)})});
        case Method::four_cubics:
            return make_scheme(
                5, {scheme_piece(0.25, {only(0), only(1)}), scheme_piece(0.25, {only(1), only(2)}),
                    scheme_piece(0.25, {only(2), only(3)}), scheme_piece(0.25, {only(3), only(4)})});
        case Method::two_quintics:
            return make_scheme(5, {scheme_piece(0.5, {only(0), only(1), only(2)}),
                                   scheme_piece(0.5, {only(2), only(3), only(4)})});
        case Method::quintic:
        case Method::shape:
            break;
    }
    return make_scheme(3, {scheme_piece(1, {only(0), only(1), only(2)})});
}

constexpr auto equal_span_schemes = [] {
    std::array<Scheme, all_methods.size()> schemes{};
    for (const Method method : all_methods) schemes[static_cast<std::size_t>(method)] = make_scheme(method);
    return schemes;
}();

}  // namespace

const Scheme& scheme_of(Method method) {
    return equal_span_schemes[static_cast<std::size_t>(method)];
}

Scheme triarc_scheme(double first_knot, double second_knot) {
    return make_triarc(first_knot, second_knot - first_knot, 1 - second_knot);
}

}  // namespace hodo
