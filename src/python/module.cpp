#include "io/hdf5/hdf5_sharing.hpp"
#include "python/binding.hpp"

PYBIND11_MODULE(_core, module) {
  phstudy::hdf5::read_files_apart();
  module.attr("version") = PHSTUDY_VERSION;
  phstudy::python::bind_devices(module);
  phstudy::python::bind_models(module);
  phstudy::python::bind_fits(module);
  phstudy::python::bind_results(module);
}
