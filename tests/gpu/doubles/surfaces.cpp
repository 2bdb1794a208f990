// The double of libnvbufsurface.
#include <algorithm>
#include <cstring>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <vector>

#include "tests/gpu/doubles/board.hpp"

namespace board {
namespace {

constexpr unsigned kPitchAlignment = 256;
constexpr unsigned kPlaneAlignment = 4096;
constexpr unsigned kTileBytes = 64;
constexpr unsigned kTileRows = 8;

struct Surface {
  NvBufSurface descriptor{};
  NvBufSurfaceParams frame{};
  std::vector<std::uint8_t> memory;
  int registrations = 0;

  bool is_cuda_memory() const { return descriptor.memType <= NVBUF_MEM_CUDA_UNIFIED; }

  std::uint8_t& byte_at(unsigned plane, unsigned x, unsigned y) {
    const unsigned pitch = frame.planeParams.pitch[plane];
    const unsigned tiled = y / kTileRows * kTileRows * pitch + x / kTileBytes * kTileBytes * kTileRows +
                           y % kTileRows * kTileBytes + x % kTileBytes;
    return memory.at(frame.planeParams.offset[plane] +
                     (frame.layout == NVBUF_LAYOUT_PITCH ? y * pitch + x : tiled));
  }
};

// The host layer's lock comes first: queued copies take this one while they hold it.
std::mutex mutex;
std::map<const NvBufSurface*, std::unique_ptr<Surface>> surfaces;
Tally totals;

Surface& find(const NvBufSurface* descriptor) {
  const auto found = surfaces.find(descriptor);
  require(found != surfaces.end(), "an NvBufSurface is a copy, or was destroyed, or never existed");
  return *found->second;
}

struct PlaneShape {
  unsigned pixel_bytes;
  unsigned subsampling;
};

std::vector<PlaneShape> planes_of(NvBufSurfaceColorFormat format) {
  switch (format) {
    case NVBUF_COLOR_FORMAT_GRAY8:
      return {{1, 1}};
    case NVBUF_COLOR_FORMAT_UYVY:
    case NVBUF_COLOR_FORMAT_UYVY_ER:
    case NVBUF_COLOR_FORMAT_YUYV:
    case NVBUF_COLOR_FORMAT_YUYV_ER:
      return {{2, 1}};
    case NVBUF_COLOR_FORMAT_RGBA:
    case NVBUF_COLOR_FORMAT_BGRx:
      return {{4, 1}};
    case NVBUF_COLOR_FORMAT_NV12:
    case NVBUF_COLOR_FORMAT_NV12_ER:
    case NVBUF_COLOR_FORMAT_NV12_709:
    case NVBUF_COLOR_FORMAT_NV12_709_ER:
    case NVBUF_COLOR_FORMAT_NV12_2020:
      return {{1, 1}, {2, 2}};
    case NVBUF_COLOR_FORMAT_YUV420:
    case NVBUF_COLOR_FORMAT_YUV420_ER:
    case NVBUF_COLOR_FORMAT_YUV420_709:
    case NVBUF_COLOR_FORMAT_YUV420_709_ER:
    case NVBUF_COLOR_FORMAT_YUV420_2020:
      return {{1, 1}, {1, 2}, {1, 2}};
    default:
      return {};
  }
}

unsigned round_up(unsigned value, unsigned step) { return (value + step - 1) / step * step; }

/// Each plane gets another pitch, so that code which takes one for another goes wrong.
bool lay_out(NvBufSurfaceParams& frame) {
  NvBufSurfacePlaneParams& planes = frame.planeParams;
  for (const PlaneShape& shape : planes_of(frame.colorFormat)) {
    if (frame.width % shape.subsampling != 0 || frame.height % shape.subsampling != 0) return false;
    const unsigned i = planes.num_planes++;
    planes.width[i] = frame.width / shape.subsampling;
    planes.height[i] = frame.height / shape.subsampling;
    planes.bytesPerPix[i] = shape.pixel_bytes;
    planes.pitch[i] = round_up(planes.width[i] * shape.pixel_bytes, kPitchAlignment) + i * kPitchAlignment;
    planes.psize[i] = round_up(planes.pitch[i] * round_up(planes.height[i], kTileRows), kPlaneAlignment);
    planes.offset[i] = frame.dataSize;
    frame.dataSize += planes.psize[i];
  }
  frame.pitch = planes.pitch[0];
  return frame.dataSize > 0;
}

template <typename Visit>
void for_each_byte(const NvBufSurface* descriptor, unsigned plane, Visit&& visit) {
  const std::lock_guard lock(mutex);
  Surface& surface = find(descriptor);
  const NvBufSurfacePlaneParams& planes = surface.frame.planeParams;
  for (unsigned y = 0; y < planes.height[plane]; ++y) {
    for (unsigned x = 0; x < planes.width[plane] * planes.bytesPerPix[plane]; ++x) {
      visit(surface.byte_at(plane, x, y), x, y);
    }
  }
}

// Held across calls into the host layer, so it must not be the lock that queued copies take.
std::mutex attachment_mutex;

Surface& locked_find(const NvBufSurface* descriptor) {
  const std::lock_guard lock(mutex);
  return find(descriptor);
}

}  // namespace

Tally tally() {
  const std::scoped_lock lock(attachment_mutex, mutex);
  return totals;
}

NvBufSurface* make_surface(const NvBufSurfaceCreateParams& request) {
  auto surface = std::make_unique<Surface>();
  NvBufSurfaceParams& frame = surface->frame;
  frame.width = request.width;
  frame.height = request.height;
  frame.colorFormat = request.colorFormat;
  frame.layout = request.layout;
  if (request.size != 0 || !lay_out(frame)) return nullptr;
  surface->memory.resize(frame.dataSize);
  std::generate(surface->memory.begin(), surface->memory.end(), std::minstd_rand());

  NvBufSurface* descriptor = &surface->descriptor;
  descriptor->batchSize = 1;
  descriptor->memType = request.memType == NVBUF_MEM_DEFAULT ? NVBUF_MEM_SURFACE_ARRAY : request.memType;
  descriptor->surfaceList = &frame;
  // For a surface array this is an internal handle, and no address of pixels.
  frame.dataPtr = descriptor->memType == NVBUF_MEM_SURFACE_ARRAY ? static_cast<void*>(surface.get())
                                                                 : surface->memory.data();
  if (surface->is_cuda_memory()) cuda_host::adopt(frame.dataPtr, frame.dataSize);
  const std::lock_guard lock(mutex);
  surfaces[descriptor] = std::move(surface);
  ++totals.surfaces_live;
  return descriptor;
}

void read_plane(const NvBufSurface* surface, unsigned plane, void* rows, std::size_t stride) {
  for_each_byte(surface, plane, [&](std::uint8_t byte, unsigned x, unsigned y) {
    static_cast<std::uint8_t*>(rows)[y * stride + x] = byte;
  });
}

void write_plane(const NvBufSurface* surface, unsigned plane, const void* rows, std::size_t stride) {
  for_each_byte(surface, plane, [&](std::uint8_t& byte, unsigned x, unsigned y) {
    byte = static_cast<const std::uint8_t*>(rows)[y * stride + x];
  });
}

Attachment attach(void* egl_image) {
  const std::lock_guard lock(attachment_mutex);
  Surface& surface = locked_find(static_cast<NvBufSurface*>(egl_image));
  require(surface.frame.mappedAddr.eglImage == egl_image, "an EGL image was registered after its end");
  if (surface.registrations++ == 0 && surface.frame.layout == NVBUF_LAYOUT_PITCH) {
    cuda_host::adopt(surface.memory.data(), surface.memory.size());
  }
  ++totals.registrations_made;
  ++totals.registrations_live;
  return {&surface.descriptor, surface.memory.data()};
}

void detach(const NvBufSurface* descriptor) {
  const std::lock_guard lock(attachment_mutex);
  Surface& surface = locked_find(descriptor);
  if (--surface.registrations == 0 && surface.frame.layout == NVBUF_LAYOUT_PITCH) {
    cuda_host::forget(surface.memory.data());
  }
  --totals.registrations_live;
}

}  // namespace board

using namespace board;

int NvBufSurfaceAllocate(NvBufSurface** surface, std::uint32_t batch, NvBufSurfaceAllocateParams* request) {
  require(batch == 1, "the double has no batches");
  *surface = call_fails() ? nullptr : make_surface(request->params);
  const std::lock_guard lock(mutex);
  totals.surfaces_made += *surface != nullptr;
  return *surface != nullptr ? 0 : -1;
}

int NvBufSurfaceDestroy(NvBufSurface* surface) {
  Surface& own = locked_find(surface);
  require(own.frame.mappedAddr.eglImage == nullptr, "a surface was destroyed before its EGL image");
  if (own.is_cuda_memory()) cuda_host::forget(own.memory.data());
  const std::lock_guard lock(mutex);
  surfaces.erase(surface);
  --totals.surfaces_live;
  return 0;
}

int NvBufSurfaceCopy(NvBufSurface* source, NvBufSurface* destination) {
  if (call_fails()) return -1;
  const std::lock_guard lock(mutex);
  const Surface& from = find(source);
  Surface& to = find(destination);
  if (from.frame.dataSize != to.frame.dataSize || from.frame.colorFormat != to.frame.colorFormat) return -1;
  std::copy(from.memory.begin(), from.memory.end(), to.memory.begin());
  return 0;
}

int NvBufSurfaceMapEglImage(NvBufSurface* surface, int index) {
  if (index > 0 || surface->memType != NVBUF_MEM_SURFACE_ARRAY || call_fails()) return -1;
  const std::lock_guard lock(mutex);
  void*& image = find(surface).frame.mappedAddr.eglImage;
  require(image == nullptr, "a second EGL image took the place of a surface's first");
  image = surface;
  ++totals.images_live;
  return 0;
}

int NvBufSurfaceUnMapEglImage(NvBufSurface* surface, int /*index*/) {
  const std::scoped_lock lock(attachment_mutex, mutex);
  Surface& own = find(surface);
  require(own.frame.mappedAddr.eglImage != nullptr, "an EGL image was destroyed twice");
  require(own.registrations == 0, "an EGL image was destroyed while CUDA had it registered");
  own.frame.mappedAddr.eglImage = nullptr;
  --totals.images_live;
  return 0;
}
