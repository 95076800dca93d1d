#include "io/files/scratch_records.hpp"

#include <fcntl.h>

#include <system_error>

namespace phstudy {
namespace {

constexpr std::size_t most_scratch_bytes_in_memory = std::size_t{1} << 16;

}  // namespace

ScratchRecords::Place ScratchRecords::put_bytes(const std::string& bytes) {
  if (can_spill_ && latest_.size() + bytes.size() > most_scratch_bytes_in_memory) spill();
  const Place place = spilled_ + latest_.size();
  latest_ += encode(bytes);
  return place;
}

void ScratchRecords::spill() {
  try {
    // Having no name, it goes with the process, however that ends.
    if (!file_)
      file_ = std::make_unique<PosixFile>(std::filesystem::temp_directory_path(), O_RDWR | O_TMPFILE);
    file_->write_at(spilled_, latest_);
    spilled_ += latest_.size();
    latest_.clear();
  } catch (const std::system_error&) {
    can_spill_ = false;
  }
}

void ScratchRecords::read_at(Place place, char* data, std::size_t size) const {
  if (place < spilled_) {
    file_->read_at(place, data, size);
  } else {
    latest_.copy(data, size, place - spilled_);
  }
}

std::string ScratchRecords::bytes_at(Place place) const {
  std::size_t size = 0;
  read_at(place, reinterpret_cast<char*>(&size), sizeof size);
  std::string bytes(size, '\0');
  read_at(place + sizeof size, bytes.data(), size);
  return bytes;
}

}  // namespace phstudy
