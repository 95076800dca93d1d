#include "identify/exact/exact_method.hpp"

#include <fmt/format.h>

#include <numeric>

#include "identify/loewner/loewner.hpp"
#include "model/transfer_function.hpp"

namespace phstudy {
namespace {

/// Up to this size the whole block Loewner matrix is decomposed.
constexpr Index small_pencil = 400;

struct Interpolant {
  GridStateSpace system;
  ComplexVector poles;
  /// At this rank's samples, in the data's units.
  ComplexMatrix values;
};

/// Loewner models of the data in its own parameter, scaled to about 1.
class ExactFitter {
 public:
  ExactFitter(CaseContext& context, const BandData& data, Index largest_pencil)
      : context_(context),
        settings_(context.settings()),
        data_(data),
        table_(data.table),
        largest_pencil_(largest_pencil) {
    if (data.parameter != Parameter::S) {
      const auto count = static_cast<double>(table_.samples() * table_.ports);
      unit_ = nearest_power_of_two(std::sqrt(table_.ranks.sum(table_.values.squaredNorm()) / count));
      table_.values /= unit_;
    }
  }

  Identified run() {
    Interpolant model = interpolate();
    if (const Index unstable = (model.poles.real().array() >= 0.0).count(); unstable > 0) {
      throw NotPassive(
          fmt::format("the Loewner model of order {} has {} unstable poles", model.poles.size(), unstable));
    }
    Identified result;
    result.singular_values = pencil_->singular_values() * (unit_ / data_.omega_unit);
    result.expected_error = data_.weighted_error(model.values);
    result.rms_error_before_enforcement = data_.rms_error(model.values);
    result.rms_error_holdout = holdout_error(model);
    const double ohms = data_.parameter == Parameter::Z ? unit_ : 1.0 / unit_;
    const Vector reference =
        data_.parameter == Parameter::S ? data_.z0 : Vector::Constant(table_.ports, ohms);
    pencil_.reset();
    try {
      result.realized = realize(context_, {std::move(model.system), data_.parameter, reference}, data_);
    } catch (const NotPassive& fault) {
      throw NotPassive(fmt::format("the Loewner model of order {} is not strictly passive: {}",
                                   model.poles.size(), fault.what()));
    }
    return result;
  }

 private:
  [[nodiscard]] Index size() const { return std::ssize(sampling_.samples) * sampling_.directions; }

  [[nodiscard]] Interpolant project(const LoewnerPencil& pencil, Index order) const {
    const Matrix D =
        data_.feedthrough ? Matrix(*data_.feedthrough / unit_) : pencil.estimate_feedthrough(order);
    Interpolant model{pencil.realise(order, D), {}, {}};
    const TransferFunction function(model.system);
    model.poles = function.poles();
    model.values = unit_ * function.at(table_.held_omega());
    return model;
  }

  /// Widens the sampling to about `wanted` rows: first more samples, then more directions. False at the
  /// limit.
  bool widen(Index wanted) {
    const Index before = size(), N = table_.samples();
    add_samples(evenly_spread(std::max<Index>(2, wanted / sampling_.directions), N));
    if (settings_.interpolation == Interpolation::automatic) {
      sampling_.directions = std::clamp((wanted + N - 1) / N, sampling_.directions, table_.ports);
    }
    return size() > before;
  }

  void add_samples(const Indices& more) {
    Indices joined;
    std::ranges::set_union(sampling_.samples, more, std::back_inserter(joined));
    sampling_.samples = std::move(joined);
  }

  /// Adds the worst sample of each gap between chosen ones that is fitted much worse than they are.
  bool add_missed_samples(const Interpolant& model) {
    const Vector errors = table_.collect(Vector((model.values - data_.table.values).rowwise().norm()));
    const double allowed = 1.5 * errors(sampling_.samples).maxCoeff() + 1e-12 * unit_;
    Indices missed;
    for (std::size_t k = 1; k < sampling_.samples.size(); ++k) {
      const Index first = sampling_.samples[k - 1];
      Index worst = 0;
      if (errors.segment(first, sampling_.samples[k] - first).maxCoeff(&worst) > allowed)
        missed.push_back(first + worst);
    }
    add_samples(missed);
    return !missed.empty();
  }

  Interpolant interpolate() {
    const Index m = table_.ports, all = table_.samples() * m;
    const bool whole = settings_.svd == LoewnerSvd::full || (settings_.svd == LoewnerSvd::automatic &&
                                                             all <= std::min(small_pencil, largest_pencil_));
    sampling_ = {{}, settings_.interpolation == Interpolation::block ? m : 1, settings_.seed};
    widen(whole ? all : std::max<Index>(64, 3 * settings_.order.value_or(0) + 4 * m));
    for (;;) {
      if (size() > largest_pencil_) throw NumericalError("the Loewner matrix has no small rank");
      if (!context_.has_time_for(15.0 * std::pow(static_cast<double>(size()), 3)))
        throw NumericalError("the time limit came before the Loewner matrix showed its rank");
      pencil_.emplace(context_.grid(), table_, sampling_);
      const Index rank = pencil_->rank(settings_.rank_tolerance);
      const Index order = settings_.order.value_or(std::min(rank, context_.max_order()));
      if (order + m > size() / 2) {
        if (size() > small_pencil && !settings_.order && !is_noise_free(table_)) {
          throw NumericalError("the Loewner matrix has full numerical rank, so the data is noisy");
        }
        if (widen(2 * size())) continue;
      }
      if (order > pencil_->rank(0.0)) {
        throw NumericalError(
            fmt::format("order {} is above the Loewner matrix's rank of {}", order, pencil_->rank(0.0)));
      }
      Interpolant model = project(*pencil_, order);
      if (add_missed_samples(model)) continue;
      return settings_.order || !settings_.target_error ? std::move(model)
                                                        : smallest_within_target(std::move(model));
    }
  }

  [[nodiscard]] Interpolant smallest_within_target(Interpolant best) const {
    for (Index order = 0; order < best.poles.size(); order += 1 + order / 16) {
      Interpolant model = project(*pencil_, order);
      if (data_.weighted_error(model.values) > *settings_.target_error) continue;
      try {
        const GridStateSpace& system = model.system;
        if ((model.poles.real().array() >= 0.0).any()) continue;
        spectral_data(data_.parameter == Parameter::S ? cayley(system, 1.0) : system);
        return model;
      } catch (const NumericalError&) {
        // Truncation made this order active; a higher one may not be.
      }
    }
    return best;
  }

  /// On the samples that the pencil left out or, if it took all, of a second pencil without every fifth.
  [[nodiscard]] double holdout_error(const Interpolant& model) const {
    LoewnerSampling seen = sampling_;
    ComplexMatrix values = model.values;
    if (std::ssize(seen.samples) == table_.samples()) {
      std::erase_if(seen.samples, [](Index k) { return k % 5 == 2; });
      if (table_.samples() < 5) return not_a_number;
      const LoewnerPencil pencil(context_.grid(), table_, seen);
      values = project(pencil, std::min(model.poles.size(), pencil.rank(0.0))).values;
    }
    Vector squares = table_.collect(Vector((values - data_.table.values).cwiseAbs2().rowwise().mean()));
    squares(seen.samples).setZero();
    return std::sqrt(squares.sum() / static_cast<double>(table_.samples() - std::ssize(seen.samples)));
  }

  CaseContext& context_;
  const FitSettings& settings_;
  const BandData& data_;
  SampleTable table_;
  Index largest_pencil_;
  double unit_ = 1.0;
  LoewnerSampling sampling_;
  std::optional<LoewnerPencil> pencil_;
};

}  // namespace

bool is_noise_free(const SampleTable& table) {
  constexpr Index run = 24, places = 5;
  if (table.samples() < 2 * run) return true;
  const ComplexMatrix sums = table.collect(ComplexMatrix(table.values.rowwise().sum() + table.values.col(0)));
  const Grid alone;
  Index clean = 0;
  for (const Index first : evenly_spread(places, table.samples() - run + 1)) {
    Indices all(run);
    std::iota(all.begin(), all.end(), 0);
    const SampleTable part{{}, 1, table.omega.segment(first, run), all, sums.middleRows(first, run)};
    if (LoewnerPencil(alone, part, {all}).rank(1e-9) < run - 4) ++clean;
  }
  return table.ranks.any(2 * clean > places);
}

Identified identify_exact(CaseContext& context, const BandData& data, Index largest_pencil) {
  const CaseContext::Stage stage(context, &StageSeconds::loewner);
  return ExactFitter(context, data, largest_pencil).run();
}

}  // namespace phstudy
