#include "study/plan/input_scan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "io/files/checksum.hpp"
#include "io/files/text.hpp"
#include "io/inputs/device_file.hpp"
#include "parallel/agreement.hpp"
#include "parallel/stop_signals.hpp"

namespace phstudy {
namespace {

/// The devices number `part`, `part + parts`, ... of a file.
struct FileShare {
  std::size_t file = 0;
  std::size_t part = 0;
  std::size_t parts = 1;
  std::string path;
  std::uint64_t crash_key = 0;
  /// If set, the file is not read.
  std::string refusal;
};

template <typename Codec>
void transfer(Codec& codec, FileShare& x) {
  codec(x.file, x.part, x.parts, x.path, x.crash_key, x.refusal);
}

/// With the number of its file.
struct FoundDevice {
  std::size_t file = 0;
  ScannedDevice device;
};

template <typename Codec>
void transfer(Codec& codec, FoundDevice& x) {
  codec(x.file, x.device);
}

/// What one rank has found.
struct Findings {
  ScratchRecords scratch;
  std::vector<ScratchRecords::Place> places;

  void add(const FoundDevice& found) { places.push_back(scratch.put(found)); }
};

std::size_t device_count(const FileShare& share) {
  try {
    if (!share.refusal.empty() || !hdf5::is_hdf5(share.path)) return 1;
    const std::size_t all = hdf5::File::open(share.path).group("devices").size();
    return std::max<std::size_t>(1, (all + share.parts - 1 - share.part) / share.parts);
  } catch (const hdf5::Error&) {
    return 1;
  }
}

/// Deals the devices of `shares` to `hands` in turn. Plenty of files are dealt whole, without opening them.
std::vector<std::vector<FileShare>> deal(const std::vector<FileShare>& shares, std::size_t hands,
                                         const WorkMarker* marker) {
  std::vector<std::vector<FileShare>> dealt(hands);
  const bool whole = hands == 1 || shares.size() >= 8 * hands;
  std::size_t next = 0;
  for (const FileShare& share : shares) {
    if (marker != nullptr && !whole) marker->begin(share.crash_key);
    const std::size_t pieces = whole ? 1 : std::min(hands, device_count(share));
    for (std::size_t piece = 0; piece < pieces; ++piece) {
      FileShare& mine = dealt[next++ % hands].emplace_back(share);
      mine.part += piece * share.parts;
      mine.parts *= pieces;
    }
  }
  if (marker != nullptr) marker->end();
  return dealt;
}

std::vector<FileShare> whole_files(const std::vector<InputFile>& files, const CrashHistory* history) {
  std::vector<FileShare> shares;
  for (const InputFile& file : files) {
    std::error_code ignored;
    const auto changed = std::filesystem::last_write_time(file.path, ignored).time_since_epoch().count();
    const std::uint64_t key =
        checksum_of(file.path.filename().string(), std::filesystem::file_size(file.path, ignored), changed);
    // Shards read one file at the same time, so a marker without a signal proves nothing here.
    shares.push_back({shares.size(), 0, 1, file.path.string(), key,
                      history != nullptr ? history->verdict(key, false) : ""});
  }
  return shares;
}

/// A forecast that fails must not stop the study. The device's own fit will meet the cause, and report it.
OrderForecast order_to_plan_for(const FrequencyResponse& response) {
  try {
    return forecast_order(response);
  } catch (const std::exception&) {
    return {};
  }
}

void read_share(const FileShare& share, const InputOptions& options, ScanAids aids, Findings& found) {
  if (!share.refusal.empty()) {
    DeviceListing refused;
    refused.entry = std::filesystem::path(share.path).stem().string();
    refused.name = printable(refused.entry);
    refused.error = fmt::format("{}: cannot be read: {}", printable(share.path), share.refusal);
    refused.file = share.path;
    found.add({share.file, {std::move(refused), {}}});
    return;
  }
  if (aids.marker != nullptr) aids.marker->begin(share.crash_key);
  visit_devices(share.path, options, share.part, share.parts,
                [&](DeviceListing&& listing, const FrequencyResponse* response) {
                  ScannedDevice device{std::move(listing), {}};
                  if (response != nullptr) {
                    if (aids.cache != nullptr) device.cached = aids.cache->add(*response);
                    device.order = order_to_plan_for(*response);
                  }
                  found.add({share.file, std::move(device)});
                });
  if (aids.marker != nullptr) aids.marker->end();
}

/// Puts every rank's findings on the root's `scratch`, some at a time, and labels them there. Collective.
std::vector<DeviceLabel> gather_findings(const Communicator& world, const Findings& own,
                                         const std::vector<InputFile>& files, ScratchRecords& scratch) {
  const auto count = static_cast<double>(own.places.size());
  const auto most = static_cast<std::size_t>(world.max(count)),
             total = static_cast<std::size_t>(world.sum(count));
  std::vector<DeviceLabel> labels;
  const std::size_t step = std::max(16, 1024 / world.size());
  for (std::size_t first = 0; first < most; first += step) {
    std::string report;
    together(world, [&] {
      std::vector<FoundDevice> some;
      for (std::size_t k = first; k < std::min(first + step, own.places.size()); ++k)
        some.push_back(own.scratch.get<FoundDevice>(own.places[k]));
      report = encode(some);
    });
    const std::vector<std::string> reports = gather_bytes(world, std::move(report));
    on_root(world, [&] {
      labels.reserve(total);
      for (const std::string& bytes : reports) {
        for (const FoundDevice& found : decode<std::vector<FoundDevice>>(bytes))
          labels.emplace_back(found.device.listing, files[found.file].path, scratch.put(found.device));
      }
    });
  }
  return labels;
}

/// Applies each input's `devices` to labels in the order of `files`. A pattern that selects nothing is a
/// mistake, unless another shard may hold its devices.
void select_devices(std::vector<DeviceLabel>& found, const Study& study, const std::vector<InputFile>& files,
                    bool partial) {
  std::set<const std::string*> used;
  std::vector<std::string> passed_over;
  auto next_file = files.begin();
  std::erase_if(found, [&](const DeviceLabel& label) {
    while (&next_file->path != label.file) ++next_file;
    const InputFile& file = *next_file;
    // A file that is unusable as a whole stands for whatever was wanted of it.
    const bool is_whole_file = label.unusable && label.entry == file.path.stem();
    bool wanted = file.inputs.empty();
    for (const std::size_t input : file.inputs) {
      const DevicePatterns& patterns = study.inputs[input].devices;
      wanted = wanted || patterns.empty();
      for (const std::string& pattern : patterns) {
        if (!is_whole_file && !matches_any({pattern}, label.entry)) continue;
        used.insert(&pattern);
        wanted = true;
      }
    }
    if (!wanted && passed_over.size() < 12) passed_over.push_back(label.name);
    return !wanted;
  });
  for (const StudyInput& input : study.inputs) {
    for (const std::string& pattern : input.devices) {
      if (partial || used.contains(&pattern)) continue;
      throw std::runtime_error(fmt::format(
          "{}: devices: none in {} matches {}{}{}", input.place, quote(input.pattern), quote(pattern),
          passed_over.empty() ? "" : "; the choices include ", fmt::join(passed_over, ", ")));
    }
  }
}

}  // namespace

InputScan scan_inputs(const Communicator& world, const Study& study, const std::vector<InputFile>& files,
                      Shard shard, ScanAids aids) {
  InputScan scan;
  std::vector<std::string> orders;
  on_root(world, [&] {
    std::vector<FileShare> shares = whole_files(files, aids.history);
    if (shard.count > 1) {
      auto dealt = deal(shares, shard.count, aids.marker);
      const auto has_enough = [](const std::vector<FileShare>& hand) {
        std::size_t devices = 0;
        for (std::size_t k = 0; k < hand.size() && devices < 4; ++k) devices += device_count(hand[k]);
        return devices >= 4;
      };
      // Every shard must come to the same answer, so all ask it of the same hand.
      scan.partial = has_enough(dealt.back());
      if (scan.partial) shares = std::move(dealt[shard.index]);
    }
    for (const auto& hand : deal(shares, world.size(), aids.marker)) orders.push_back(encode(hand));
  });
  const std::string order = scatter_bytes(world, std::move(orders));

  Findings own;
  together(world, [&] {
    for (const FileShare& share : decode<std::vector<FileShare>>(order)) {
      if (stop_signal() == 0) read_share(share, study.input_options, aids, own);
    }
    if (aids.cache != nullptr) aids.cache->close();
  });
  if (world.any(stop_signal() != 0)) return scan;
  ScratchRecords scratch;
  std::vector<DeviceLabel> labels = gather_findings(world, own, files, scratch);

  on_root(world, [&] {
    // The labels point into `files`, so their addresses are in its order.
    std::ranges::sort(labels, {}, [](const DeviceLabel& label) { return std::tie(label.file, label.entry); });
    select_devices(labels, study, files, scan.partial);
    std::vector<std::string> remarks = complete_labels(labels, study.input_options);
    scan.devices.reserve(labels.size());
    for (const DeviceLabel& label : labels) {
      auto device = scratch.get<ScannedDevice>(label.origin);
      label.apply_to(device.listing);
      std::ranges::move(std::exchange(device.listing.warnings, {}), std::back_inserter(scan.warnings));
      scan.devices.add(device);
    }
    std::ranges::move(remarks, std::back_inserter(scan.warnings));
  });
  return scan;
}

}  // namespace phstudy
