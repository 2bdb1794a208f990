// Prints what the doubles assume of nvbufsurface.h. It is compiled with their header and with NVIDIA's.
//
// The sizes of the structures, and with them the place of memtag, differ between NVIDIA's own releases.
#include <nvbufsurface.h>

#include <cstddef>
#include <iostream>
#include <typeinfo>
#include <utility>

#define VALUE(name) std::cout << #name " is " << static_cast<int>(name) << '\n'
#define TYPE(function) std::cout << #function " has type " << typeid(function).name() << '\n'
#define FIELD(structure, field)                                                      \
  std::cout << #structure "." #field " at " << offsetof(structure, field) << " has " \
            << sizeof(std::declval<structure>().field) << " bytes\n"

// NOLINTBEGIN(bugprone-sizeof-expression): the size of a pointer is meant.
int main() {
  VALUE(NVBUF_COLOR_FORMAT_INVALID);
  VALUE(NVBUF_COLOR_FORMAT_GRAY8);
  VALUE(NVBUF_COLOR_FORMAT_YUV420);
  VALUE(NVBUF_COLOR_FORMAT_YUV420_ER);
  VALUE(NVBUF_COLOR_FORMAT_NV12);
  VALUE(NVBUF_COLOR_FORMAT_NV12_ER);
  VALUE(NVBUF_COLOR_FORMAT_UYVY);
  VALUE(NVBUF_COLOR_FORMAT_UYVY_ER);
  VALUE(NVBUF_COLOR_FORMAT_YUYV);
  VALUE(NVBUF_COLOR_FORMAT_YUYV_ER);
  VALUE(NVBUF_COLOR_FORMAT_RGBA);
  VALUE(NVBUF_COLOR_FORMAT_BGRx);
  VALUE(NVBUF_COLOR_FORMAT_YUV420_709);
  VALUE(NVBUF_COLOR_FORMAT_YUV420_709_ER);
  VALUE(NVBUF_COLOR_FORMAT_NV12_709);
  VALUE(NVBUF_COLOR_FORMAT_NV12_709_ER);
  VALUE(NVBUF_COLOR_FORMAT_YUV420_2020);
  VALUE(NVBUF_COLOR_FORMAT_NV12_2020);
  VALUE(NVBUF_MEM_DEFAULT);
  VALUE(NVBUF_MEM_CUDA_PINNED);
  VALUE(NVBUF_MEM_CUDA_DEVICE);
  VALUE(NVBUF_MEM_CUDA_UNIFIED);
  VALUE(NVBUF_MEM_SURFACE_ARRAY);
  VALUE(NVBUF_MEM_SYSTEM);
  VALUE(NVBUF_LAYOUT_PITCH);
  VALUE(NVBUF_LAYOUT_BLOCK_LINEAR);
  VALUE(NvBufSurfaceTag_NONE);
  VALUE(NvBufSurfaceTag_VIDEO_CONVERT);

  FIELD(NvBufSurface, gpuId);
  FIELD(NvBufSurface, batchSize);
  FIELD(NvBufSurface, numFilled);
  FIELD(NvBufSurface, isContiguous);
  FIELD(NvBufSurface, memType);
  FIELD(NvBufSurface, surfaceList);
  FIELD(NvBufSurfaceParams, width);
  FIELD(NvBufSurfaceParams, height);
  FIELD(NvBufSurfaceParams, pitch);
  FIELD(NvBufSurfaceParams, colorFormat);
  FIELD(NvBufSurfaceParams, layout);
  FIELD(NvBufSurfaceParams, bufferDesc);
  FIELD(NvBufSurfaceParams, dataSize);
  FIELD(NvBufSurfaceParams, dataPtr);
  FIELD(NvBufSurfaceParams, planeParams);
  FIELD(NvBufSurfaceParams, mappedAddr.addr);
  FIELD(NvBufSurfaceParams, mappedAddr.eglImage);
  FIELD(NvBufSurfacePlaneParams, num_planes);
  FIELD(NvBufSurfacePlaneParams, width);
  FIELD(NvBufSurfacePlaneParams, height);
  FIELD(NvBufSurfacePlaneParams, pitch);
  FIELD(NvBufSurfacePlaneParams, offset);
  FIELD(NvBufSurfacePlaneParams, psize);
  FIELD(NvBufSurfacePlaneParams, bytesPerPix);
  FIELD(NvBufSurfaceCreateParams, gpuId);
  FIELD(NvBufSurfaceCreateParams, width);
  FIELD(NvBufSurfaceCreateParams, height);
  FIELD(NvBufSurfaceCreateParams, size);
  FIELD(NvBufSurfaceCreateParams, isContiguous);
  FIELD(NvBufSurfaceCreateParams, colorFormat);
  FIELD(NvBufSurfaceCreateParams, layout);
  FIELD(NvBufSurfaceCreateParams, memType);

  TYPE(NvBufSurfaceAllocate);
  TYPE(NvBufSurfaceDestroy);
  TYPE(NvBufSurfaceCopy);
  TYPE(NvBufSurfaceMapEglImage);
  TYPE(NvBufSurfaceUnMapEglImage);
}
// NOLINTEND(bugprone-sizeof-expression)
