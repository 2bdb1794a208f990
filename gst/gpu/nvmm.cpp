#include "gst/gpu/nvmm.hpp"

#include <nvbufsurface.h>

#include <algorithm>
#include <cstddef>
#include <deque>
#include <mutex>
#include <string>

#include "gst/common/mapped_frame.hpp"
#include "gst/gpu/driver.hpp"
#include "gst/gpu/storage.hpp"

// Keeps X11's macros out.
#define EGL_NO_X11
#include <cudaEGL.h>

namespace resstac::gpu::nvmm {
namespace {

// The structure has grown between releases. JetPack 4's opaque record, and any frame of pixels, is larger.
constexpr gsize kLeastDescriptorBytes = offsetof(NvBufSurface, surfaceList) + sizeof(void*);
constexpr gsize kMostDescriptorBytes = 256;
constexpr unsigned kMostPadding = 63;  // pixels by which hardware may round a frame up

struct SurfaceFunctions {
  const Library library{"libnvbufsurface.so.1.0.0"};
  RESSTAC_IMPORT(allocate, NvBufSurfaceAllocate);
  RESSTAC_IMPORT(destroy, NvBufSurfaceDestroy);
  RESSTAC_IMPORT(copy, NvBufSurfaceCopy);
  RESSTAC_IMPORT(map_image, NvBufSurfaceMapEglImage);
  RESSTAC_IMPORT(unmap_image, NvBufSurfaceUnMapEglImage);
};

struct InteropFunctions {
  const Library& library = driver().library;
  RESSTAC_IMPORT(register_image, cuGraphicsEGLRegisterImage);
  RESSTAC_IMPORT(get_frame, cuGraphicsResourceGetMappedEglFrame);
  RESSTAC_IMPORT(unregister, cuGraphicsUnregisterResource);
  RESSTAC_IMPORT(copy, cuMemcpy2DAsync);
};

const SurfaceFunctions& surfaces() {
  static const SurfaceFunctions functions;
  return functions;
}

const InteropFunctions& interop() {
  static const InteropFunctions functions;
  return functions;
}

/// A surface has room for one EGL image, so the branches of a tee must share it. It lasts only while a frame
/// is worked on: nv3dsink makes and destroys an image of every surface that it shows, ours too, and another
/// element's surface may be destroyed once its owner has it back.
struct Registration {
  NvBufSurface* surface = nullptr;
  CUcontext context = nullptr;
  CUgraphicsResource resource = nullptr;
  CUeglFrame frame{};
  int users = 0;  // 0: this entry is free
  bool owns_image = false;
};

struct Registry {
  std::mutex mutex;
  std::deque<Registration> entries;

  template <typename Predicate>
  Registration* find(Predicate&& predicate) {
    const auto found = std::find_if(entries.begin(), entries.end(), predicate);
    return found != entries.end() ? &*found : nullptr;
  }
};

/// Never destroyed, since streaming threads may outlive main().
Registry& registry() {
  static Registry& instance = *new Registry;
  return instance;
}

void undo(Registration& entry) {
  if (entry.resource != nullptr) interop().unregister(entry.resource);
  Registration* heir = registry().find(
      [&](const Registration& other) { return other.users > 0 && other.surface == entry.surface; });
  if (heir != nullptr) {
    heir->owns_image |= entry.owns_image;
  } else if (entry.owns_image && entry.surface->surfaceList[0].mappedAddr.eglImage != nullptr) {
    surfaces().unmap_image(entry.surface, 0);
  }
  entry = {};
}

void establish(Registration& entry) {
  void* const& image = entry.surface->surfaceList[0].mappedAddr.eglImage;
  if (image == nullptr) {
    if (surfaces().map_image(entry.surface, 0) != 0) {
      throw Error(
          Error::Kind::device,
          "Cannot make an EGL image of an NVMM frame. Over ssh or without a screen, unset DISPLAY; in a "
          "container, use the NVIDIA runtime.");
    }
    entry.owns_image = true;
  }
  CUgraphicsResource resource = nullptr;
  check(interop().register_image(&resource, image, CU_GRAPHICS_MAP_RESOURCE_FLAGS_NONE),
        "register an NVMM frame");
  entry.resource = resource;
  check(interop().get_frame(&entry.frame, resource, 0, 0), "reach an NVMM frame");
}

void release(void* registration) {
  auto& entry = *static_cast<Registration*>(registration);
  const std::lock_guard lock(registry().mutex);
  if (--entry.users == 0) undo(entry);
}

cuda::Handle acquire(NvBufSurface* surface, const Context& context) {
  Registry& all = registry();
  const std::lock_guard lock(all.mutex);
  Registration* entry = all.find([&](const Registration& other) {
    return other.surface == surface && other.context == context.handle();
  });
  if (entry == nullptr) {
    entry = all.find([](const Registration& other) { return other.users == 0; });
    if (entry == nullptr) entry = &all.entries.emplace_back();
    *entry = {surface, context.handle()};
    try {
      establish(*entry);
    } catch (...) {
      undo(*entry);
      throw;
    }
  }
  ++entry->users;
  return {entry, release};
}

bool fits(unsigned actual, int wanted) {
  return actual >= static_cast<unsigned>(wanted) && actual - wanted <= kMostPadding;
}

/// Goes by the planes, because each caps format stands for many colour formats and releases add more.
void require_frame(const NvBufSurfaceParams& frame, const GstVideoInfo& info) {
  const NvBufSurfacePlaneParams& planes = frame.planeParams;
  bool agrees = fits(frame.width, info.width) && fits(frame.height, info.height) &&
                planes.num_planes == GST_VIDEO_INFO_N_PLANES(&info) &&
                static_cast<int>(planes.bytesPerPix[0]) == GST_VIDEO_INFO_COMP_PSTRIDE(&info, 0);
  for (unsigned i = 0; agrees && i < planes.num_planes; ++i) {
    const gst::PlaneExtent extent = gst::plane_extent(info, i);
    agrees = std::size_t{planes.width[i]} * planes.bytesPerPix[i] >= extent.row_bytes &&
             planes.height[i] >= static_cast<unsigned>(extent.rows);
  }
  if (agrees) return;
  throw Error(Error::Kind::input, "An NVMM frame is " + std::to_string(frame.width) + "x" +
                                      std::to_string(frame.height) + " in NvBufSurface colour format " +
                                      std::to_string(frame.colorFormat) + ", but its caps say " +
                                      std::to_string(info.width) + "x" + std::to_string(info.height) + " " +
                                      GST_VIDEO_INFO_NAME(&info) + ". Put nvvidconv before this element.");
}

NvBufSurface* surface_in(const GstMapInfo& mapping) {
  if (mapping.size < kLeastDescriptorBytes || mapping.size > kMostDescriptorBytes) {
    throw Error(Error::Kind::input,
                "A buffer of " + std::to_string(mapping.size) +
                    " bytes under memory:NVMM caps is not an NvBufSurface. NVMM needs JetPack 5 or later; "
                    "otherwise put \"nvvidconv ! video/x-raw\" before this element.");
  }
  auto* surface = reinterpret_cast<NvBufSurface*>(mapping.data);
  if (surface->batchSize == 0 || surface->surfaceList == nullptr || surface->numFilled > 1) {
    throw Error(Error::Kind::input, "An NVMM buffer holds " + std::to_string(surface->numFilled) +
                                        " frames instead of one. Link this element before nvstreammux.");
  }
  return surface;
}

NvBufSurfaceColorFormat colour_format(const GstVideoInfo& info) {
  const bool full = info.colorimetry.range == GST_VIDEO_COLOR_RANGE_0_255;
  const bool bt709 = info.colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT709;
  const bool bt2020 = info.colorimetry.matrix == GST_VIDEO_COLOR_MATRIX_BT2020;
  switch (GST_VIDEO_INFO_FORMAT(&info)) {
    case GST_VIDEO_FORMAT_GRAY8:
      return NVBUF_COLOR_FORMAT_GRAY8;
    case GST_VIDEO_FORMAT_RGBA:
      return NVBUF_COLOR_FORMAT_RGBA;
    case GST_VIDEO_FORMAT_BGRx:
      return NVBUF_COLOR_FORMAT_BGRx;
    case GST_VIDEO_FORMAT_YUY2:
      return full ? NVBUF_COLOR_FORMAT_YUYV_ER : NVBUF_COLOR_FORMAT_YUYV;
    case GST_VIDEO_FORMAT_UYVY:
      return full ? NVBUF_COLOR_FORMAT_UYVY_ER : NVBUF_COLOR_FORMAT_UYVY;
    case GST_VIDEO_FORMAT_NV12:
      if (bt2020) return NVBUF_COLOR_FORMAT_NV12_2020;
      if (bt709) return full ? NVBUF_COLOR_FORMAT_NV12_709_ER : NVBUF_COLOR_FORMAT_NV12_709;
      return full ? NVBUF_COLOR_FORMAT_NV12_ER : NVBUF_COLOR_FORMAT_NV12;
    case GST_VIDEO_FORMAT_I420:
      if (bt2020) return NVBUF_COLOR_FORMAT_YUV420_2020;
      if (bt709) return full ? NVBUF_COLOR_FORMAT_YUV420_709_ER : NVBUF_COLOR_FORMAT_YUV420_709;
      return full ? NVBUF_COLOR_FORMAT_YUV420_ER : NVBUF_COLOR_FORMAT_YUV420;
    default:
      return NVBUF_COLOR_FORMAT_INVALID;
  }
}

using OwnedSurface = std::unique_ptr<NvBufSurface, decltype(&NvBufSurfaceDestroy)>;

OwnedSurface allocate_surface(const GstVideoInfo& info) {
  // Hardware wants whole chroma samples.
  NvBufSurfaceAllocateParams request{};
  request.params.width = GST_ROUND_UP_N(info.width, 1 << info.finfo->w_sub[1]);
  request.params.height = GST_ROUND_UP_N(info.height, 1 << info.finfo->h_sub[1]);
  request.params.colorFormat = colour_format(info);
  request.params.layout = NVBUF_LAYOUT_PITCH;
  request.params.memType = NVBUF_MEM_SURFACE_ARRAY;
  request.memtag = NvBufSurfaceTag_VIDEO_CONVERT;
  NvBufSurface* surface = nullptr;
  if (surfaces().allocate(&surface, 1, &request) != 0) {
    throw Error(Error::Kind::memory, "Cannot allocate an NVMM frame of " + std::to_string(info.width) + "x" +
                                         std::to_string(info.height) + " " + GST_VIDEO_INFO_NAME(&info) +
                                         ". Use smaller frames or shorter queues.");
  }
  surface->numFilled = 1;
  return {surface, surfaces().destroy};
}

class SurfaceStorage final : public Storage {
 public:
  explicit SurfaceStorage(const GstVideoInfo& info) : info_(info), surface_(allocate_surface(info)) {}

  gsize size() const override { return sizeof(NvBufSurface); }
  void* map(GstMapFlags /*flags*/) override { return surface_.get(); }

  /// A copy of the descriptor alone would point to a surface that goes back to the pool.
  std::shared_ptr<Storage> clone() const override {
    auto copy = std::make_shared<SurfaceStorage>(info_);
    if (surfaces().copy(surface_.get(), copy->surface_.get()) != 0) {
      throw Error(Error::Kind::device, "Cannot copy an NVMM frame.");
    }
    return copy;
  }

 private:
  GstVideoInfo info_;
  OwnedSurface surface_;
};

}  // namespace

void load() {
  surfaces();
  interop();
}

Surface open(const GstMapInfo& mapping, const GstVideoInfo& info, const Context& context) {
  NvBufSurface* surface = surface_in(mapping);
  const NvBufSurfaceParams& frame = surface->surfaceList[0];
  require_frame(frame, info);
  const NvBufSurfacePlaneParams& planes = frame.planeParams;

  Surface result;
  std::copy_n(planes.pitch, planes.num_planes, result.strides.begin());
  switch (surface->memType) {
    case NVBUF_MEM_DEFAULT:
    case NVBUF_MEM_SURFACE_ARRAY: {
      result.registration = acquire(surface, context);
      const CUeglFrame& image = static_cast<Registration*>(result.registration.get())->frame;
      if (image.frameType == CU_EGL_FRAME_TYPE_ARRAY) {
        std::copy_n(image.frame.pArray, planes.num_planes, result.arrays.begin());
      } else {
        std::copy_n(image.frame.pPitch, planes.num_planes, result.data.begin());
      }
      return result;
    }
    case NVBUF_MEM_CUDA_DEVICE:
    case NVBUF_MEM_CUDA_UNIFIED:
    case NVBUF_MEM_CUDA_PINNED:
      for (unsigned i = 0; i < planes.num_planes; ++i) {
        result.data[i] = static_cast<std::uint8_t*>(frame.dataPtr) + planes.offset[i];
      }
      return result;
    default:
      throw Error(Error::Kind::input, "The GPU cannot reach an NVMM frame of memory type " +
                                          std::to_string(surface->memType) +
                                          ". Leave nvbuf-memory-type at its default upstream.");
  }
}

void untile(CUarray_st* array, const Plane<std::uint8_t>& destination, const cuda::Stream& stream) {
  CUDA_MEMCPY2D copy{};
  copy.srcMemoryType = CU_MEMORYTYPE_ARRAY;
  copy.srcArray = array;
  copy.dstMemoryType = CU_MEMORYTYPE_DEVICE;
  copy.dstDevice = reinterpret_cast<CUdeviceptr>(destination.data);
  copy.dstPitch = destination.stride;
  copy.WidthInBytes = destination.width;
  copy.Height = destination.height;
  check(interop().copy(&copy, static_cast<CUstream>(stream.native())), "read a block-linear NVMM frame");
}

gst::Owned<GstBufferPool> make_pool(GstCaps* caps, const GstVideoInfo& info) {
  auto pool = make_storage_pool([info] { return std::make_shared<SurfaceStorage>(info); });
  start_pool(pool.get(), caps, sizeof(NvBufSurface));
  return pool;
}

}  // namespace resstac::gpu::nvmm
