#pragma once

#include <filesystem>

namespace phstudy::test {

/// The reference data beside the checkout. Tests that need it skip themselves where it is absent.
inline std::filesystem::path shared_folder() {
  return std::filesystem::path(PHSTUDY_SOURCE_DIR).parent_path() / "shared";
}

}  // namespace phstudy::test
