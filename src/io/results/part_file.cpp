#include "io/results/part_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "io/files/checksum.hpp"
#include "io/results/case_codec.hpp"

namespace phstudy {
namespace {

/// A record is this, the summary, the whole case, and the checksum of the case.
struct RecordHeader {
  std::uint64_t layout = 0;
  std::uint64_t summary_size = 0;
  std::uint64_t summary_checksum = 0;
  std::uint64_t case_size = 0;

  [[nodiscard]] std::uint64_t record_size() const {
    return sizeof(RecordHeader) + summary_size + case_size + sizeof(std::uint64_t);
  }
};

/// Small writes and reads go through a buffer of this size, and larger ones straight to their place.
constexpr std::size_t part_buffer_size = std::size_t{1} << 16;

std::uint64_t part_layout() {
  static const std::uint64_t layout = [] {
    std::string names = "phstudy part 2";
    for (const auto& field : metric_fields) names += field.name;
    for (const auto& field : stage_fields) names += field.name;
    return checksum_of(names);
  }();
  return layout;
}

std::optional<RecordHeader> read_record_header(const PosixFile& part, std::uint64_t offset,
                                               std::uint64_t end) {
  RecordHeader header;
  if (offset + sizeof header > end) return std::nullopt;
  part.read_at(offset, reinterpret_cast<char*>(&header), sizeof header);
  const bool fits =
      header.summary_size < end && header.case_size < end && offset + header.record_size() <= end;
  return header.layout == part_layout() && fits ? std::optional(header) : std::nullopt;
}

}  // namespace

template <typename Codec>
void transfer(Codec& codec, Manifest& x) {
  codec(x.info, x.outdated);
}

std::filesystem::path parts_folder(const std::filesystem::path& output) {
  std::error_code unresolved;
  const auto real = std::filesystem::is_symlink(output, unresolved)
                        ? std::filesystem::weakly_canonical(output, unresolved)
                        : output;
  return real.string() + ".parts";
}

std::string run_of(const std::filesystem::path& file) {
  const std::string name = file.stem().string();
  return name.substr(0, name.find('-'));
}

std::vector<std::filesystem::path> list_files(const std::filesystem::path& folder,
                                              std::string_view extension) {
  std::vector<std::filesystem::path> files;
  std::error_code absent;
  for (std::filesystem::directory_iterator entry(folder, absent), end; entry != end;
       entry.increment(absent)) {
    if (entry->path().extension() == extension) files.push_back(entry->path());
  }
  std::ranges::sort(files);
  return files;
}

std::uint64_t write_part_record(const PosixFile& part, std::uint64_t offset, const CaseRecord& record) {
  const std::string summary = encode(record.summary);
  RecordHeader header{part_layout(), summary.size(), checksum_of(summary), 0};
  Encoder([&](const char*, std::size_t size) { header.case_size += size; })(record);

  std::string buffer = encode(header) + summary;
  const auto write = [&](std::string_view bytes) {
    part.write_at(offset, bytes);
    offset += bytes.size();
  };
  Checksum checksum;
  Encoder([&](const char* data, std::size_t size) {
    checksum.add(data, size);
    if (buffer.size() + size <= part_buffer_size) {
      buffer.append(data, size);
      return;
    }
    write(buffer);
    buffer.clear();
    write({data, size});
  })(record);
  write(buffer + encode(checksum.value()));
  return offset;
}

void scan_part(const PosixFile& part, const std::function<void(CaseSummary&&, std::uint64_t)>& visit) {
  const std::uint64_t end = part.size();
  std::string summary;
  std::uint64_t offset = 0;
  while (const auto header = read_record_header(part, offset, end)) {
    summary.resize(header->summary_size);
    part.read_at(offset + sizeof(RecordHeader), summary.data(), summary.size());
    if (checksum_of(summary) != header->summary_checksum) return;
    visit(decode<CaseSummary>(summary), offset);
    offset += header->record_size();
  }
}

CaseRecord read_part_record(const PosixFile& part, std::uint64_t offset) {
  const auto header = read_record_header(part, offset, part.size());
  if (!header) throw DamagedPart(part.path());
  const std::uint64_t end = offset + header->record_size();
  offset += sizeof(RecordHeader) + header->summary_size;

  std::string buffer;
  std::string_view buffered;
  const auto read = [&](char* data, std::size_t size) {
    const std::size_t ready = buffered.copy(data, size), rest = size - ready;
    buffered.remove_prefix(ready);
    if (rest == 0) return;
    part.read_at(offset, data + ready, rest);
    offset += rest;
    buffer.resize(std::min<std::uint64_t>(part_buffer_size, end - offset));
    part.read_at(offset, buffer.data(), buffer.size());
    offset += buffer.size();
    buffered = buffer;
  };
  Checksum checksum;
  const auto read_and_sum = [&](char* data, std::size_t size) {
    read(data, size);
    checksum.add(data, size);
  };
  CaseRecord record;
  std::uint64_t expected = 0;
  try {
    Decoder(read_and_sum, header->case_size)(record);
    Decoder(read, sizeof expected)(expected);
  } catch (const std::system_error&) {
    throw;
  } catch (const std::runtime_error&) {
    throw DamagedPart(part.path());
  }
  if (checksum.value() != expected) throw DamagedPart(part.path());
  return record;
}

void write_manifest(const std::filesystem::path& folder, const Manifest& manifest, std::string_view writer) {
  PosixFile file(folder / fmt::format("{}-manifest.tmp", writer), O_WRONLY | O_CREAT | O_TRUNC);
  file.write_at(0, encode(manifest));
  file.publish_as(folder / "manifest");
}

std::optional<Manifest> read_manifest(const std::filesystem::path& folder) {
  try {
    const PosixFile file(folder / "manifest", O_RDONLY);
    std::string bytes(file.size(), '\0');
    file.read_at(0, bytes.data(), bytes.size());
    return decode<Manifest>(bytes);
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

}  // namespace phstudy
