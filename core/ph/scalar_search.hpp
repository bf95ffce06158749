#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

// Searches for the minima and zeros of functions of one number.
namespace hodo {

/// Where `cost` is least in [low, high], if it has one minimum there. Each step keeps 62% of the interval.
double golden_section_minimum(const auto& cost, double low, double high, int steps) {
    constexpr double share = 0.3819660112501051;
    double left = std::lerp(low, high, share);
    double right = std::lerp(high, low, share);
    double left_cost = cost(left);
    double right_cost = cost(right);
    for (int step = 0; step < steps; ++step) {
        if (left_cost < right_cost) {
            high = right;
            right = left;
            right_cost = left_cost;
            left = low + share * (high - low);
            left_cost = cost(left);
        } else {
            low = left;
            left = right;
            left_cost = right_cost;
            right = high - share * (high - low);
            right_cost = cost(right);
        }
    }
    return left_cost < right_cost ? left : right;
}

/// Where `function` changes its sign between `from` and `to`, to the last bit.
double bisect_sign_change(const auto& function, double from, double to) {
    const bool negative_at_from = function(from) < 0;
    for (int step = 0; step < 64; ++step) {
        const double middle = (from + to) / 2;
        ((function(middle) < 0) == negative_at_from ? from : to) = middle;
    }
    return (from + to) / 2;
}

/// The zero in [0, 1] of a rising function, by Newton's method from `t`. A bracket keeps it on course where
/// the slope almost vanishes.
double rising_zero(const auto& function, const auto& slope, double t, double precision) {
    double low = 0;
    double high = 1;
    for (int step = 0; step < 64; ++step) {
        const double value = function(t);
        if (std::abs(value) <= precision) break;
        (value > 0 ? high : low) = t;
        t -= value / slope(t);
        if (!(t > low && t < high)) t = (low + high) / 2;
    }
    return t;
}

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
