// What the parts of the extension module phstudy._core share. The package in python/ gives it its public
// form.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <stdexcept>

#include "identify/fit_result.hpp"
#include "io/exports/export_model.hpp"
#include "io/inputs/input_options.hpp"
#include "io/results/case_record.hpp"

namespace phstudy::python {

namespace py = pybind11;

void bind_devices(py::module_& module);
void bind_fits(py::module_& module);
void bind_models(py::module_& module);
void bind_results(py::module_& module);

/// Runs code that reports bad input as std::runtime_error, and raises ValueError for it.
template <typename Action>
auto blaming_input(const Action& action) {
  try {
    return action();
  } catch (const py::builtin_exception&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw py::value_error(error.what());
  }
}

/// Bytes that are not UTF-8 become U+FFFD.
py::str text_object(std::string_view text);
Parameter parameter_of_text(const std::string& text);
InputOptions input_options_of(const std::map<std::string, std::string>& stated);

/// (samples, ports, ports), without a copy.
py::array sample_array(ComplexMatrix values, Index ports);
/// The tidy samples of a phstudy.Device. Adds what was found to `warnings`, and sets `remark`.
FrequencyResponse response_of_device(const py::handle& device, const InputOptions& options,
                                     std::vector<std::string>& warnings, std::string& remark);

/// The fields of a phstudy.Model, and back.
py::dict model_fields(ExportedModel exported);
ExportedModel model_of_object(const py::handle& model);

/// Raises FileExistsError if `path` holds a file that no export wrote, unless `force` is set.
void require_replaceable(const std::filesystem::path& path, bool force);

template <typename Owner, std::size_t Count>
py::dict number_fields(const Owner& owner, const std::array<Field<Owner>, Count>& fields) {
  py::dict numbers;
  for (const Field<Owner>& field : fields) numbers[text_object(field.name)] = owner.*field.member;
  return numbers;
}

/// The fields of a phstudy.FitResult.
py::dict result_fields(CaseRecord record);

}  // namespace phstudy::python
