#include "io/results/parametric_record.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/files/text.hpp"

namespace phstudy {
namespace {

constexpr const char* parametric_group = "parametric";

/// One dataset, indexed [term, row, column].
void write_matrix_stack(const hdf5::Group& group, const std::string& name, const std::vector<Matrix>& stack) {
  const Index rows = stack.front().rows(), columns = stack.front().cols();
  Matrix by_rows(columns, rows * std::ssize(stack));
  for (Index k = 0; k < std::ssize(stack); ++k) by_rows.middleCols(k * rows, rows) = stack[k].transpose();
  group.write_array(name, {std::ssize(stack), rows, columns}, by_rows.data());
}

std::vector<Matrix> read_matrix_stack(const hdf5::Group& group, const std::string& name) {
  const hdf5::Shape shape = group.dataset(name).shape();
  const Vector values = group.read_vector(name);
  if (shape.size() != 3 || values.size() == 0)
    group.fail(fmt::format("'{}' must have three dimensions, none empty", name));
  std::vector<Matrix> stack;
  for (Index k = 0; k < shape[0]; ++k) {
    stack.emplace_back(
        Eigen::Map<const Matrix>(values.data() + k * shape[1] * shape[2], shape[2], shape[1]).transpose());
  }
  return stack;
}

template <typename Value, typename Row, typename Member>
std::vector<Value> members_of(const std::vector<Row>& rows, Member Row::*member) {
  std::vector<Value> values;
  for (const Row& row : rows) values.push_back(row.*member);
  return values;
}

template <typename Choice>
Choice choice_attribute(const hdf5::Group& group, const std::string& name,
                        std::initializer_list<Choice> choices) {
  const std::string text = group.string_attribute(name);
  for (const Choice choice : choices) {
    if (name_of(choice) == text) return choice;
  }
  group.fail(fmt::format("'{}' cannot be {}", name, quote(text)));
}

void write_polynomials(const hdf5::Group& group, const ParametricModel& model) {
  group.set_attribute("form", name_of(model.form));
  group.set_attribute("order", std::int64_t{model.order()});
  group.set_attribute("degree", model.degree());
  group.write_strings("parameters", members_of<std::string>(model.axes, &ParameterAxis::name));
  group.write_reals("low", members_of<double>(model.axes, &ParameterAxis::low));
  group.write_reals("high", members_of<double>(model.axes, &ParameterAxis::high));
  group.write_integers("logarithmic", members_of<std::int64_t>(model.axes, &ParameterAxis::logarithmic));
  std::vector<std::int64_t> degrees;
  for (const Degrees& term : model.terms) degrees.insert(degrees.end(), term.begin(), term.end());
  group.write_array("terms", {std::ssize(model.terms), std::ssize(model.axes)}, degrees.data());
  write_matrix_stack(group, "K", model.K);
  write_matrix_stack(group, "L", model.L);
}

ParametricModel read_polynomials(const hdf5::Group& group, Index ports) {
  ParametricModel model;
  model.ports = ports;
  model.form = choice_attribute(group, "form", {Parameter::Z, Parameter::Y});
  const auto names = group.read_strings("parameters");
  const auto low = group.read_reals("low"), high = group.read_reals("high");
  const auto logarithmic = group.read_integers("logarithmic"), degrees = group.read_integers("terms");
  const std::size_t count = names.size();
  if (count == 0 || low.size() != count || high.size() != count || logarithmic.size() != count ||
      degrees.size() % count != 0) {
    group.fail("'low', 'high', 'logarithmic' and 'terms' must have a value for each of 'parameters'");
  }
  for (std::size_t k = 0; k < count; ++k)
    model.axes.push_back({names[k], low[k], high[k], logarithmic[k] != 0});
  for (std::size_t k = 0; k < degrees.size(); k += count)
    model.terms.emplace_back(degrees.data() + k, degrees.data() + k + count);
  model.K = read_matrix_stack(group, "K");
  model.L = read_matrix_stack(group, "L");
  try {
    validate(model);
  } catch (const std::invalid_argument& fault) {
    group.fail(fault.what());
  }
  return model;
}

void write_known_devices(const hdf5::Group& group, const std::vector<KnownDevice>& devices, Index axes) {
  group.write_strings("name", members_of<std::string>(devices, &KnownDevice::name));
  Matrix points(std::ssize(devices), axes);
  for (Index k = 0; k < points.rows(); ++k) points.row(k) = devices[k].point;
  group.write_matrix("point", points);
  group.write_reals("rms_error", members_of<double>(devices, &KnownDevice::rms_error));
  group.write_reals("left_out_error", members_of<double>(devices, &KnownDevice::left_out_error));
}

std::vector<KnownDevice> read_known_devices(const hdf5::Group& group, Index axes) {
  const auto names = group.read_strings("name");
  const Matrix points = group.read_matrix("point");
  const Vector errors = group.read_vector("rms_error"), left_out = group.read_vector("left_out_error");
  const Index count = std::ssize(names);
  if (points.rows() != count || points.cols() != axes || errors.size() != count || left_out.size() != count)
    group.fail("the shapes of its columns do not agree");
  std::vector<KnownDevice> devices;
  for (Index k = 0; k < count; ++k) devices.push_back({names[k], points.row(k), errors[k], left_out[k]});
  return devices;
}

void write_parametric_record(const hdf5::Group& group, const ParametricRecord& record) {
  const ParametricResult& result = record.result;
  group.set_attribute("band", record.band);
  group.set_attribute("group", record.group);
  group.set_attribute("status", name_of(result.status));
  group.set_attribute("message", result.message);
  group.set_attribute("diagnosis", result.diagnosis);
  group.set_attribute("seconds", record.seconds);
  group.set_attribute("ranks", std::int64_t{record.ranks});
  group.set_attribute("fingerprint", static_cast<std::int64_t>(record.fingerprint));
  if (!result.model) return;
  group.set_attribute("parameter", name_of(result.parameter));
  group.set_attribute("f_min_hz", result.f_min_hz);
  group.set_attribute("f_max_hz", result.f_max_hz);
  for (const auto& field : parametric_metric_fields)
    group.set_attribute(std::string(field.name), result.metrics.*field.member);
  group.write_vector("z0", result.z0);
  write_polynomials(group, *result.model);
  write_known_devices(group.create_group("devices"), result.devices, std::ssize(result.model->axes));
}

ParametricRecord read_parametric_record(const hdf5::Group& group, std::string id) {
  ParametricRecord record;
  ParametricResult& result = record.result;
  record.id = std::move(id);
  record.band = group.string_attribute("band");
  record.group = group.string_attribute("group");
  result.status = choice_attribute(group, "status", {Status::ok, Status::inaccurate, Status::failed});
  result.message = group.string_attribute("message");
  result.diagnosis = group.string_attribute("diagnosis");
  record.seconds = group.real_attribute("seconds");
  record.ranks = group.integer_attribute("ranks");
  record.fingerprint = static_cast<std::uint64_t>(group.integer_attribute("fingerprint"));
  if (result.status == Status::failed) return record;
  result.parameter = choice_attribute(group, "parameter", {Parameter::S, Parameter::Z, Parameter::Y});
  result.f_min_hz = group.real_attribute("f_min_hz");
  result.f_max_hz = group.real_attribute("f_max_hz");
  for (const auto& field : parametric_metric_fields)
    result.metrics.*field.member = group.real_attribute(std::string(field.name));
  result.z0 = group.read_vector("z0");
  result.model = read_polynomials(group, result.z0.size());
  result.devices = read_known_devices(group.group("devices"), std::ssize(result.model->axes));
  return record;
}

}  // namespace

void write_parametric_records(const hdf5::Group& file, std::span<const ParametricRecord> records) {
  if (records.empty()) return;
  const hdf5::Group all = file.create_group(parametric_group);
  for (const ParametricRecord& record : records)
    write_parametric_record(all.create_group(hdf5::escape_name(record.id)), record);
}

std::vector<ParametricRecord> read_parametric_records(const std::filesystem::path& path) {
  std::vector<ParametricRecord> records;
  if (!hdf5::is_hdf5(path)) return records;
  const hdf5::File file = hdf5::File::open(path);
  if (!file.has(parametric_group)) return records;
  const hdf5::Group all = file.group(parametric_group);
  for (const std::string& name : all.names())
    records.push_back(read_parametric_record(all.group(name), hdf5::unescape_name(name)));
  std::ranges::sort(records, {}, &ParametricRecord::id);
  return records;
}

ParametricRecord read_parametric_model(const std::filesystem::path& path, std::string_view id) {
  const auto refusal = [&](const std::string& cause) {
    return std::runtime_error(path.string() + ": " + cause);
  };
  if (!std::filesystem::exists(path)) throw refusal("there is no such file, or its study has not finished");
  if (!hdf5::is_hdf5(path)) throw refusal("it is not a results file");
  std::vector<ParametricRecord> records = read_parametric_records(path);
  if (records.empty()) throw refusal("it holds no model over parameters; 'phstudy fit --over' makes one");
  const auto found = id.empty() && records.size() == 1
                         ? records.begin()
                         : std::ranges::find(records, id, &ParametricRecord::id);
  if (found == records.end()) {
    std::vector<std::string> choices;
    for (const ParametricRecord& record : records) choices.push_back(printable(record.id));
    throw refusal(fmt::format("{}; choose with --model from {}",
                              id.empty() ? "it holds several models over parameters"
                                         : "no model over parameters is named " + quote(id),
                              fmt::join(choices, " ")));
  }
  if (!found->result.model)
    throw refusal(
        fmt::format("the fit of {} failed: {}", quote(found->id), printable(found->result.message)));
  return std::move(*found);
}

std::string describe(const ParametricRecord& record) {
  const ParametricResult& result = record.result;
  std::string line = fmt::format("parametric model {}: {}", record.id, name_of(result.status));
  if (const auto& model = result.model) {
    line +=
        fmt::format("; over {}; order {}, degree {}; worst RMS error {:.1e} on {} devices",
                    fmt::join(members_of<std::string>(model->axes, &ParameterAxis::name), ", "),
                    model->order(), model->degree(), result.metrics.worst_rms_error, result.devices.size());
    const auto left_out = std::ranges::count_if(
        result.devices, [](const KnownDevice& device) { return !std::isnan(device.left_out_error); });
    if (left_out > 0)
      line += fmt::format(", {:.1e} on {} left out", result.metrics.worst_left_out_error, left_out);
  }
  return printable(result.message.empty() ? line : line + "; " + result.message);
}

}  // namespace phstudy
