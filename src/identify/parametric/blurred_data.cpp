#include "identify/parametric/blurred_data.hpp"

namespace phstudy {
namespace {

/// Two samples to each blurred width, with the weights of those that they stand for. The values are 0.
DeviceTarget thinned_target(const DeviceTarget& sharp, double blur) {
  Indices kept;
  Matrix weights = Matrix::Zero(sharp.weights.rows(), sharp.weights.cols());
  for (Index k = 0; k < sharp.omega.size(); ++k) {
    if (sharp.omega[k] == 0.0) continue;
    if (kept.empty() || sharp.omega[k] > (1.0 + 0.5 * blur) * sharp.omega[kept.back()]) kept.push_back(k);
    weights.row(kept.back()) += sharp.weights.row(k);
  }
  return {sharp.loaded, sharp.omega(kept), Matrix::Zero(2 * std::ssize(kept), weights.cols()),
          weights(kept, Eigen::all), blur};
}

DeviceTarget blurred_target(const DeviceTarget& sharp, const Matrix& X, const ScaledFamily& family,
                            double blur) {
  DeviceTarget blurred = thinned_target(sharp, blur);
  Matrix values = DeviceTerm(blurred, X, family.scale, family.ports).residual();
  const Matrix misfit = DeviceTerm(sharp, X, family.scale, family.ports).residual();
  const Index count = sharp.omega.size(), kept = blurred.omega.size();
  // Each sample holds halfway to its neighbours. Samples without weight are not to be trusted.
  Vector edges(count + 1);
  edges << sharp.omega[0], 0.5 * (sharp.omega.head(count - 1) + sharp.omega.tail(count - 1)),
      sharp.omega[count - 1];
  const Vector trusted = (sharp.weights.col(0).array() > 0.0).cast<double>();
  for (Index k = 0; k < kept; ++k) {
    const Vector angles = ((edges.array() / blurred.omega[k] - 1.0) / blur).atan() / std::numbers::pi;
    const Vector kernel = (angles.tail(count) - angles.head(count)).cwiseProduct(trusted);
    values.row(k) -= product(kernel, Op::transposed, misfit.topRows(count));
    values.row(kept + k) -= product(kernel, Op::transposed, misfit.bottomRows(count));
  }
  blurred.values = std::move(values);
  return blurred;
}

}  // namespace

FamilyData blurred_data(const FamilyData& data, const Indices& devices, const ScaledFamily& family,
                        double blur) {
  FamilyData blurred{data.points, std::vector<DeviceTarget>(data.targets.size())};
  for (const Index device : devices) {
    if (data.holds(device))
      blurred.targets[device] =
          blurred_target(data.targets[device], family.at(data.points.col(device)), family, blur);
  }
  return blurred;
}

}  // namespace phstudy
