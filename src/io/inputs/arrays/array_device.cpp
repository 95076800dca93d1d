#include "io/inputs/arrays/array_device.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>
#include <stdexcept>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/inputs/csv/csv_layout.hpp"
#include "io/inputs/samples.hpp"

namespace phstudy {
namespace {

using ArrayChoice = std::vector<const NamedArray*>;

template <typename Test>
ArrayChoice arrays_where(const std::vector<NamedArray>& arrays, const Test& test) {
  ArrayChoice chosen;
  for (const NamedArray& array : arrays) {
    if (test(array)) chosen.push_back(&array);
  }
  return chosen;
}

bool is_named_one_of(const NamedArray& array, std::initializer_list<std::string_view> names) {
  return std::find(names.begin(), names.end(), lowercase(array.name)) != names.end();
}

bool is_reference_array(const NamedArray& array) {
  return array.kind != NamedArray::Kind::text && is_named_one_of(array, {"z0", "z_0", "zref", "z_ref"});
}

/// MATLAB has no arrays of one dimension, so rows and columns count.
bool is_number_vector(const NamedArray& array) {
  return array.kind != NamedArray::Kind::text && !is_reference_array(array) && array.size() > 1 &&
         std::find(array.shape.begin(), array.shape.end(), array.size()) != array.shape.end();
}

/// "'f' (101), 'S' (2, 2, 101)", with the indices as the file's program shows them.
std::string listed_arrays(const ArrayChoice& arrays) {
  constexpr std::size_t most_listed = 8;
  std::vector<std::string> items;
  for (const NamedArray* array : arrays) {
    if (items.size() == most_listed)
      return fmt::format("{} and {} more", fmt::join(items, ", "), arrays.size() - most_listed);
    std::vector<Index> shape = array->shape;
    if (array->reversed) std::reverse(shape.begin(), shape.end());
    items.push_back(fmt::format("{} ({})", quote(array->name), fmt::join(shape, ", ")));
  }
  return items.empty() ? "no arrays of numbers" : fmt::format("{}", fmt::join(items, ", "));
}

ComplexVector values_of_array(const NamedArray& array) {
  if (array.size() > limits::samples) {
    throw std::invalid_argument(
        fmt::format("{} is above the limit of {} values", listed_arrays({&array}), limits::samples));
  }
  ComplexVector values(array.size());
  array.read({values.data(), static_cast<std::size_t>(values.size())});
  return values;
}

/// The texts `parameter` and `unit` say what the options would, as the attributes of a device file do.
void take_stated_texts(const std::vector<NamedArray>& arrays, InputOptions& options) {
  for (const NamedArray& array : arrays) {
    if (array.kind != NamedArray::Kind::text ||
        !is_named_one_of(array, {"parameter", "unit", "frequency_unit"}))
      continue;
    std::string text;
    for (const Complex code : values_of_array(array)) {
      if (code != 0.0)
        text += code.real() > 0.0 && code.real() < 128.0 ? static_cast<char>(code.real()) : '?';
    }
    if (is_named_one_of(array, {"parameter"})) {
      set_input_option(options, "parameter", text);
    } else if (!is_named_one_of(array, {"unit"}) || hertz_per(trimmed(text))) {
      set_input_option(options, "frequency_unit", text);
    }
  }
}

/// By its name; or the one real vector beside one complex array, as np.savez(file, f, S) stores them.
const NamedArray* find_frequency_array(const std::vector<NamedArray>& arrays) {
  const ArrayChoice vectors = arrays_where(arrays, [](const NamedArray& array) {
    return array.kind == NamedArray::Kind::real && is_number_vector(array);
  });
  std::vector<std::string> names;
  for (const NamedArray* vector : vectors) names.push_back(vector->name == "w" ? "omega" : vector->name);
  if (const std::size_t named = frequency_column(names); named < names.size()) return vectors[named];
  const auto is_complex = [](const NamedArray& array) { return array.kind == NamedArray::Kind::complex; };
  return arrays.size() == 2 && vectors.size() == 1 && arrays_where(arrays, is_complex).size() == 1
             ? vectors[0]
             : nullptr;
}

Vector hertz_of_array(const NamedArray& frequency, const InputOptions& options,
                      std::vector<std::string>& warnings) {
  auto unit = meaning_of_header(frequency.name).unit;
  if (!unit) unit = options.frequency_unit;
  if (!unit) {
    const bool angular = is_named_one_of(frequency, {"w", "omega"});
    unit = angular ? 1.0 / two_pi : 1.0;
    warnings.push_back(fmt::format("{} is taken to be in {}; state its unit with {}", quote(frequency.name),
                                   angular ? "rad/s" : "Hz", spelling_of_option("frequency_unit")));
  }
  return values_of_array(frequency).real() * *unit;
}

/// The port count if `array` is (samples, m, m) or (m, m, samples) with m above 1, and else 0.
Index ports_of_array(const NamedArray& array, Index samples) {
  const std::vector<Index>& shape = array.shape;
  if (array.kind == NamedArray::Kind::text || shape.size() != 3 || shape[1] < 2) return 0;
  return (shape[0] == samples && shape[1] == shape[2]) || (shape[2] == samples && shape[0] == shape[1])
             ? shape[1]
             : 0;
}

/// Turns values that run through all samples of one entry after another into one sample after another, by
/// following the cycles of that permutation.
void gather_samples_in_place(ComplexMatrix& values) {
  const Index entries = values.rows(), samples = values.cols();
  std::vector<bool> placed(static_cast<std::size_t>(values.size()));
  for (Index first = 0; first < values.size(); ++first) {
    Complex carried = values(first);
    for (Index at = first; !placed[at];) {
      placed[at] = true;
      at = at % samples * entries + at / samples;
      std::swap(carried, values(at));
    }
  }
}

void read_matrix_array(ArrayChoice matrices, const InputOptions& options, FrequencyResponse& response) {
  const auto parameter_of = [](const NamedArray* array) { return meaning_of_header(array->name).parameter; };
  const auto prefer = [&](const auto& test) {
    if (std::any_of(matrices.begin(), matrices.end(), test))
      std::erase_if(matrices, [&](const NamedArray* array) { return !test(array); });
  };
  prefer([](const NamedArray* array) { return array->kind == NamedArray::Kind::complex; });
  prefer(
      [&](const NamedArray* array) { return options.parameter && parameter_of(array) == options.parameter; });
  if (matrices.size() > 1) {
    throw std::invalid_argument(fmt::format(
        "{} could each be the response; keep one complex array, or choose among S, Z and Y with {}",
        listed_arrays(matrices), spelling_of_option("parameter")));
  }
  const NamedArray& array = *matrices.front();
  const ColumnMeaning meaning = meaning_of_header(array.name);
  if (meaning.part != ColumnMeaning::Part::none && meaning.part != ColumnMeaning::Part::level)
    throw std::invalid_argument(
        fmt::format("{} is only a part of the response; save it as one complex array", quote(array.name)));
  const auto parameter = meaning.parameter ? meaning.parameter : options.parameter;
  if (!parameter) {
    throw std::invalid_argument(
        fmt::format("{} does not say which parameter it holds; name it S, Z or Y, or state that with {}",
                    quote(array.name), spelling_of_option("parameter")));
  }
  const Index samples = response.samples(), ports = ports_of_array(array, samples);
  check_device_size(ports, samples);
  response.parameter = *parameter;
  response.z0.resize(ports);
  response.values.resize(ports * ports, samples);
  array.read({response.values.data(), static_cast<std::size_t>(response.values.size())});
  if (meaning.unit) response.values *= *meaning.unit;
  if (array.shape.front() != samples) gather_samples_in_place(response.values);
  if (!array.reversed) transpose_samples(response);
}

/// Vectors are named like the columns of a table: Z; S11, S21, ...; Zreal and Zimag.
void read_vector_arrays(const ArrayChoice& vectors, const InputOptions& options, FrequencyResponse& response,
                        std::vector<std::string>& warnings) {
  std::vector<std::string> headers;
  std::vector<ColumnContents> contents;
  for (const NamedArray* vector : vectors) {
    const bool complex = vector->kind == NamedArray::Kind::complex;
    // The Laplace variable is no S-parameter.
    const bool laplace = complex && vector->name == "s" && values_of_array(*vector).real().isZero(0.0);
    headers.push_back(laplace || is_frequency_header(vector->name) ? "-" : vector->name);
    contents.push_back({false, complex, 0});
  }
  headers.emplace_back("frequency");
  contents.emplace_back();
  const CsvLayout layout = layout_of_headers(headers, contents, options);
  if (!layout.left_out.empty()) warnings.push_back("arrays left out: " + layout.left_out);
  const auto largest_in = [&](const std::vector<std::size_t>& columns) {
    double largest = 0.0;
    for (const std::size_t k : columns)
      largest = std::max(largest, values_of_array(*vectors[k]).cwiseAbs().maxCoeff());
    return largest;
  };
  const double angle_unit = layout.angle_unit(largest_in, options, warnings);

  check_device_size(layout.ports, response.samples());
  response.parameter = layout.parameter;
  response.z0.resize(layout.ports);
  response.values.setZero(layout.ports * layout.ports, response.samples());
  for (Index row = 0; row < response.values.rows(); ++row) {
    const CsvLayout::Entry& entry = layout.entries[row];
    if (entry.columns.empty()) continue;
    const ComplexVector first = values_of_array(*vectors[entry.columns.front().index]),
                        second = values_of_array(*vectors[entry.columns.back().index]);
    for (Index k = 0; k < first.size(); ++k)
      response.values(row, k) = entry.value(first[k], second[k], angle_unit);
  }
}

/// One for all ports, one for each, or as scikit-rf keeps it: one for each at every frequency.
Vector reference_of_array(const NamedArray& z0, Index ports, Index samples) {
  const ComplexVector values = values_of_array(z0);
  const bool repeated = values.size() == ports * samples,
             by_port = repeated && z0.shape.size() == 2 && z0.shape[0] != samples;
  std::vector<double> references;
  for (Index k = 0; k < values.size(); ++k) {
    const Index first = !repeated ? k : by_port ? k - k % samples : k % ports;
    if (values[k].imag() != 0.0 || values[k] != values[first])
      throw std::invalid_argument(
          fmt::format("{} must be real, and the same at every frequency", quote(z0.name)));
    if (k == first) references.push_back(values[k].real());
  }
  return reference_of_ports(references, ports, quote(z0.name));
}

}  // namespace

bool holds_array_sweep(const std::vector<NamedArray>& arrays) {
  return find_frequency_array(arrays) != nullptr;
}

FrequencyResponse read_array_device(const std::vector<NamedArray>& arrays, InputOptions options,
                                    std::vector<std::string>& warnings) {
  const auto found = [&] {
    return listed_arrays(arrays_where(arrays, [](const NamedArray&) { return true; }));
  };
  const NamedArray* frequency = find_frequency_array(arrays);
  if (frequency == nullptr) {
    throw std::invalid_argument(fmt::format(
        "no vector is named as the frequency, such as 'f' or 'freq_GHz'; the file holds {}", found()));
  }
  take_stated_texts(arrays, options);
  FrequencyResponse response;
  response.hertz = hertz_of_array(*frequency, options, warnings);
  const Index samples = response.samples();

  const ArrayChoice matrices =
      arrays_where(arrays, [&](const NamedArray& array) { return ports_of_array(array, samples) > 0; });
  const ArrayChoice vectors = arrays_where(arrays, [&](const NamedArray& array) {
    return &array != frequency && is_number_vector(array) && array.size() == samples;
  });
  if (!matrices.empty()) {
    read_matrix_array(matrices, options, response);
  } else if (!vectors.empty()) {
    read_vector_arrays(vectors, options, response, warnings);
  } else {
    throw std::invalid_argument(
        fmt::format("{0} frequencies need a response of the shape ({0}), ({0}, ports, ports) or (ports, "
                    "ports, {0}); the file holds {1}",
                    samples, found()));
  }
  const ArrayChoice z0 = arrays_where(arrays, is_reference_array);
  response.z0 = z0.empty() ? stated_reference(options, response.parameter, response.ports(), warnings)
                           : reference_of_array(*z0.front(), response.ports(), samples);
  return response;
}

}  // namespace phstudy
