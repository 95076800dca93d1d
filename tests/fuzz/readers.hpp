// What must hold for any bytes: a reader returns something valid, or throws its own kind of error. Anything
// else escapes, and so stops the fuzzer or fails the test that replays the corpus.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <map>
#include <stdexcept>
#include <string>
#include <string_view>

#include "io/hdf5/hdf5.hpp"
#include "io/inputs/arrays/array_device.hpp"
#include "io/inputs/inputs.hpp"
#include "io/inputs/measurement.hpp"
#include "io/inputs/parameter_table.hpp"
#include "io/inputs/samples.hpp"
#include "io/inputs/touchstone/touchstone.hpp"
#include "study/config/study_file.hpp"

namespace phstudy::fuzz {

/// `read` takes the list of warnings. Returns whether it accepted its input.
template <typename Read>
bool try_reading(const Read& read) {
  std::vector<std::string> warnings;
  FrequencyResponse response;
  try {
    response = read(warnings);
  } catch (const std::invalid_argument&) {
    return false;
  }
  const auto again =
      read_touchstone(touchstone_text(response, TouchstoneVersion::two, warnings), {}, {}, warnings);
  if (again.hertz.size() != response.hertz.size() || again.values != response.values) {
    throw std::logic_error("the device changes when it is written and read again");
  }
  InputOptions bench;
  bench.fill_symmetric = true;
  for (int step = 0; step < 2; ++step) {
    try {
      account_for_measurement(response, bench, warnings);
    } catch (const std::invalid_argument&) {
      break;
    }
    validate(response);
    bench.measured_as = response.samples() % 2 == 0 ? Fixture::shunt_through : Fixture::series_through;
  }
  return true;
}

inline bool try_device(std::string_view bytes, std::string_view extension, const InputOptions& options) {
  return try_reading(
      [&](auto& warnings) { return read_text_device(std::string(bytes), extension, options, warnings); });
}

/// A file that exists only in memory.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view bytes) : descriptor_(memfd_create("fuzz", MFD_CLOEXEC)) {
    if (write(descriptor_, bytes.data(), bytes.size()) != std::ssize(bytes))
      throw std::runtime_error("cannot make a file in memory");
  }
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile() { close(descriptor_); }

  [[nodiscard]] std::filesystem::path path() const { return "/proc/self/fd/" + std::to_string(descriptor_); }

 private:
  int descriptor_;
};

template <std::vector<NamedArray> (*List)(const std::filesystem::path&)>
bool arrays(std::string_view bytes) {
  const MemoryFile file(bytes);
  // The HDF5 library is not ours to fuzz.
  if (hdf5::is_hdf5(file.path())) return false;
  InputOptions stated;
  stated.fill_symmetric = bytes.size() % 2 == 1;
  return try_reading([&](auto& warnings) {
    FrequencyResponse response = read_array_device(List(file.path()), stated, warnings);
    tidy_samples(response, warnings);
    return response;
  });
}

inline bool touchstone(std::string_view bytes) {
  bool accepted = false;
  for (const std::string_view extension : {".s1p", ".s2p", ".s3p"})
    accepted |= try_device(bytes, extension, {});
  return accepted;
}

inline bool csv(std::string_view bytes) {
  try {
    read_parameter_table(std::string(bytes), std::nullopt);
  } catch (const std::invalid_argument&) {
    // Most tables of samples are no table of parameters.
  }
  InputOptions stated;
  stated.frequency_unit = 1e3;
  stated.parameter = Parameter::Z;
  stated.value_format = ValueFormat::db;
  stated.angle_unit = AngleUnit::radian;
  stated.decimal = ',';
  stated.fill_symmetric = true;
  const bool accepted = try_device(bytes, ".csv", {});
  if (bytes.size() % 2 == 1) stated.columns = {"-", "f", "re Y", "im Y"};
  return try_device(bytes, ".txt", stated) || accepted;
}

inline bool study(std::string_view bytes) {
  Study parsed;
  try {
    parsed = parse_study(bytes, "/studies/study.yaml");
  } catch (const std::runtime_error&) {
    return false;
  }
  // Results carry this text, so that the study can be run again.
  parse_study(resolved_yaml(parsed), "/studies/study.yaml");
  return true;
}

/// Named as their folders in tests/fuzz/corpus.
inline const std::map<std::string, bool (*)(std::string_view)> readers{{"csv", csv},
                                                                       {"mat", arrays<list_mat_arrays>},
                                                                       {"npz", arrays<list_npz_arrays>},
                                                                       {"study", study},
                                                                       {"touchstone", touchstone}};

}  // namespace phstudy::fuzz
