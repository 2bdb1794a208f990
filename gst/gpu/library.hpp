// Vendor libraries are opened on first use, so that the plugin loads on machines that lack them.
#pragma once

#include <dlfcn.h>
#include <glib.h>

#include <string>

#include "resstac/resstac.hpp"

namespace resstac::gpu {

/// A shared library that stays open until the process ends. Failures throw Error.
class Library {
 public:
  explicit Library(const char* name) : name_(name), handle_(dlopen(name, RTLD_NOW | RTLD_LOCAL)) {
    if (handle_ == nullptr) throw Error(Error::Kind::device, std::string("Cannot load ") + dlerror() + ".");
  }

  template <typename Function>
  Function find_optional(const char* symbol) const {
    return reinterpret_cast<Function>(dlsym(handle_, symbol));
  }

  template <typename Function>
  Function find(const char* symbol) const {
    if (const auto function = find_optional<Function>(symbol)) return function;
    throw Error(Error::Kind::device,
                std::string(name_) + " lacks " + symbol + ". Install a newer version of it.");
  }

 private:
  const char* name_;
  void* handle_;
};

}  // namespace resstac::gpu

/// Declares a member that points to a function of the member `library`. The type comes from the vendor's
/// header, and so does the symbol: cuda.h renames many functions by macro.
#define RESSTAC_IMPORT(member, function) \
  decltype(&(function)) const member = library.find<decltype(&(function))>(G_STRINGIFY(function))
