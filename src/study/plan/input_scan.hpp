// The first pass over a study's inputs, which checks and lists every device.
#pragma once

#include <string>
#include <vector>

#include "parallel/communicator.hpp"
#include "study/config/input_files.hpp"
#include "study/journal/crash_record.hpp"
#include "study/plan/device_catalog.hpp"

namespace phstudy {

/// One of `count` independent runs that together do a study.
struct Shard {
  /// From 0.
  std::size_t index = 0;
  std::size_t count = 1;
};

struct InputScan {
  DeviceCatalog devices;
  std::vector<std::string> warnings;
  /// Whether these are only one shard's devices. With few devices, shards split the cases instead.
  bool partial = false;
};

/// What a run adds to a scan, and a mere check does without.
struct ScanAids {
  /// This rank's marker and the root's history let it get past a file that crashes the library which reads
  /// it.
  const WorkMarker* marker = nullptr;
  const CrashHistory* history = nullptr;
  SampleCache* cache = nullptr;
};

/// Checks every device of `files` and notes its shape and fingerprint, the ranks each reading a share.
/// Collective; `files` and the result are the root's.
InputScan scan_inputs(const Communicator& world, const Study& study, const std::vector<InputFile>& files,
                      Shard shard = {}, ScanAids aids = {});

}  // namespace phstudy
