// Poles and input directions from Loewner pencils, with the unstable poles reflected. All calls are
// collective.
#pragma once

#include "identify/loewner/loewner.hpp"
#include "identify/residues/scattering_problem.hpp"
#include "model/modal_model.hpp"

namespace phstudy {

/// About `size` conditions from evenly spread samples of `range` that are being fitted.
LoewnerSampling sampling_of_size(const ScatteringProblem& problem, SampleRange range, Index size);

/// C and D are zero.
ModalModel stable_modes(GridStateSpace system);
/// Of the pencil projected to `order`.
ModalModel stable_modes(const LoewnerPencil& pencil, Index order);

/// From pencils of overlapping parts of the band, each giving the poles in its middle. A pole shapes the
/// response only near itself, so this finds n poles at a cost linear in n. The parts are dealt out over the
/// ranks.
ModalModel windowed_modes(const ScatteringProblem& problem, Index windows, Index order_each);

}  // namespace phstudy
