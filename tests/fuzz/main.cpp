// One program fuzzes the reader that $PHSTUDY_READER names, so that it is compiled and linked once.
#include <cstdint>
#include <cstdlib>

#include "fuzz/readers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("PHSTUDY_READER");
  static const auto reader = phstudy::fuzz::readers.at(name != nullptr ? name : "touchstone");
  reader({reinterpret_cast<const char*>(data), size});
  return 0;
}
