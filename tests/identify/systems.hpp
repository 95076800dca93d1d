// Systems with known answers, and their responses computed without the library's own evaluation.
#pragma once

#include <functional>

#include "identify/fit.hpp"
#include "support/random.hpp"

namespace phstudy::test {

/// The paper's examples 7.1, 7.2 and 7.3.
StateSpace analytic_system();
StateSpace rlc_system();
ComplexMatrix ladder_impedance(Complex s);

/// A strictly passive impedance with resonances spread over (0, 1) rad/s and a D that is not symmetric.
StateSpace random_impedance(Index ports, Index order, std::mt19937_64& engine);

/// By LU at each point.
ComplexMatrix value_at(const StateSpace& system, Complex s);

Vector log_spaced(double from, double to, Index count);

using Function = std::function<ComplexMatrix(Complex)>;
Function function_of(StateSpace system);
/// The scattering parameters, at 50 ohm, of a 55-ohm line with this delay and skin loss at 1 rad/s.
Function line(double delay, double loss);
/// The scattering parameters of a lossless Butterworth low-pass with its corner at 1 rad/s.
Function butterworth(int order);

FrequencyResponse sampled(const Function& function, const Vector& omega, Parameter parameter);
FrequencyResponse converted(FrequencyResponse data, Parameter to);
/// Adds complex noise of RMS `sigma` to every entry.
FrequencyResponse with_noise(FrequencyResponse data, double sigma, std::mt19937_64& engine);

/// The stored model's values at the data's frequencies, in the data's parameter.
ComplexMatrix model_values(const FitResult& result, const FrequencyResponse& data);
/// Checks the structure of the model and that its reported error is the true one.
void expect_true_ph_model(const FitResult& result, const FrequencyResponse& data);

}  // namespace phstudy::test
