#include "io/results/results_file.hpp"

#include <fmt/format.h>

#include "io/hdf5/hdf5_array_attributes.hpp"

namespace phstudy {
namespace {

constexpr int results_format_version = 1;

struct ModelMatrix {
  const char* name;
  Matrix PhModel::*member;
};
constexpr auto model_matrices = std::to_array<ModelMatrix>({{"J", &PhModel::J},
                                                            {"R", &PhModel::R},
                                                            {"Q", &PhModel::Q},
                                                            {"G", &PhModel::G},
                                                            {"P", &PhModel::P},
                                                            {"S", &PhModel::S},
                                                            {"N", &PhModel::N}});

StudyInfo read_study_info(const hdf5::File& file) {
  if (!file.has_attribute("format_version") || !file.has("cases") || !file.has("summary")) {
    file.fail(file.has("devices") ? "it is a device file, not a results file" : "it is not a results file");
  }
  if (const auto version = file.integer_attribute("format_version"); version != results_format_version) {
    file.fail(
        fmt::format("its format_version is {}; this program reads {}", version, results_format_version));
  }
  return {.name = file.string_attribute("name"),
          .resolved_yaml = file.string_attribute("study"),
          .version = file.string_attribute("version"),
          .seed = static_cast<std::uint64_t>(file.integer_attribute("seed")),
          .planned_cases = static_cast<std::uint64_t>(file.group("summary").dataset("case").size()),
          .complete = true};
}

/// Two columns: the frequency in hertz and the value there.
void write_curve(const hdf5::Group& group, const std::string& name, const Vector& hertz,
                 const Vector& values) {
  if (values.size() == 0 || values.size() != hertz.size()) return;
  Matrix by_rows(2, hertz.size());
  by_rows << hertz.transpose(), values.transpose();
  group.write_array(name, {hertz.size(), 2}, by_rows.data());
}

void read_curve(const hdf5::Group& group, const std::string& name, Vector& hertz, Vector& values) {
  if (!group.has(name)) return;
  const Matrix curve = group.read_matrix(name);
  if (curve.cols() != 2) group.fail(fmt::format("'{}' must have two columns", name));
  hertz = curve.col(0);
  values = curve.col(1);
}

/// One dataset, because each costs far more to make than to fill. Row 0 is NaN, then row + i column of each
/// entry twice over; each further row is a frequency, the data's entries and the model's.
void write_preview(const hdf5::Group& group, const Preview& preview) {
  const Index entries = std::ssize(preview.entries), samples = preview.hertz.size();
  if (entries == 0 || preview.data.cols() != samples || preview.model.cols() != samples) return;
  ComplexMatrix by_rows(1 + 2 * entries, 1 + samples);
  by_rows(0, 0) = not_a_number;
  for (Index k = 0; k < 2 * entries; ++k) {
    by_rows(1 + k, 0) = Complex(preview.entries[k % entries][0], preview.entries[k % entries][1]);
  }
  by_rows.rightCols(samples) << preview.hertz.transpose().cast<Complex>(), preview.data, preview.model;
  group.write_array("preview", {by_rows.cols(), by_rows.rows()}, by_rows.data());
}

Preview read_preview(const hdf5::Group& group) {
  Preview preview;
  if (!group.has("preview")) return preview;
  const ComplexMatrix table = group.read_complex_matrix("preview");
  if (table.rows() == 0 || table.cols() % 2 == 0) group.fail("'preview' has the wrong shape");
  const Index entries = table.cols() / 2, samples = table.rows() - 1;
  for (Index k = 1; k <= entries; ++k) {
    preview.entries.push_back({static_cast<int>(table(0, k).real()), static_cast<int>(table(0, k).imag())});
  }
  preview.hertz = table.col(0).tail(samples).real();
  preview.data = table.block(1, 1, samples, entries).transpose();
  preview.model = table.bottomRightCorner(samples, entries).transpose();
  return preview;
}

PhModel read_model(const hdf5::Group& group) {
  PhModel model;
  for (const ModelMatrix& matrix : model_matrices) model.*matrix.member = group.read_matrix(matrix.name);
  const Index n = model.order(), m = model.ports();
  const auto shaped = [](const Matrix& x, Index rows, Index columns) {
    return x.rows() == rows && x.cols() == columns;
  };
  if (!shaped(model.J, n, n) || !shaped(model.R, n, n) || !shaped(model.Q, n, n) || !shaped(model.G, n, m) ||
      !shaped(model.P, n, m) || !shaped(model.S, m, m) || !shaped(model.N, m, m)) {
    group.fail("the shapes of the model's matrices do not agree");
  }
  return model;
}

void write_statistics_table(const hdf5::Group& group, const std::vector<StatisticsRow>& rows) {
  const auto column = [&](auto get) {
    std::vector<decltype(get(rows.front()))> values;
    for (const StatisticsRow& row : rows) values.push_back(get(row));
    return values;
  };
  group.write_strings("value", column([](const StatisticsRow& row) { return row.value; }));
  group.write_integers("count", column([](const StatisticsRow& row) { return row.count; }));
  group.write_integers("failures", column([](const StatisticsRow& row) { return row.failures; }));
  group.write_integers("inaccurate", column([](const StatisticsRow& row) { return row.inaccurate; }));
  const auto write_spread = [&](const std::string& name, Spread StatisticsRow::*spread) {
    group.write_reals(name + "_median",
                      column([&](const StatisticsRow& row) { return (row.*spread).median; }));
    group.write_reals(name + "_p95", column([&](const StatisticsRow& row) { return (row.*spread).p95; }));
    group.write_reals(name + "_worst", column([&](const StatisticsRow& row) { return (row.*spread).worst; }));
  };
  write_spread("rms_error", &StatisticsRow::rms_error);
  write_spread("order", &StatisticsRow::order);
  write_spread("seconds", &StatisticsRow::seconds);
}

}  // namespace

bool is_results_file(const std::filesystem::path& path) {
  try {
    return hdf5::is_hdf5(path) && read_study_info(hdf5::File::open(path)).complete;
  } catch (const hdf5::Error&) {
    return false;
  }
}

ResultsFile::ResultsFile(const std::filesystem::path& path)
    : file_(hdf5::File::open(path)),
      info_(read_study_info(file_)),
      summary_(file_.group("summary")),
      cases_(file_.group("cases")) {}

CaseRecord ResultsFile::read(std::size_t row) const {
  CaseRecord record;
  record.summary = summary_.row(row);
  const hdf5::GroupWithArrays group(cases_.group(record.summary.id));
  if (record.summary.status != Status::failed) record.model = read_model(group);
  group.get_array("z0", record.z0);
  group.get_array("poles", record.poles);
  group.get_array("spectral_zeros", record.spectral_zeros);
  group.get_array("zero_directions", record.zero_directions);
  group.get_array("singular_values", record.singular_values);
  read_curve(group, "error", record.hertz, record.error_by_sample);
  read_curve(group, "margin", record.margin_hertz, record.margin);
  record.preview = read_preview(group);
  return record;
}

ResultsWriter::ResultsWriter(const std::filesystem::path& path, const std::filesystem::path& shown_as,
                             const StudyInfo& info)
    : file_(hdf5::File::create(path, shown_as)),
      cases_(file_.create_group("cases")),
      summary_(info.planned_cases) {
  file_.set_attribute("format_version", results_format_version);
  file_.set_attribute("name", info.name);
  file_.set_attribute("study", info.resolved_yaml);
  file_.set_attribute("version", info.version);
  file_.set_attribute("seed", static_cast<std::int64_t>(info.seed));
}

void ResultsWriter::add(const CaseRecord& record, std::size_t row) {
  const CaseSummary& summary = record.summary;
  summary_.set(row, summary);

  const hdf5::GroupWithArrays group(cases_.create_group(summary.id));
  group.set_attribute("device", summary.device);
  group.set_attribute("band", summary.band);
  group.set_attribute("f_min_hz", summary.f_min_hz);
  group.set_attribute("f_max_hz", summary.f_max_hz);
  group.set_attribute("form", name_of(summary.form));
  group.set_attribute("status", name_of(summary.status));
  group.set_attribute("message", summary.message);
  if (record.model) {
    for (const ModelMatrix& matrix : model_matrices)
      group.write_matrix(matrix.name, *record.model.*matrix.member);
    group.set_array("z0", record.z0);
    group.set_array("poles", record.poles);
    group.set_array("spectral_zeros", record.spectral_zeros);
    group.set_array("zero_directions", record.zero_directions);
    group.set_array("singular_values", record.singular_values);
  }
  write_curve(group, "error", record.hertz, record.error_by_sample);
  write_curve(group, "margin", record.margin_hertz, record.margin);
  write_preview(group, record.preview);
}

void ResultsWriter::write_tables(std::span<const StatisticsTable> statistics) {
  summary_.write(file_.create_group("summary"));
  const hdf5::Group top = file_.create_group("statistics");
  const hdf5::Group settings = top.create_group("by_setting"), parameters = top.create_group("by_parameter");
  for (const StatisticsTable& table : statistics) {
    if (table.kind == "all" || table.kind == "band") {
      write_statistics_table(top.create_group(table.kind == "all" ? "all" : "by_band"), table.rows);
    } else {
      const hdf5::Group& parent = table.kind == "setting" ? settings : parameters;
      write_statistics_table(parent.create_group(hdf5::escape_name(table.name)), table.rows);
    }
  }
}

void ResultsWriter::close(const RunTiming& timing) {
  {
    const hdf5::Group group = file_.create_group("timing");
    for (const auto& field : timing_fields)
      group.set_attribute(std::string(field.name), timing.*field.member);
  }
  file_.close();
}

}  // namespace phstudy
