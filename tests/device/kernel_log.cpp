// A Kokkos tool that appends the label of each kernel to the file named in CRKFR_KERNEL_LOG.

#include <cstdint>
#include <cstdlib>
#include <fstream>

extern "C" void kokkosp_begin_parallel_for(const char* label, std::uint32_t /*device*/,
                                           std::uint64_t* /*id*/) {
  std::ofstream(std::getenv("CRKFR_KERNEL_LOG"), std::ios::app) << label << '\n';
}

extern "C" void kokkosp_begin_parallel_reduce(const char* label, std::uint32_t device,
                                              std::uint64_t* id) {
  kokkosp_begin_parallel_for(label, device, id);
}
