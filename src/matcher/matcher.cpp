// The public Matcher: picks a back end and checks what callers hand in.
#include <cstdlib>
#include <new>
#include <string>

#include "src/align/aligner.hpp"
#include "src/matcher/cpu/engine.hpp"
#include "src/matcher/cuda_engine.hpp"
#include "src/matcher/engine.hpp"
#include "src/matcher/reference/stages.hpp"

namespace resstac {
namespace {

Backend fastest_on_cpu() {
  for (const Backend backend : {Backend::neon, Backend::avx512, Backend::avx2}) {
    if (!why_unavailable(backend)) return backend;
  }
  return Backend::reference;
}

std::unique_ptr<Engine> make_engine(Backend backend, const Parameters& parameters) {
  if (const auto reason = why_unavailable(backend)) {
    throw Error(Error::Kind::device, std::string("backend=") + name_of(backend) + " cannot run: " + *reason +
                                         ". Set backend=auto to use the fastest one that can.");
  }
#ifdef RESSTAC_HAVE_CUDA
  if (backend == Backend::cuda) return cuda::make_engine(parameters);
#endif
#ifdef RESSTAC_HAVE_VECTORS
  if (backend != Backend::reference) return cpu::make_engine(parameters, cpu::kernels_of(backend));
#endif
  return reference::make_engine(parameters);
}

align::Aligner make_aligner(Backend backend, const Parameters& parameters) {
  try {
    return {parameters.settings, parameters.width, parameters.height, parameters.aligns_rows,
            backend == Backend::reference ? align::reference_kernels() : align::fastest_kernels()};
  } catch (const std::bad_alloc&) {
    throw out_of_memory(parameters, std::uint64_t{2} * parameters.width * parameters.height);
  }
}

template <typename Pixel>
void check_plane(const Parameters& parameters, const char* name, const Plane<Pixel>& plane) {
  using std::to_string;
  const auto fail = [name](const std::string& problem) {
    throw Error(Error::Kind::input, std::string("The ") + name + " " + problem + ".");
  };
  if (plane.data == nullptr) fail("has no data; point it at the first row");
  if (plane.width != parameters.width || plane.height != parameters.height) {
    fail("is " + to_string(plane.width) + "x" + to_string(plane.height) + " but the matcher was made for " +
         to_string(parameters.width) + "x" + to_string(parameters.height) +
         "; give every plane that size, or make a new matcher");
  }
  constexpr auto kPixelBytes = static_cast<std::ptrdiff_t>(sizeof(Pixel));
  if (std::abs(plane.stride) < plane.width * kPixelBytes || plane.stride % kPixelBytes != 0) {
    fail("has a stride of " + to_string(plane.stride) +
         "; give it in bytes, a whole number of pixels and at least " + to_string(plane.width * kPixelBytes));
  }
}

}  // namespace

struct Matcher::State {
  Parameters parameters;
  Backend backend;
  std::unique_ptr<Engine> engine;
  align::Aligner aligner;
  TooNear too_near{};
};

Matcher::Matcher(const Settings& settings, int width, int height) {
  const Parameters parameters = resolve(settings, width, height);
  const auto start = [&](Backend backend) {
    state_ = std::make_unique<State>(
        State{parameters, backend, make_engine(backend, parameters), make_aligner(backend, parameters)});
  };
  if (settings.backend == Backend::automatic && !why_unavailable(Backend::cuda)) {
    try {
      start(Backend::cuda);
      return;
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch)
      // The GPU keeps every cell's sum, so a job can be too large for it and still fit the CPU.
    }
  }
  start(settings.backend == Backend::automatic ? fastest_on_cpu() : settings.backend);
}

Matcher::~Matcher() = default;
Matcher::Matcher(Matcher&& other) noexcept = default;
Matcher& Matcher::operator=(Matcher&& other) noexcept = default;

void Matcher::match(const Views& views, const Results& results) {
  const Parameters& parameters = state_->parameters;
  check_plane(parameters, "left view", views.left);
  check_plane(parameters, "right view", views.right);
  check_plane(parameters, "disparity plane", results.disparity);
  if (views.left_mask.data != nullptr) check_plane(parameters, "left mask", views.left_mask);
  if (views.right_mask.data != nullptr) check_plane(parameters, "right mask", views.right_mask);
  if (results.confidence.data != nullptr) check_plane(parameters, "confidence plane", results.confidence);
  state_->too_near = state_->engine->match(state_->aligner.prepare(views), results);
  state_->aligner.finish(results);
}

TooNear Matcher::too_near() const { return state_->too_near; }
Alignment Matcher::alignment() const { return state_->aligner.tracker().alignment(); }
void Matcher::reset_alignment() { state_->aligner.tracker().restart(); }
Backend Matcher::backend() const { return state_->backend; }
int Matcher::threads() const { return state_->engine->threads(); }
std::uint64_t Matcher::working_bytes() const {
  return state_->engine->working_bytes() + state_->aligner.working_bytes();
}

std::optional<std::string> why_unavailable(Backend backend) {
  if (backend == Backend::automatic || backend == Backend::reference) return std::nullopt;
#ifdef RESSTAC_HAVE_VECTORS
  if (backend != Backend::cuda) return cpu::why_unavailable(backend);
#else
  if (backend != Backend::cuda) return "resstac has vector kernels for AArch64 and x86-64 only";
#endif
#ifdef RESSTAC_HAVE_CUDA
  return cuda::why_unavailable();
#else
  return "resstac was built without CUDA";
#endif
}

const char* name_of(Backend backend) {
  switch (backend) {
    case Backend::cuda:
      return "cuda";
    case Backend::neon:
      return "neon";
    case Backend::avx512:
      return "avx512";
    case Backend::avx2:
      return "avx2";
    case Backend::reference:
      return "reference";
    case Backend::automatic:
      break;
  }
  return "auto";
}

const char* name_of(Cost cost) {
  switch (cost) {
    case Cost::census_5x5:
      return "census-5x5";
    case Cost::census_9x7:
      return "census-9x7";
    case Cost::ncc_5x5:
      return "ncc-5x5";
    case Cost::ncc_9x9:
      return "ncc-9x9";
    case Cost::census_block:
      return "census-block";
    case Cost::census_gradient:
      break;
  }
  return "census-gradient";
}

}  // namespace resstac
