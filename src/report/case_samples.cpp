#include "report/case_samples.hpp"

#include <algorithm>
#include <numeric>

#include "model/band.hpp"
#include "synthesis/model_forms.hpp"

namespace phstudy {
namespace {

/// The entry with the worst relative error comes first, then the start of the first column, which the page
/// opens with, then the others of the preview, the reflections, and the rest by falling error.
Indices entries_by_interest(const CaseRecord& record, const Preview& values, const Vector& errors) {
  const Metrics& metrics = record.summary.metrics;
  std::vector<std::pair<int, double>> ranks;
  for (const auto& entry : values.entries) {
    const auto [row, column] = entry;
    int kind = row == column ? 3 : 4;
    if (std::ranges::find(record.preview.entries, entry) != record.preview.entries.end()) kind = 2;
    if (column == 0 && row < 4) kind = 1;
    if (row + 1 == metrics.worst_error_row && column + 1 == metrics.worst_error_column) kind = 0;
    const double error = errors[std::ssize(ranks)];
    ranks.emplace_back(kind, kind < 3 || std::isnan(error) ? 0.0 : -error);
  }
  Indices order(ranks.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](Index k) { return ranks[k]; });
  return order;
}

CaseSamples compared_samples(const CaseRecord& record, Preview values) {
  const Index count = std::ssize(values.entries);
  const SampleRange band = Band{"", record.summary.f_min_hz, record.summary.f_max_hz}.select(values.hertz);
  Vector errors(count), sizes(count);
  for (Index k = 0; k < count; ++k) {
    const ComplexVector data = values.data.row(k).segment(band.first, band.count);
    const ComplexVector model = values.model.row(k).segment(band.first, band.count);
    errors[k] = (model - data).norm() / std::sqrt(band.count);
    sizes[k] = data.norm() / std::sqrt(band.count);
  }
  const Indices order = entries_by_interest(record, values, errors);
  const auto entries = values.entries;
  for (Index k = 0; k < count; ++k) values.entries[k] = entries[order[k]];
  for (ComplexMatrix* matrix : {&values.data, &values.model}) {
    for (Index k = 0; k < matrix->cols(); ++k) matrix->col(k) = ComplexVector(matrix->col(k)(order));
  }
  const bool whole_sweep = values.hertz.size() >= sweep_length(record);
  return {std::move(values), errors(order), sizes(order), whole_sweep};
}

}  // namespace

Index sweep_length(const CaseRecord& record) {
  return std::max(record.hertz.size(), record.preview.hertz.size());
}

CaseSamples previewed_samples(const CaseRecord& record) {
  Preview values = record.preview;
  if (values.data.rows() != std::ssize(values.entries) || values.data.cols() != values.hertz.size())
    values = {};
  if (values.model.rows() != values.data.rows() || values.model.cols() != values.data.cols())
    values.model = ComplexMatrix::Constant(values.data.rows(), values.data.cols(), not_a_number);
  return compared_samples(record, std::move(values));
}

CaseSamples all_samples(const CaseRecord& record, FrequencyResponse device) {
  const Index m = device.ports();
  const Parameter form = record.summary.form;
  const bool scattering = device.parameter == Parameter::S;
  Preview values;
  values.model = response(scattering ? scattering_form(record.model.value(), form, device.z0)
                                     : immittance_form(record.model.value()),
                          device.hertz);
  for (Index k = 0; k < device.samples() && !scattering && form != device.parameter; ++k)
    values.model.col(k) =
        convert(values.model.col(k).reshaped(m, m), form, device.parameter, device.z0).reshaped();
  for (int column = 0; column < m; ++column) {
    for (int row = 0; row < m; ++row) values.entries.push_back({row, column});
  }
  values.hertz = std::move(device.hertz);
  values.data = std::move(device.values);
  return compared_samples(record, std::move(values));
}

}  // namespace phstudy
