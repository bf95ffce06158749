#pragma once

#include <algorithm>
#include <complex>
#include <vector>

namespace hodo {

/// The value and the derivative of a polynomial whose coefficients are in rising powers.
struct PolynomialValue {
    std::complex<double> value;
    std::complex<double> slope;
};

inline PolynomialValue polynomial_at(const std::vector<double>& coefficients, std::complex<double> x) {
    PolynomialValue result;
    for (std::size_t k = coefficients.size(); k-- > 0;) {
        result.slope = result.slope * x + result.value;
        result.value = result.value * x + coefficients[k];
    }
    return result;
}

/// All complex roots, with repeats. Leading coefficients that are mere rounding are dropped first.
/// Aberth's iteration: Newton's method on every root at once, each repelled by the others. For degree 8 it is
/// as good as the eigenvalues of a companion matrix, without the long compile of Eigen's solver.
inline std::vector<std::complex<double>> roots_of(std::vector<double> coefficients) {
    double largest = 0;
    for (const double coefficient : coefficients) largest = std::max(largest, std::abs(coefficient));
    while (!coefficients.empty() && std::abs(coefficients.back()) <= 1e-15 * largest) coefficients.pop_back();
    if (coefficients.size() < 2) return {};

    const int degree = static_cast<int>(coefficients.size()) - 1;
    const double radius = 1 + std::pow(std::abs(coefficients.front() / coefficients.back()), 1.0 / degree);
    std::vector<std::complex<double>> roots(degree);
    for (int k = 0; k < degree; ++k) roots[k] = std::polar(radius, 0.4 + 6.2 * k / degree);
    bool settled = false;
    for (int round = 0; round < 100 && !settled; ++round) {
        settled = true;
        for (std::complex<double>& root : roots) {
            const PolynomialValue here = polynomial_at(coefficients, root);
            std::complex<double> repulsion;
            for (const std::complex<double>& other : roots)
                if (other != root) repulsion += 1.0 / (root - other);
            const std::complex<double> step = here.value / (here.slope - here.value * repulsion);
            root -= step;
            settled = settled && std::abs(step) <= 1e-14 * std::abs(root);
        }
    }
    return roots;
}

}  // namespace hodo
