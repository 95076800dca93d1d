#include "identify/sample_table.hpp"

#include <random>

namespace phstudy {

Indices dealt_to(const Communicator& ranks, Index count) {
  Indices mine;
  mine.reserve(count / ranks.size() + 1);
  for (Index k = ranks.rank(); k < count; k += ranks.size()) mine.push_back(k);
  return mine;
}

SampleTable deal_samples(const FrequencyResponse& data, SampleRange range, const Communicator& ranks) {
  SampleTable table{ranks,
                    data.ports(),
                    two_pi * data.hertz.segment(range.first, range.count),
                    dealt_to(ranks, range.count),
                    {}};
  table.values = data.values.middleCols(range.first, range.count)(Eigen::all, table.held).transpose();
  return table;
}

void convert_rows(ComplexMatrix& rows, Parameter from, Parameter to, const Vector& z0) {
  if (from == to) return;
  for (Index row = 0; row < rows.rows(); ++row) {
    rows.row(row) = convert(sample_at(rows, row, z0.size()), from, to, z0).reshaped().transpose();
  }
}

ComplexMatrix fold_entries(const ComplexMatrix& rows) {
  constexpr Index columns = 16;
  if (rows.cols() <= columns) return rows;
  std::mt19937 signs;
  ComplexMatrix folded = ComplexMatrix::Zero(rows.rows(), columns);
  for (Index entry = 0; entry < rows.cols(); ++entry) {
    folded.col(entry % columns) += (signs() % 2 == 0 ? 1.0 : -1.0) * rows.col(entry);
  }
  return folded;
}

}  // namespace phstudy
