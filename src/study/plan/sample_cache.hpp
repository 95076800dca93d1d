// Keeps the samples that the input scan has parsed, for the ranks that will fit them.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "io/files/posix_file.hpp"
#include "io/inputs/inputs.hpp"

// Parsing a small device costs a few per cent of fitting it, so the scan leaves the samples that it has
// read in a scratch file, from which any rank gets them in one read. Whatever is not there comes from the
// input.
namespace phstudy {

struct CachePlace {
  /// Whose file it is.
  std::uint64_t rank = 0;
  std::uint64_t offset = 0;
  /// 0: not cached.
  std::uint64_t size = 0;
};

/// One rank's access to the cache files of a run. Its own file lives as long as it does.
class SampleCache {
 public:
  SampleCache(std::filesystem::path folder, std::string run, int rank);
  ~SampleCache();
  SampleCache(const SampleCache&) = delete;
  SampleCache& operator=(const SampleCache&) = delete;

  /// Passes over large devices, and all once there is no room.
  CachePlace add(const FrequencyResponse& response);
  /// Makes what was added visible to other nodes.
  void close() { writing_.reset(); }
  /// Nothing unless the samples at `place` have `device_fingerprint`.
  [[nodiscard]] std::optional<FrequencyResponse> read(CachePlace place,
                                                      const std::string& device_fingerprint) const;

 private:
  [[nodiscard]] std::filesystem::path path_of(std::uint64_t rank) const;

  std::filesystem::path folder_;
  std::string run_;
  std::uint64_t rank_;
  std::unique_ptr<PosixFile> writing_;
  std::uint64_t size_ = 0;
  bool full_ = false;
};

}  // namespace phstudy
