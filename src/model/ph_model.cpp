#include "model/ph_model.hpp"

namespace phstudy {

StateSpace state_space(const PhModel& model) {
  return {(model.J - model.R) * model.Q, model.G - model.P, (model.G + model.P).transpose() * model.Q,
          model.S + model.N};
}

}  // namespace phstudy
