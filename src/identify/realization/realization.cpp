#include "identify/realization/realization.hpp"

#include "identify/realization/certificate.hpp"
#include "identify/realization/modal_zeros.hpp"
#include "identify/realization/ph_realization.hpp"

namespace phstudy {
namespace {

Parameter choose_form(Form wanted, Parameter of_data, const Matrix& scattering_D) {
  if (wanted != Form::automatic) return wanted == Form::Z ? Parameter::Z : Parameter::Y;
  if (of_data != Parameter::S) return of_data;
  // A port that is open at infinity gives Z a very fast pole, and one that is short gives Y one.
  const auto clearance = [&](double sign) {
    const Matrix gap = Matrix::Identity(scattering_D.rows(), scattering_D.cols()) - sign * scattering_D;
    return symmetric_eigen(product(gap, Op::transposed, gap)).values[0];
  };
  return clearance(1.0) < 1e-4 * clearance(-1.0) ? Parameter::Y : Parameter::Z;
}

GridStateSpace in_form(ScaledSystem scaled, Parameter form) {
  if (scaled.parameter == form) return std::move(scaled.system);
  try {
    if (scaled.parameter != Parameter::S) return inverse(std::move(scaled.system));
    return cayley(std::move(scaled.system), form == Parameter::Z ? 1.0 : -1.0);
  } catch (const NumericalError&) {
    throw NotPassive(std::string(name_of(form)) + " is infinite at infinite frequency", {infinity});
  }
}

Vector port_units(const Realized& realized) {
  return realized.reference.array().pow(realized.form == Parameter::Z ? 0.5 : -0.5);
}

/// H(s) becomes diag(ports) H(s / omega_unit) diag(ports).
void to_physical_units(Realized& realized, double omega_unit, const Vector& ports) {
  GridPhModel& model = realized.model;
  model.J.local() *= omega_unit;
  model.R.local() *= omega_unit;
  const Vector inputs = std::sqrt(omega_unit) * ports;
  model.G = model.G * inputs.asDiagonal();
  model.P = model.P * inputs.asDiagonal();
  const Matrix units = ports * ports.transpose();
  model.S.array() *= units.array();
  model.N.array() *= units.array();

  SpectralZeros& zeros = realized.zeros;
  zeros.zeros *= omega_unit;
  for (Index k = 0; k < zeros.zeros.size(); ++k) {
    zeros.directions.col(k).array() /= ports.array();
    const double length = std::max(zeros.directions.col(k).norm(), std::numeric_limits<double>::min());
    zeros.directions.col(k) /= length;
    zeros.values.col(k).array() *= ports.array() / length;
  }
}

}  // namespace

Realized realize(CaseContext& context, ScaledSystem scaled, const BandData& data) {
  const CaseContext::Stage stage(context, &StageSeconds::realization);
  context.check_interrupt();
  Realized realized;
  realized.form = choose_form(context.settings().form, data.parameter, scaled.system.D);
  realized.reference = scaled.reference;
  const Vector ports = port_units(realized);

  const GridStateSpace system = in_form(std::move(scaled), realized.form);
  SpectralData spectral = spectral_data(system);
  realized.zeros = spectral_zeros(spectral);
  realized.model =
      context.settings().realization == Realization::spectral
          ? normalised_model(std::move(spectral))
          : most_robust_model(system, 1.0 / data.omega_unit, ports.cwiseAbs2().cwiseInverse(), [&] {
              return context.has_time_for(200.0 * std::pow(static_cast<double>(system.order()), 3));
            });
  to_physical_units(realized, data.omega_unit, ports);
  return realized;
}

Realized realize_by_roots(CaseContext& context, const ModalModel& scattering, const Vector& reference,
                          const BandData& data) {
  const CaseContext::Stage stage(context, &StageSeconds::realization);
  const Index m = scattering.ports();
  Realized realized{{}, choose_form(context.settings().form, data.parameter, scattering.D), reference, {}};
  const GridStateSpace constant{GridMatrix(context.grid(), 0, 0), Matrix(0, m), Matrix(m, 0), scattering.D};
  const Matrix D = in_form({constant, Parameter::S, reference}, realized.form).D;
  realized.zeros = modal_zeros(context.grid().ranks(), scattering, realized.form == Parameter::Z ? 1.0 : -1.0,
                               [&] { context.check_interrupt(); });
  realized.model = normalised_model(context.grid(), realized.zeros, D);
  to_physical_units(realized, data.omega_unit, port_units(realized));
  return realized;
}

}  // namespace phstudy
