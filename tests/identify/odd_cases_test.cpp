// Small, odd cases of every kind and setting: each must end in a checked model or a reason.
// PHSTUDY_ODD_CASES sets how many, for a longer run.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include "identify/order_forecast.hpp"
#include "identify/systems.hpp"

namespace phstudy::test {
namespace {

class OddCase {
 public:
  explicit OddCase(std::uint64_t seed) : engine_(seed) {}

  FrequencyResponse data() {
    const auto count = static_cast<Index>(3.0 * std::pow(100.0, std::pow(uniform(), 1.5)));
    const double lowest = pick({0.0, 1e-6, 0.01, 0.9, 0.9999});
    const Vector omega =
        lowest > 0.0 && chance(0.4) ? log_spaced(lowest, 1.0, count) : Vector::LinSpaced(count, lowest, 1.0);
    FrequencyResponse made = sampled(function(count), omega, Parameter::S);
    made.z0.setConstant(pick({50.0, 50.0, 1e-3, 1e6}));
    if (chance(0.4)) {
      const FrequencyResponse other = converted(made, chance(0.5) ? Parameter::Z : Parameter::Y);
      if (other.values.allFinite()) made = other;
    }
    const double size = std::sqrt(made.values.cwiseAbs2().mean());
    made = with_noise(made, size * pick({0.0, 0.0, 1e-9, 1e-4, 1e-2, 1.0}), engine_);
    if (chance(0.2)) made.values *= pick({1e-200, 1e-30, 1e-9, 1.001, -1.0, 1e9, 1e30, 1e200});
    if (chance(0.1)) made.values.col(made.samples() / 2).setZero();
    if (chance(0.1)) made.feedthrough = made.sample(made.samples() - 1).real();
    made.hertz *= pick({1.0, 1e-9, 1e9, 1e15});
    return made;
  }

  FitSettings settings(const FrequencyResponse& made) {
    FitSettings chosen;
    chosen.max_order = 60;
    chosen.method = pick({Method::automatic, Method::automatic, Method::robust, Method::exact});
    chosen.form = pick({Form::automatic, Form::automatic, Form::Z, Form::Y});
    chosen.weighting =
        pick({Weighting::automatic, Weighting::automatic, Weighting::uniform, Weighting::relative});
    chosen.interpolation = pick({Interpolation::automatic, Interpolation::block, Interpolation::tangential});
    chosen.svd = pick({LoewnerSvd::automatic, LoewnerSvd::sampled});
    chosen.exact_dc = chance(0.15);
    if (chance(0.05)) chosen.realization = Realization::robust;
    if (chance(0.2)) chosen.order = pick<Index>({0, 1, 2, 7, 25});
    if (chance(0.15)) chosen.max_order = pick<Index>({1, 2, 9});
    if (chance(0.3)) chosen.target_error = pick({1e-12, 1e-5, 1e-2, 10.0});
    if (chance(0.1)) chosen.target_relative_error = pick({1e-4, 0.05});
    if (chance(0.1)) chosen.weights = {{0.0, made.hertz[made.samples() / 2], pick({0.0, 1e-3, 1e3})}};
    if (chance(0.1)) chosen.dc_value.assign(made.values.rows(), pick({0.0, 0.2, 1.0}));
    return chosen;
  }

 private:
  double uniform() { return std::ldexp(static_cast<double>(engine_() >> 11), -53); }
  bool chance(double probability) { return uniform() < probability; }
  template <typename T>
  T pick(std::initializer_list<T> choices) {
    return choices.begin()[engine_() % choices.size()];
  }

  Function function(Index count) {
    const Index ports = pick<Index>({1, 1, 2, 3});
    switch (engine_() % 5) {
      case 0:
        // From a fifth of a turn between samples to past aliasing.
        return line(static_cast<double>(count) * pick({0.05, 1.2, 2.8, 3.14159, 6.2, 9.0}), pick({0.0, 0.3}));
      case 1:
        return butterworth(pick({1, 4, 9}));
      case 2:
        return [value = ComplexMatrix(pick({0.0, 1.0, -1.0, 0.3}) * ComplexMatrix::Identity(ports, ports))](
                   Complex) { return value; };
      default:
        return
            [ports, impedance = function_of(random_impedance(ports, pick<Index>({1, 4, 15}), engine_))](
                Complex s) { return convert(impedance(s), Parameter::Z, Parameter::S, Vector::Ones(ports)); };
    }
  }

  std::mt19937_64 engine_;
};

}  // namespace

TEST(OddCases, EachGetsACheckedModelOrAReason) {
  const char* asked = std::getenv("PHSTUDY_ODD_CASES");
  const std::uint64_t count = asked != nullptr ? std::stoull(asked) : 300;
  std::uint64_t models = 0;
  for (std::uint64_t seed = 0; seed < count; ++seed) {
    SCOPED_TRACE(fmt::format("seed {}", seed));
    OddCase odd(seed);
    const FrequencyResponse data = odd.data();
    EXPECT_GE(forecast_order(data).coarse, 0.0);
    const FitResult result = fit(data, odd.settings(data));
    SCOPED_TRACE(fmt::format("{} data, form {}, order {}: {}", name_of(data.parameter), name_of(result.form),
                             result.poles.size(), result.message));
    EXPECT_EQ(result.model.has_value(), result.status != Status::failed);
    EXPECT_TRUE(result.status == Status::ok || !result.message.empty());
    if (!result.model) continue;
    expect_true_ph_model(result, data);
    ++models;
  }
  // The exact method refuses most of them, and takes a quarter.
  EXPECT_GT(models, 2 * count / 3);
}

}  // namespace phstudy::test
