// The part of JetPack's NvBufSurface interface that resstac uses, declared for the test doubles. Offsets and
// values are the real library's. A build for a board uses the board's own header, never this one.
#pragma once

#include <cstdint>

extern "C" {

enum NvBufSurfaceColorFormat {
  NVBUF_COLOR_FORMAT_INVALID = 0,
  NVBUF_COLOR_FORMAT_GRAY8 = 1,
  NVBUF_COLOR_FORMAT_YUV420 = 2,
  NVBUF_COLOR_FORMAT_YUV420_ER = 4,
  NVBUF_COLOR_FORMAT_NV12 = 6,
  NVBUF_COLOR_FORMAT_NV12_ER = 7,
  NVBUF_COLOR_FORMAT_UYVY = 10,
  NVBUF_COLOR_FORMAT_UYVY_ER = 11,
  NVBUF_COLOR_FORMAT_YUYV = 14,
  NVBUF_COLOR_FORMAT_YUYV_ER = 15,
  NVBUF_COLOR_FORMAT_RGBA = 19,
  NVBUF_COLOR_FORMAT_BGRx = 24,
  NVBUF_COLOR_FORMAT_YUV420_709 = 31,
  NVBUF_COLOR_FORMAT_YUV420_709_ER = 32,
  NVBUF_COLOR_FORMAT_NV12_709 = 33,
  NVBUF_COLOR_FORMAT_NV12_709_ER = 34,
  NVBUF_COLOR_FORMAT_YUV420_2020 = 35,
  NVBUF_COLOR_FORMAT_NV12_2020 = 36,
};

enum NvBufSurfaceMemType {
  NVBUF_MEM_DEFAULT = 0,
  NVBUF_MEM_CUDA_PINNED = 1,
  NVBUF_MEM_CUDA_DEVICE = 2,
  NVBUF_MEM_CUDA_UNIFIED = 3,
  NVBUF_MEM_SURFACE_ARRAY = 4,
  NVBUF_MEM_SYSTEM = 6,
};

enum NvBufSurfaceLayout { NVBUF_LAYOUT_PITCH = 0, NVBUF_LAYOUT_BLOCK_LINEAR = 1 };
enum NvBufSurfaceTag { NvBufSurfaceTag_NONE = 0, NvBufSurfaceTag_VIDEO_CONVERT = 0xf01 };

struct NvBufSurfacePlaneParams {
  std::uint32_t num_planes;
  std::uint32_t width[4], height[4], pitch[4], offset[4], psize[4], bytesPerPix[4];
  void* unused[16];
};

struct NvBufSurfaceParams {
  std::uint32_t width, height, pitch;
  NvBufSurfaceColorFormat colorFormat;
  NvBufSurfaceLayout layout;
  std::uint64_t bufferDesc;
  std::uint32_t dataSize;
  void* dataPtr;
  NvBufSurfacePlaneParams planeParams;
  struct {
    void* addr[4];
    void* eglImage;
  } mappedAddr;
  void* unused[12];
};

struct NvBufSurface {
  std::uint32_t gpuId, batchSize, numFilled;
  bool isContiguous;
  NvBufSurfaceMemType memType;
  NvBufSurfaceParams* surfaceList;
  void* unused[5];
};

struct NvBufSurfaceCreateParams {
  std::uint32_t gpuId, width, height, size;
  bool isContiguous;
  NvBufSurfaceColorFormat colorFormat;
  NvBufSurfaceLayout layout;
  NvBufSurfaceMemType memType;
  void* unused[4];
};

struct NvBufSurfaceAllocateParams {
  NvBufSurfaceCreateParams params;
  std::uint32_t scan_and_chroma[3];
  NvBufSurfaceTag memtag;
  void* unused[5];
};

// Each returns 0, or -1 on failure.
int NvBufSurfaceAllocate(NvBufSurface** surface, std::uint32_t batch, NvBufSurfaceAllocateParams* request);
int NvBufSurfaceDestroy(NvBufSurface* surface);
int NvBufSurfaceCopy(NvBufSurface* source, NvBufSurface* destination);
int NvBufSurfaceMapEglImage(NvBufSurface* surface, int index);
int NvBufSurfaceUnMapEglImage(NvBufSurface* surface, int index);
}
