#include "io/inputs/file_formats.hpp"

#include <algorithm>
#include <array>
#include <fstream>

#include "io/files/limits.hpp"
#include "io/files/text.hpp"
#include "io/hdf5/hdf5.hpp"
#include "io/inputs/arrays/array_device.hpp"
#include "io/inputs/csv/csv.hpp"
#include "io/inputs/csv/csv_rows.hpp"
#include "io/inputs/inputs.hpp"
#include "io/inputs/samples.hpp"
#include "io/inputs/touchstone/touchstone.hpp"

namespace phstudy {
namespace {

std::string lower_extension(const std::filesystem::path& file) {
  return lowercase(file.extension().string());
}

bool is_named_hdf5(std::string_view extension) {
  return extension == ".h5" || extension == ".hdf5" || extension == ".hdf";
}

bool is_named_touchstone(std::string_view extension) {
  return ports_in_extension(extension) || extension == ".ts" || extension == ".snp";
}

/// Spreadsheets', and those of Gamry, BioLogic, VersaStudio and ZPlot.
bool is_named_table(std::string_view extension) {
  constexpr auto extensions = std::to_array<std::string_view>({".csv", ".tsv", ".dta", ".mpt", ".par", ".z"});
  return std::find(extensions.begin(), extensions.end(), extension) != extensions.end();
}

bool is_named_arrays(std::string_view extension) { return extension == ".npz" || extension == ".mat"; }

std::vector<NamedArray> arrays_in_file(const std::filesystem::path& file) {
  return lower_extension(file) == ".npz" ? list_npz_arrays(file) : list_mat_arrays(file);
}

/// Such as results, or a model that was exported for MATLAB.
bool holds_other_data(const std::filesystem::path& file) {
  try {
    require_regular_file(file);
    return is_read_as_device_file(file) ? !hdf5::File::open(file).has("devices")
                                        : !holds_array_sweep(arrays_in_file(file));
  } catch (const std::exception&) {
    return false;
  }
}

/// A .txt file is as likely a note as a sweep, so its start decides.
bool starts_with_sweep(const std::filesystem::path& file) {
  try {
    require_regular_file(file);
    std::string bytes(std::min<std::uintmax_t>(std::filesystem::file_size(file), 1 << 18), '\0');
    std::ifstream(file, std::ios::binary).read(bytes.data(), std::ssize(bytes));
    std::string text = decode_text(std::move(bytes));
    simplify_typography(text);
    return holds_csv_sweep(text);
  } catch (const std::exception&) {
    return false;
  }
}

}  // namespace

bool is_read_as_device_file(const std::filesystem::path& file) {
  const std::string extension = lower_extension(file);
  if (is_named_hdf5(extension)) return true;
  try {
    // MATLAB's version 7.3 is HDF5 too.
    return hdf5::is_hdf5(file) && (extension != ".mat" || hdf5::File::open(file).has_group("devices"));
  } catch (const hdf5::Error&) {
    return true;
  }
}

bool is_input_of_folder(const std::filesystem::path& file) {
  const std::string extension = lower_extension(file);
  if (is_named_hdf5(extension) || is_named_arrays(extension)) return !holds_other_data(file);
  return is_named_touchstone(extension) || is_named_table(extension) ||
         (extension == ".txt" && starts_with_sweep(file));
}

FrequencyResponse read_text_device(std::string bytes, std::string_view extension, const InputOptions& options,
                                   std::vector<std::string>& warnings) {
  std::string text = decode_text(std::move(bytes));
  simplify_typography(text);
  if (trimmed(text).empty()) throw std::invalid_argument("the file is empty");
  const std::string lower = lowercase(extension);
  FrequencyResponse response = is_named_touchstone(lower) || (lower != ".csv" && starts_like_touchstone(text))
                                   ? read_touchstone(text, ports_in_extension(lower), options, warnings)
                                   : read_csv(text, options, warnings);
  tidy_samples(response, warnings);
  return response;
}

FrequencyResponse read_single_device(const std::filesystem::path& file, const InputOptions& options,
                                     std::vector<std::string>& warnings) {
  const std::string extension = lower_extension(file);
  if (!is_named_arrays(extension) && !is_named_touchstone(extension))
    return read_text_device(read_bytes(file, limits::text_file_bytes), extension, options, warnings);
  FrequencyResponse response = is_named_arrays(extension)
                                   ? read_array_device(arrays_in_file(file), options, warnings)
                                   : read_touchstone_file(file, options, warnings);
  tidy_samples(response, warnings);
  return response;
}

}  // namespace phstudy
