#include "cuda/matcher.hpp"

namespace resstac::cuda {

class DeviceMatcher::State {};

DeviceMatcher::DeviceMatcher(const Parameters&) {
  throw Error(Error::Kind::device, "The CUDA matcher has no kernels yet. Choose a CPU back end.");
}
DeviceMatcher::~DeviceMatcher() = default;
void DeviceMatcher::match(const Views&, const Results&, const Stream&) {}
std::uint64_t DeviceMatcher::working_bytes() const { return 0; }

}  // namespace resstac::cuda
