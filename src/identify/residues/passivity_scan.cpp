#include "identify/residues/passivity_scan.hpp"

#include <utility>

#include "identify/samples/sample_table.hpp"

namespace phstudy {
namespace {

/// Calls visit(k, H(i omega_k)) for this rank's share of the frequencies.
template <typename Visit>
void for_each_value(const Communicator& ranks, const ModalModel& model, const Vector& omega, Visit visit) {
  const Indices mine = dealt_to(ranks, omega.size());
  const Index batch = std::max<Index>(samples_per_tile, (Index{1} << 16) / model.D.size());
  ComplexMatrix value(model.ports(), model.ports());
  for (Index first = 0; first < std::ssize(mine); first += batch) {
    const Indices part(mine.begin() + first, mine.begin() + std::min(first + batch, std::ssize(mine)));
    const ComplexMatrix values = evaluate(model, omega(part));
    for (Index row = 0; row < values.rows(); ++row) {
      for (Index entry = 0; entry < value.size(); ++entry) value(entry) = values(row, entry);
      visit(part[row], value);
    }
  }
}

Vector gains_at(const Communicator& ranks, const ModalModel& model, const Vector& omega) {
  Vector gains = Vector::Zero(omega.size());
  for_each_value(ranks, model, omega,
                 [&](Index k, const ComplexMatrix& value) { gains[k] = largest_singular_value(value); });
  ranks.sum_in_place(doubles_of(gains));
  return gains;
}

/// The gains where they are above `level`, and next to such a place. Elsewhere 0.
Vector gains_above(const Communicator& ranks, const ModalModel& model, const Vector& omega, double level) {
  Vector gains = Vector::Zero(omega.size());
  ComplexMatrix work;
  for_each_value(ranks, model, omega, [&](Index k, const ComplexMatrix& value) {
    if (!is_norm_below(value, level, work)) gains[k] = largest_singular_value(value);
  });
  ranks.sum_in_place(doubles_of(gains));
  Indices beside;
  for (Index k = 0; k < omega.size(); ++k) {
    const bool touches = (k > 0 && gains[k - 1] > 0.0) || (k + 1 < omega.size() && gains[k + 1] > 0.0);
    if (gains[k] == 0.0 && touches) beside.push_back(k);
  }
  gains(beside) = gains_at(ranks, model, omega(beside));
  return gains;
}

/// Three points, the middle one the highest.
struct Bracket {
  std::array<double, 3> omega, gain;

  [[nodiscard]] double vertex() const {
    const double left = omega[1] - omega[0], right = omega[2] - omega[1];
    const double rise = (gain[1] - gain[0]) * right, fall = (gain[1] - gain[2]) * left;
    if (!(rise + fall > 0.0) || std::isinf(right)) return omega[1];
    return omega[1] + 0.5 * (rise * right - fall * left) / (rise + fall);
  }

  void insert(double at, double value) {
    if (at == omega[1]) return;
    const std::size_t side = at < omega[1] ? 0 : 2;
    if (value > gain[1]) {
      omega[2 - side] = std::exchange(omega[1], at);
      gain[2 - side] = std::exchange(gain[1], value);
    } else {
      omega[side] = at;
      gain[side] = value;
    }
  }
};

}  // namespace

Vector frequencies_by_poles(const ComplexVector& poles, double fraction) {
  std::vector<double> omega{0.0};
  if (poles.size() > 0) {
    const Eigen::ArrayXd damping = poles.real().array().square(), centre = poles.imag().cwiseAbs();
    const double end = 100.0 * std::sqrt(poles.cwiseAbs2().maxCoeff());
    while (omega.back() < end) {
      const double distance = std::sqrt((damping + (centre - omega.back()).square()).minCoeff());
      omega.push_back(omega.back() +
                      fraction * std::max(distance, 1e-12 * std::max(omega.back(), 1e-12 * end)));
    }
  }
  omega.push_back(infinity);
  return Eigen::Map<Vector>(omega.data(), std::ssize(omega));
}

Violations find_violations(const Communicator& ranks, const ModalModel& model, const ScanSettings& settings) {
  Vector omega = frequencies_by_poles(model.poles, settings.step_fraction);
  if (!settings.suspects.empty()) {
    std::vector<double> all = settings.suspects;
    all.insert(all.end(), omega.begin(), omega.end());
    std::ranges::sort(all);
    omega = Eigen::Map<Vector>(all.data(), std::unique(all.begin(), all.end()) - all.begin());
  }
  const bool screened = !settings.thorough && model.ports() > 2;
  const Vector gains =
      screened ? gains_above(ranks, model, omega, settings.level) : gains_at(ranks, model, omega);

  std::vector<Bracket> peaks;
  std::vector<std::pair<double, double>> found;
  for (Index k = 0, last_taken = -3; k < omega.size(); ++k) {
    // The gain is even in omega and in 1 / omega, so each end mirrors its neighbour.
    const Index before = std::abs(k - 1), after = k + 1 < omega.size() ? k + 1 : k - 1;
    if (screened && gains[k] <= settings.level) continue;
    const bool is_peak = gains[k] >= gains[before] && gains[k] >= gains[after];
    const double could_rise = 0.5 * (gains[k] - std::min(gains[before], gains[after]));
    if (is_peak && before != after && gains[k] + could_rise > settings.level) {
      peaks.push_back({{omega[before], omega[k], omega[after]}, {gains[before], gains[k], gains[after]}});
      last_taken = k;
    } else if (gains[k] > settings.level && (is_peak || k >= last_taken + 3)) {
      found.emplace_back(gains[k], omega[k]);
      last_taken = k;
    }
  }
  for (int step = 0; step < (settings.thorough ? 4 : 1) && !peaks.empty(); ++step) {
    Vector vertices(std::ssize(peaks));
    for (Index k = 0; k < vertices.size(); ++k) vertices[k] = peaks[k].vertex();
    const Vector heights = gains_at(ranks, model, vertices);
    for (Index k = 0; k < vertices.size(); ++k) peaks[k].insert(vertices[k], heights[k]);
  }

  Violations violations{gains.maxCoeff(), {}};
  for (const Bracket& peak : peaks) {
    violations.largest_gain = std::max(violations.largest_gain, peak.gain[1]);
    if (peak.gain[1] > settings.level) found.emplace_back(peak.gain[1], peak.omega[1]);
  }
  std::ranges::sort(found, std::greater());
  for (const auto& point : found) violations.omega.push_back(point.second);
  return violations;
}

std::vector<Cut> cuts_at(const Communicator& ranks, const ModalModel& model, const std::vector<double>& omega,
                         double level) {
  const Index m = model.ports();
  // Each cut travels as the position of its frequency, then u and v.
  std::vector<double> packed;
  const Vector at = Eigen::Map<const Vector>(omega.data(), std::ssize(omega));
  for_each_value(ranks, model, at, [&](Index k, const ComplexMatrix& value) {
    const HermitianEigen squares = hermitian_eigen(complex_product(value, Op::transposed, value));
    for (Index j = m - 1; j >= 0 && squares.values[j] > level * level; --j) {
      ComplexVector both(2 * m);
      both << value.lazyProduct(squares.vectors.col(j)).normalized(), squares.vectors.col(j);
      packed.push_back(static_cast<double>(k));
      std::ranges::copy(doubles_of(both), std::back_inserter(packed));
    }
  });
  packed = ranks.concatenate(packed);

  std::vector<std::pair<Index, const Complex*>> records;
  for (std::size_t start = 0; start < packed.size(); start += 4 * m + 1) {
    records.emplace_back(static_cast<Index>(packed[start]),
                         reinterpret_cast<const Complex*>(&packed[start + 1]));
  }
  std::ranges::sort(records);
  std::vector<Cut> cuts;
  for (const auto& [k, vectors] : records) {
    cuts.push_back({omega[k], ComplexVector::Map(vectors, m), ComplexVector::Map(vectors + m, m)});
  }
  return cuts;
}

}  // namespace phstudy
