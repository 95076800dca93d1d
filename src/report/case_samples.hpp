// A case's data and model side by side, from its stored preview or from the whole of its device.
#pragma once

#include "io/results/case_record.hpp"

namespace phstudy {

struct CaseSamples {
  /// The entries come in the order in which they deserve the room.
  Preview values;
  /// For each entry, over the band: the RMS of model - data, and of the data. NaN where there is no data.
  Vector errors, sizes;
  /// Whether these are all the samples of the device's sweep.
  bool whole_sweep = false;
};

/// The samples of the device's sweep.
Index sweep_length(const CaseRecord& record);

CaseSamples previewed_samples(const CaseRecord& record);

/// Evaluates the stored matrices at every sample of `device`, which costs a Schur form of the model's order.
CaseSamples all_samples(const CaseRecord& record, FrequencyResponse device);

}  // namespace phstudy
