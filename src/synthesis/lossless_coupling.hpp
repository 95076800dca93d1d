// A pH model as resistors of 1 ohm that a lossless network joins to the states and the ports.
#pragma once

#include "model/frequency_response.hpp"
#include "model/ph_model.hpp"

namespace phstudy {

/// With W = L L^T, and L1 and L2 the rows of L that belong to the states and to the ports:
///   [x'; -y; r] = K [x; u; r],   K = [J G -L1; -G^T -N -L2; L1^T L2^T 0].
/// Each entry of r is the voltage of one resistor, and also its current.
struct LosslessCoupling {
  /// Skew-symmetric.
  Matrix K;
  Index states = 0;
  /// For each port: Z if its u is a current, and Y if it is a voltage.
  std::vector<Parameter> forms;
  /// How many of the last resistors are negative. They make up for what rounding has taken from a huge S, and
  /// usually there are none.
  Index negative_resistors = 0;

  [[nodiscard]] Index ports() const { return std::ssize(forms); }
  [[nodiscard]] Index resistors() const { return K.rows() - states - ports(); }
};

/// Of a model with Q = I and the transfer function `form`. `level` is each port's typical |Z| or |Y|. There
/// are as many resistors as W's rank. A port whose S is far above its level gets the other form, in which a
/// simulator has no large terms to cancel.
LosslessCoupling lossless_coupling(const PhModel& model, Parameter form, const Vector& level);

/// Turns the states, keeping their energy, until K is a band as wide as there are ports and resistors. No
/// node then touches all states, so a simulator's factors stay sparse in whatever order it takes its pivots.
void make_ladder(LosslessCoupling& coupling);

/// The same transfer function with one resistor a port, by Algorithms 2 and 1. `omega` is a typical
/// frequency. Throws NumericalError unless the model is strictly passive.
PhModel with_fewest_resistors(const PhModel& model, double omega);

}  // namespace phstudy
