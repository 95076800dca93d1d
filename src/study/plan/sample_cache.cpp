#include "study/plan/sample_cache.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <system_error>

#include "io/files/byte_codec.hpp"

namespace phstudy {
namespace {

constexpr Index most_values_cached = Index{1} << 16;
constexpr std::uint64_t largest_cache = std::uint64_t{1} << 30;

}  // namespace

template <typename Codec>
void transfer(Codec& codec, FrequencyResponse& x) {
  codec(x.parameter, x.hertz, x.values, x.z0, x.feedthrough);
}

SampleCache::SampleCache(std::filesystem::path folder, std::string run, int rank)
    : folder_(std::move(folder)), run_(std::move(run)), rank_(rank) {}

SampleCache::~SampleCache() {
  close();
  std::error_code ignored;
  std::filesystem::remove(path_of(rank_), ignored);
}

std::filesystem::path SampleCache::path_of(std::uint64_t rank) const {
  return folder_ / fmt::format("{}-{}-samples.tmp", run_, rank);
}

CachePlace SampleCache::add(const FrequencyResponse& response) {
  if (full_ || size_ > largest_cache || response.values.size() > most_values_cached) return {};
  const std::string bytes = encode(response);
  try {
    if (!writing_) writing_ = std::make_unique<PosixFile>(path_of(rank_), O_WRONLY | O_CREAT);
    writing_->write_at(size_, bytes);
  } catch (const std::system_error&) {
    // The results need the room more.
    full_ = true;
    close();
    std::error_code ignored;
    std::filesystem::remove(path_of(rank_), ignored);
    return {};
  }
  size_ += bytes.size();
  return {rank_, size_ - bytes.size(), bytes.size()};
}

std::optional<FrequencyResponse> SampleCache::read(CachePlace place,
                                                   const std::string& device_fingerprint) const {
  if (place.size == 0) return std::nullopt;
  try {
    std::string bytes(place.size, '\0');
    PosixFile(path_of(place.rank), O_RDONLY).read_at(place.offset, bytes.data(), bytes.size());
    auto response = decode<FrequencyResponse>(bytes);
    if (fingerprint(response) == device_fingerprint) return response;
  } catch (const std::runtime_error&) {
    // The input is still there.
  }
  return std::nullopt;
}

}  // namespace phstudy
