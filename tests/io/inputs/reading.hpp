#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <map>

#include "io/files/atomic_file.hpp"
#include "io/inputs/inputs.hpp"

namespace phstudy::test {

using Stated = std::map<std::string, std::string>;

inline InputOptions options_from(const Stated& stated) {
  InputOptions options;
  for (const auto& [key, value] : stated) set_input_option(options, key, value);
  return options;
}

struct Reading {
  FrequencyResponse response;
  std::vector<std::string> warnings;
};

inline Reading read_as(std::string_view extension, std::string text, const Stated& stated = {}) {
  Reading reading;
  reading.response = read_text_device(std::move(text), extension, options_from(stated), reading.warnings);
  return reading;
}

inline std::vector<DeviceListing> listed_in(const std::filesystem::path& file, const Stated& stated = {},
                                            std::size_t part = 0, std::size_t parts = 1) {
  std::vector<DeviceListing> listings;
  visit_devices(
      file, options_from(stated), part, parts,
      [&](DeviceListing&& listing, const FrequencyResponse*) { listings.push_back(std::move(listing)); });
  return listings;
}

/// The message of the error that `action` throws.
template <typename Action>
std::string error_of(const Action& action) {
  try {
    action();
  } catch (const std::exception& error) {
    return error.what();
  }
  return "no error";
}

inline std::string refusal_of(std::string_view extension, const std::string& text,
                              const Stated& stated = {}) {
  return error_of([&] { read_as(extension, text, stated); });
}

/// The largest difference of an entry; infinite if the shapes differ.
inline double gap(const ComplexMatrix& a, const ComplexMatrix& b) {
  if (a.rows() != b.rows() || a.cols() != b.cols() || !a.allFinite()) return infinity;
  return (a - b).cwiseAbs().maxCoeff();
}

/// A folder that is removed with all that it holds.
class FilesFolder {
 public:
  FilesFolder() {
    std::string name = (std::filesystem::temp_directory_path() / "phstudy-XXXXXX").string();
    if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
    path_ = name;
  }
  FilesFolder(const FilesFolder&) = delete;
  FilesFolder& operator=(const FilesFolder&) = delete;
  ~FilesFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path write(const std::string& name, std::string_view bytes) const {
    std::filesystem::create_directories((path_ / name).parent_path());
    write_file_atomically(path_ / name, bytes);
    return path_ / name;
  }

 private:
  std::filesystem::path path_;
};

}  // namespace phstudy::test
