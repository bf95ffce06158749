#pragma once

#include <array>
#include <cmath>
#include <cstdio>
#include <functional>
#include <numbers>
#include <string>

namespace hodo::samples {

using Point = std::array<double, 3>;
using Curve = std::function<Point(double t)>;

enum class Language { iso, klartext, opensbp };

/// Prints a program to standard output as a CAM post does: rounded, and with only the words that change.
class ProgramPrinter {
public:
    struct Style {
        int decimals = 3;
        bool numbered = false;
        bool repeats_words = false;  ///< G, X and Y on every move
        double chord_error = 0.002;  ///< in the program's units, like `longest_chord`
        double longest_chord = 1;
        double filament_per_mm = 0;
        /// Where this is set, Y is wrapped round a cylinder of this radius and written as A.
        double wrap_radius = 0;
        Language language = Language::iso;
        std::string* text = nullptr;  ///< Where this is set, the lines go here.
    };

    explicit ProgramPrinter(const Style& style) : style_(style) {}

    void line(const std::string& text) {
        if (style_.numbered && text[0] != '%' && text[0] != '(') std::printf("N%d ", number_ += 10);
        if (style_.language == Language::klartext) std::printf("%d ", number_++);
        if (style_.text != nullptr) {
            *style_.text += text + '\n';
        } else {
            std::puts(text.c_str());
        }
        motion_ = {};
    }

    void rapid(const Point& to) { move("G0", to, 0); }
    void cut(const Point& to, double feed) { move("G1", to, feed); }

    /// Goes over `to` at `safe_z`, and feeds down to it.
    void plunge(const Point& to, double safe_z, double feed) {
        rapid({to[0], to[1], safe_z});
        cut(to, feed);
    }

    void retract(double safe_z) { rapid({at_[0], at_[1], safe_z}); }

    /// Cuts along `curve`, from t = 0, where the tool is, to t = 1.
    void follow(const Curve& curve, double feed) {
        double step = 1e-3;
        for (double t = 0; t < 1;) {
            step = std::fmin(1.5 * step, 1 - t);
            while (!chord_fits(curve, t, step)) step *= 0.85;
            t = step == 1 - t ? 1 : t + step;
            cut(curve(t), feed);
        }
    }

private:
    static double distance(const Point& a, const Point& b) {
        return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
    }

    static std::string word(char letter, double value, int decimals) {
        const double scale = std::pow(10, decimals);
        std::array<char, 40> text{};
        // Adding zero turns -0 into 0.
        std::snprintf(text.data(), text.size(), " %c%.*f", letter, decimals,
                      std::round(value * scale) / scale + 0.0);
        return text.data();
    }

    [[nodiscard]] bool chord_fits(const Curve& curve, double t, double step) const {
        const Point from = curve(t);
        const Point to = curve(t + step);
        for (const double share : {0.25, 0.5, 0.75}) {
            Point on_chord;
            for (int k = 0; k < 3; ++k) on_chord[k] = std::lerp(from[k], to[k], share);
            if (distance(on_chord, curve(t + share * step)) > style_.chord_error) return false;
        }
        return distance(from, to) <= style_.longest_chord;
    }

    /// A ShopBot's speeds are set by a line of their own.
    [[nodiscard]] std::string foreign_move(const Point& to, double feed) const {
        const bool is_klartext = style_.language == Language::klartext;
        std::string text = is_klartext ? "L" : feed > 0 ? "M3" : "J3";
        for (int k = 0; k < 3; ++k) {
            const std::string axis =
                word("XYZ"[k], to[k], style_.decimals);  // a space, the letter, the number
            text += is_klartext ? axis.substr(0, 2) : ",";
            if (is_klartext && axis[2] != '-') text += '+';
            text += axis.substr(2);
        }
        return !is_klartext || (feed > 0 && feed == feed_)
                   ? text
                   : text + (feed > 0 ? word('F', feed, 0) : " R0 FMAX");
    }

    void move(const std::string& motion, const Point& to, double feed) {
        if (style_.language != Language::iso) {
            line(foreign_move(to, feed));
            at_ = to;
            feed_ = feed;
            return;
        }
        std::string text;
        for (int k = 0; k < 3; ++k) {
            const std::string axis =
                k == 1 && style_.wrap_radius > 0
                    ? word('A', to[k] / style_.wrap_radius * 180 / std::numbers::pi, style_.decimals)
                    : word("XYZ"[k], to[k], style_.decimals);
            if (axis != axis_words_[k] || (style_.repeats_words && k < 2)) text += axis;
            axis_words_[k] = axis;
        }
        if (text.empty()) return;
        if (feed > 0 && style_.filament_per_mm > 0)
            text += word('E', style_.filament_per_mm * distance(at_, to), 5);
        if (feed > 0 && (feed != feed_ || motion != motion_)) text += word('F', feed_ = feed, 1);
        line(motion != motion_ || style_.repeats_words ? motion + text : text.substr(1));
        motion_ = motion;
        at_ = to;
    }

    Style style_;
    Point at_{};
    std::array<std::string, 3> axis_words_;
    std::string motion_;
    double feed_ = 0;
    int number_ = 0;
};

}  // namespace hodo::samples
