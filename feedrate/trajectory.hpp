#pragma once

#include <hodo/fit.hpp>

#include <functional>
#include <variant>

#include "feedrate/timing.hpp"

// A trajectory has two halves: the contour says where the tool goes, and the phases say when.
namespace hodo::feedrate {

/// A move shorter than this has no direction, and is dropped.
inline constexpr double least_move_mm = 1e-9;

/// A limit that each axis has for itself.
class AxisLimit {
public:
    explicit AxisLimit(const Vec3& per_axis) : inverse_(per_axis.cwiseInverse()) {}

    /// The largest share of any axis's limit that the vector takes.
    [[nodiscard]] double load(const Vec3& vector) const {
        return vector.cwiseAbs().cwiseProduct(inverse_).maxCoeff();
    }
    /// The limit along a unit direction.
    [[nodiscard]] double along(const Vec3& direction) const { return 1 / load(direction); }
    /// The limit that holds in every direction square to a unit normal.
    [[nodiscard]] double across(const Vec3& normal) const {
        return along((1 - normal.array().square()).max(0).sqrt().matrix());
    }

private:
    Vec3 inverse_;
};

/// A span of time with constant jerk along the path. The speed never turns negative within it.
struct Phase {
    double start_mm = 0;
    double speed_mm_s = 0;
    double accel_mm_s2 = 0;
    double jerk_mm_s3 = 0;
    double seconds = 0;

    [[nodiscard]] double distance_at(double t) const {
        return start_mm + t * (speed_mm_s + t * (accel_mm_s2 / 2 + t * (jerk_mm_s3 * (1.0 / 6))));
    }
    [[nodiscard]] double speed_at(double t) const {
        return speed_mm_s + t * (accel_mm_s2 + t * jerk_mm_s3 / 2);
    }
    [[nodiscard]] double accel_at(double t) const { return accel_mm_s2 + t * jerk_mm_s3; }
    [[nodiscard]] double end_mm() const { return distance_at(seconds); }

    /// The inverse of `distance_at`, kept between `earliest` and the end.
    [[nodiscard]] double time_at(double distance_mm, double earliest = 0) const;

    /// The phase that takes over at the end of this one.
    [[nodiscard]] Phase then(double next_jerk_mm_s3, double next_seconds) const {
        return {end_mm(), speed_at(seconds), accel_at(seconds), next_jerk_mm_s3, next_seconds};
    }
};

/// A path's first three derivatives by arc length.
struct Bend {
    Vec3 tangent = Vec3::Zero();
    Vec3 curvature = Vec3::Zero();
    Vec3 curvature_rate = Vec3::Zero();

    [[nodiscard]] Vec3 accel_mm_s2(const Phase& phase, double t) const;
    [[nodiscard]] Vec3 jerk_mm_s3(const Phase& phase, double t) const;
};

/// A PH piece, or part of a move as it was written, over a parameter t in [0, 1].
class ContourPiece {
public:
    explicit ContourPiece(const PhPiece& curve) : shape_(curve), length_mm_(curve.length_mm()) {}
    /// The arc length is accurate on a line or an arc, and on a short part of a spline.
    explicit ContourPiece(const Segment& segment, double from = 0, double to = 1);

    /// Null for a part of a move.
    [[nodiscard]] const PhPiece* ph_curve() const { return std::get_if<PhPiece>(&shape_); }
    [[nodiscard]] bool is_straight() const;
    [[nodiscard]] double length_mm() const { return length_mm_; }
    [[nodiscard]] double length_at(double t) const;
    [[nodiscard]] double parameter_at(double length_mm) const;
    [[nodiscard]] Vec3 point_at(double t) const;
    [[nodiscard]] Bend bend_at(double t) const;

    /// Whether the tool can pass on to `next` at speed: place, direction and curvature all agree.
    [[nodiscard]] bool flows_into(const ContourPiece& next) const;

private:
    struct Part {
        Segment segment;
        double from;
        double span;
    };
    std::variant<Part, PhPiece> shape_;
    double length_mm_ = 0;
};

/// What the program says of a stretch of a contour.
struct Origin {
    double end_mm = 0;
    double feed_mm_s = 0;  ///< the machine's top speed where no F applies
    std::int64_t line = 0;
    int tool = -1;
    bool rapid = false;
};

/// Pieces end to end, addressed by the distance from their start.
class Contour {
public:
    struct Place {
        const ContourPiece& piece;
        double t;
    };

    void append(ContourPiece piece);
    void clear();

    [[nodiscard]] std::span<const ContourPiece> pieces() const { return pieces_; }
    [[nodiscard]] double length_mm() const { return ends_mm_.empty() ? 0 : ends_mm_.back(); }
    /// The contour must not be empty.
    [[nodiscard]] Place place_at(double distance_mm) const;

private:
    std::vector<ContourPiece> pieces_;
    std::vector<double> ends_mm_;
};

/// A piece of the contour along a run, and the part of the run's moves that it follows.
struct RunPiece {
    ContourPiece shape;
    double source_from = 0;
    double source_to = 0;
};

/// The pieces of a run's spline, and between them each move that no piece covers. With `blending`, corners up
/// to its angle are rounded wherever that keeps within its tolerance of the moves.
std::vector<RunPiece> pieces_along(std::span<const Segment> moves, std::span<const SplinePiece> spline,
                                   const std::optional<FitOptions>& blending = {});

/// The distance along `moves` to the start of each, and to their end.
std::vector<double> distances_along_mm(std::span<const Segment> moves);
/// The same to a source position.
double distance_at_source_mm(std::span<const double> distances_mm, double source);

struct Ramp;

/// A stretch of planned motion: a wait at rest, then the phases along the contour.
struct Trajectory {
    enum class Wait : std::uint8_t { dwell, retraction, starved };

    const Contour& contour;           ///< never empty
    std::span<const Origin> origins;  ///< never empty; they cover the phases
    std::span<const Phase> phases;
    double wait_s = 0;
    Wait wait = Wait::dwell;
    /// The contour's length for each millimetre of the phases. It is not 1 where a controller rounds or
    /// blends.
    double contour_scale = 1;
    bool starved = false;
    /// The share of the phases' speed that X, Y and Z have. It is not 1 where extra axes move.
    double xyz_share = 1;
    const Ramp* ramp = nullptr;  ///< the block behind it, on a controller's planner
};

using TrajectorySink = std::function<void(const Trajectory&)>;

/// Plans a stream of motions in bounded memory, and tells where the tool is when.
class Tracer {
public:
    virtual ~Tracer() = default;

    virtual void add(const Motion& motion) = 0;
    /// The cuts of one run, with the spline that stands for them. Only a planner that follows splines heeds
    /// it.
    virtual void add_run(std::span<const Motion> cuts, const Spline& /*spline*/) {
        for (const Motion& cut : cuts) add(cut);
    }
    virtual void finish() = 0;

    /// For each axis, so far.
    [[nodiscard]] const Vec3& peak_accel_mm_s2() const { return peak_accel_; }
    [[nodiscard]] const Vec3& peak_jerk_mm_s3() const { return peak_jerk_; }

protected:
    void note_peaks(const Bend& bend, const Phase& phase, double t) {
        peak_accel_ = peak_accel_.cwiseMax(bend.accel_mm_s2(phase, t).cwiseAbs());
        peak_jerk_ = peak_jerk_.cwiseMax(bend.jerk_mm_s3(phase, t).cwiseAbs());
    }

private:
    Vec3 peak_accel_ = Vec3::Zero();
    Vec3 peak_jerk_ = Vec3::Zero();
};

/// The controller's own planner. The contour is the programmed path or its chords, without the controller's
/// blends.
std::unique_ptr<Tracer> trace_controller(const ControllerModel& model, TrajectorySink sink);

/// Under bounded jerk. With `blending` it follows each run's spline, and rounds the corners that are gentle.
/// Without, it runs the moves as written and stops after each.
std::unique_ptr<Tracer> trace_with_bounded_jerk(const ControllerModel& model,
                                                const std::optional<FitOptions>& blending,
                                                TrajectorySink sink);

/// The origin of a motion that ends at `end_mm`.
Origin origin_of(const Motion& motion, const Machine& machine, double end_mm);

}  // namespace hodo::feedrate
