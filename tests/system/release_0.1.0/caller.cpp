// A program written for release 0.1.0, which includes every header that it installed. Never update it.
#include <cstdio>
#include <phstudy/identify/certificate.hpp>
#include <phstudy/identify/fit.hpp>
#include <phstudy/identify/fit_result.hpp>
#include <phstudy/identify/fit_settings.hpp>
#include <phstudy/identify/ph_realization.hpp>
#include <phstudy/identify/spectral_zeros.hpp>
#include <phstudy/linalg/dense.hpp>
#include <phstudy/linalg/grid.hpp>
#include <phstudy/linalg/grid_matrix.hpp>
#include <phstudy/linalg/types.hpp>
#include <phstudy/model/band.hpp>
#include <phstudy/model/frequency_response.hpp>
#include <phstudy/model/ph_model.hpp>
#include <phstudy/model/state_space.hpp>
#include <phstudy/parallel/communicator.hpp>
#include <phstudy/phstudy.hpp>

int main() {
  using namespace phstudy;
  // 10 ohm + 100 ohm / (1 + s 1 ns), whose spectral zero is sqrt(11) / 1 ns.
  FrequencyResponse data = blank_response(Parameter::Z, Vector::LinSpaced(100, 1e6, 1e9), 1);
  for (Index k = 0; k < data.samples(); ++k)
    data.sample(k)(0, 0) = 10.0 + 100.0 / Complex(1.0, two_pi * data.hertz[k] * 1e-9);
  validate(data);

  // Members given by position must keep their places.
  const FitSettings settings{Method::automatic,
                             std::nullopt,
                             2000,
                             1e-8,
                             1e-6,
                             Form::Z,
                             Weighting::uniform,
                             {{0.0, 1e8, 2.0}},
                             false,
                             Realization::spectral,
                             Interpolation::automatic,
                             LoewnerSvd::automatic,
                             7};
  const FitContext context{Communicator(), [] { return false; }, 0};
  const FitResult result = fit(data, settings, Band{"low", 0.0, 5e8}, context);
  if (!result.model || !(result.metrics.rms_error < 1e-6)) return std::puts(result.message.c_str()), 1;

  const StateSpace system = state_space(*result.model);
  const SpectralZeros zeros = spectral_zeros(system);
  const PhModel rebuilt = ph_from_spectral_zeros(zeros, system.D).normalised;
  const ComplexMatrix at_dc = response(state_space(rebuilt), Vector::Zero(1));

  // With X = 1, W of this system is diag(1, 2).
  const Matrix one = Matrix::Ones(1, 1);
  std::printf("%s, order %d, %.4g ohm, zero %.4g rad/s, radius %.4g\n",
              std::string(name_of(result.status)).c_str(),
              static_cast<int>(ph_from_state_space(system).normalised.order()), at_dc(0, 0).real(),
              zeros.zeros[0].real(), passivity_radius(ph_from_certificate({-one, one, one, 2.0 * one}, one)));
}
