// One case's figures and curves as JSON for the page, in as much detail as a given size allows.
#pragma once

#include <string>

#include "report/case_samples.hpp"

namespace phstudy {

/// About what a case takes with so many entries at so many samples each.
Index case_bytes_for(Index entries, Index samples);
/// About the least that holds every entry of a device, and its most telling ones at every sample.
Index full_detail_bytes_for(Index entries, Index samples);

/// At most `bytes` long, unless the least detail takes more. `lacks_input` makes the page say why there is no
/// more than the preview.
std::string case_json(const CaseRecord& record, const CaseSamples& samples, Index bytes, bool lacks_input);

}  // namespace phstudy
