#include "generate/family.hpp"

namespace phstudy {

const std::vector<Family>& families() {
  static const std::vector<Family> all{
      paper_analytic_family(),     paper_rlc5_family(),    paper_ladder_family(),  rlc_ladder_family(),
      mass_spring_damper_family(), coupled_lines_family(), random_passive_family()};
  return all;
}

}  // namespace phstudy
