// Results files. HDF5 is used from one thread at a time, so all of this keeps the GIL.
#include "io/results/parametric_record.hpp"
#include "io/results/results_reader.hpp"
#include "io/results/summary_columns.hpp"
#include "python/binding.hpp"

namespace phstudy::python {
namespace {

template <typename... Values>
py::object cell_object(const std::variant<Values...>& value) {
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr ? py::object(text_object(*text)) : py::cast(value);
}

/// A list for each column, with None where a case lacks a swept setting or a device parameter.
py::dict summary_lists(const ResultsReader& reader) {
  const std::vector<CaseSummary>& cases = reader.cases();
  py::dict columns;
  const auto column = [&](std::string_view name) -> py::list {
    const py::str key = text_object(name);
    if (!columns.contains(key)) columns[key] = py::cast(std::vector<py::object>(cases.size(), py::none()));
    return columns[key];
  };
  for (const SummaryCell& cell : cells_of({})) column(cell.column);
  for (std::size_t row = 0; row < cases.size(); ++row) {
    for (const SummaryCell& cell : cells_of(cases[row])) column(cell.column)[row] = cell_object(cell.value);
    for (const auto& [name, value] : cases[row].swept)
      column(std::string(setting_column_prefix) + name)[row] = cell_object(value);
    for (const auto& [name, value] : cases[row].parameters)
      column(std::string(parameter_column_prefix) + name)[row] = cell_object(value);
  }
  return columns;
}

}  // namespace

py::dict result_fields(CaseRecord record) {
  const CaseSummary& summary = record.summary;
  py::dict fields(py::arg("status") = name_of(summary.status),
                  py::arg("message") = text_object(summary.message),
                  py::arg("diagnosis") = text_object(summary.diagnosis),
                  py::arg("metrics") = number_fields(summary.metrics, metric_fields),
                  py::arg("poles") = record.poles, py::arg("spectral_zeros") = record.spectral_zeros,
                  py::arg("singular_values") = record.singular_values, py::arg("hertz") = record.hertz,
                  py::arg("error_by_sample") = record.error_by_sample, py::arg("model") = py::none());
  if (record.model) fields["model"] = model_fields(exported_case(std::move(record)));
  return fields;
}

void bind_results(py::module_& module) {
  py::class_<ResultsReader>(module, "ResultsReader")
      .def(py::init([](const std::string& path) {
        return blaming_input([&] { return std::make_unique<ResultsReader>(path); });
      }))
      .def("info",
           [](const ResultsReader& reader) {
             const StudyInfo& info = reader.info();
             return py::make_tuple(text_object(info.name), text_object(info.resolved_yaml), info.complete);
           })
      .def("summary", summary_lists)
      .def("find", [](const ResultsReader& reader,
                      const std::string& id) { return blaming_input([&] { return reader.find(id); }); })
      .def("read", [](const ResultsReader& reader, std::size_t row) {
        if (row >= reader.cases().size()) throw py::index_error("there is no such case");
        return blaming_input([&] { return result_fields(reader.read(row)); });
      });
  module.def("read_parametric", [](const std::string& path) {
    py::dict records;
    for (ParametricRecord& record : blaming_input([&] { return read_parametric_records(path); })) {
      const py::str id = text_object(record.id);
      records[id] = py::cast(std::move(record));
    }
    return records;
  });
}

}  // namespace phstudy::python
