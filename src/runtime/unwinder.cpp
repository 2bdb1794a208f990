// Keeps an exception from ending a process that has two unwinders. Each of our shared objects links this.
//
// libgcc_s and libunwind, which GStreamer loads, both define the _Unwind functions, and their state differs.
// If libstdc++ was loaded before GStreamer, as by Python's `import cv2`, it is bound to the first, while all
// C++ code loaded later is bound to the second. An exception then crashes at the first destructor that it
// passes, when that code calls _Unwind_Resume.
//
// No link option helps. Which unwinder is right depends on the process, and yaml-cpp and OpenCV, which throw
// on our behalf, are bound as wrongly as we are. So, on loading, this looks up which one libstdc++ uses, and
// if need be binds our _Unwind_Resume, and that of the C++ libraries that we need, to the same.
#include <dlfcn.h>
#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstring>

#if defined(__GLIBC__) && (defined(__x86_64__) || defined(__aarch64__))

namespace resstac {
namespace {

constexpr const char* kResume = "_Unwind_Resume";
constexpr const char* kPersonality = "__gxx_personality_v0";  // every object with C++ cleanups refers to it
constexpr int kDeepestDependency = 4;

/// A loaded shared object.
class Object {
 public:
  explicit Object(const link_map* map) : map_(map) {}

  static Object containing(const void* address) {
    Dl_info info;
    void* map = nullptr;
    const bool found = dladdr1(address, &info, &map, RTLD_DL_LINKMAP) != 0;
    return Object(found ? static_cast<const link_map*>(map) : nullptr);
  }

  explicit operator bool() const { return map_ != nullptr; }
  bool operator==(const Object& other) const { return map_ == other.map_; }

  /// Its own definition of a symbol, or null.
  void* definition_of(const char* symbol) const {
    void* handle = dlopen(map_->l_name, RTLD_LAZY | RTLD_NOLOAD);
    if (handle == nullptr) return nullptr;
    void* address = dlsym(handle, symbol);
    dlclose(handle);
    return containing(address) == *this ? address : nullptr;
  }

  /// Calls visit(slot) for each place where the loader puts the symbol's address.
  template <typename Visit>
  void for_each_slot(const char* symbol, Visit visit) const {
    const auto* symbols = table<Elf64_Sym>(DT_SYMTAB);
    const auto* names = table<char>(DT_STRTAB);
    const auto search = [&](const Elf64_Rela* relocations, std::size_t bytes) {
      for (std::size_t i = 0; i < bytes / sizeof *relocations; ++i) {
        const std::size_t index = ELF64_R_SYM(relocations[i].r_info);
        if (index != 0 && std::strcmp(names + symbols[index].st_name, symbol) == 0)
          visit(reinterpret_cast<void**>(map_->l_addr + relocations[i].r_offset));
      }
    };
    search(table<Elf64_Rela>(DT_JMPREL), entry(DT_PLTRELSZ));
    search(table<Elf64_Rela>(DT_RELA), entry(DT_RELASZ));
  }

  template <typename Visit>
  void for_each_dependency(Visit visit) const {
    for (const Elf64_Dyn* at = map_->l_ld; at->d_tag != DT_NULL; ++at) {
      if (at->d_tag != DT_NEEDED) continue;
      void* handle = dlopen(table<char>(DT_STRTAB) + at->d_un.d_val, RTLD_LAZY | RTLD_NOLOAD);
      if (handle == nullptr) continue;
      link_map* map = nullptr;
      if (dlinfo(handle, RTLD_DI_LINKMAP, &map) == 0) visit(Object(map));
      dlclose(handle);
    }
  }

 private:
  Elf64_Xword entry(Elf64_Sxword tag) const {
    for (const Elf64_Dyn* at = map_->l_ld; at->d_tag != DT_NULL; ++at) {
      if (at->d_tag == tag) return at->d_un.d_val;
    }
    return 0;
  }

  /// The loader has made these addresses absolute, unless the dynamic section is read-only.
  template <typename T>
  const T* table(Elf64_Sxword tag) const {
    const Elf64_Addr address = entry(tag);
    return reinterpret_cast<const T*>(address < map_->l_addr ? map_->l_addr + address : address);
  }

  const link_map* map_;
};

std::uintptr_t page_bytes() { return static_cast<std::uintptr_t>(sysconf(_SC_PAGESIZE)); }
std::uintptr_t page_of(std::uintptr_t address) { return address & ~(page_bytes() - 1); }

/// Whether the loader made this page read-only once it had filled it in.
bool is_sealed(std::uintptr_t page) {
  const auto seals = [](dl_phdr_info* object, std::size_t /*size*/, void* data) {
    const std::uintptr_t wanted = *static_cast<const std::uintptr_t*>(data);
    for (int i = 0; i < object->dlpi_phnum; ++i) {
      const Elf64_Phdr& segment = object->dlpi_phdr[i];
      const std::uintptr_t start = object->dlpi_addr + segment.p_vaddr;
      if (segment.p_type == PT_GNU_RELRO && wanted >= page_of(start) &&
          wanted < page_of(start + segment.p_memsz))
        return 1;
    }
    return 0;
  };
  return dl_iterate_phdr(seals, &page) != 0;
}

void bind(void** slot, void* function) {
  if (*slot == function) return;
  const std::uintptr_t page = page_of(reinterpret_cast<std::uintptr_t>(slot));
  const bool sealed = is_sealed(page);
  if (sealed && mprotect(reinterpret_cast<void*>(page), page_bytes(), PROT_READ | PROT_WRITE) != 0) return;
  __atomic_store_n(slot, function, __ATOMIC_RELAXED);
  if (sealed) mprotect(reinterpret_cast<void*>(page), page_bytes(), PROT_READ);
}

/// Libraries written in C, and whatever only they need, are left as they are.
void bind_resume(const Object& object, void* resume, int depth) {
  bool is_cpp = false;
  object.for_each_slot(kPersonality, [&](void** /*slot*/) { is_cpp = true; });
  if (!is_cpp) return;
  object.for_each_slot(kResume, [&](void** slot) { bind(slot, resume); });
  if (depth == kDeepestDependency) return;
  object.for_each_dependency([&](const Object& needed) { bind_resume(needed, resume, depth + 1); });
}

/// The _Unwind_Resume that goes with libstdc++'s unwinder. Null if it has yet to bind one, as it will then
/// find the same one that we do.
void* resume_of_runtime() {
  const Object runtime = Object::containing(dlsym(RTLD_DEFAULT, kPersonality));
  if (!runtime) return nullptr;
  void* resume = nullptr;
  // Sanitizers intercept the functions that throw, but not this one.
  runtime.for_each_slot("_Unwind_GetLanguageSpecificData", [&](void** slot) {
    if (const Object unwinder = Object::containing(*slot)) resume = unwinder.definition_of(kResume);
  });
  return resume;
}

__attribute__((constructor(101))) void follow_the_runtimes_unwinder() {
  void* resume = resume_of_runtime();
  if (resume == nullptr || resume == dlsym(RTLD_DEFAULT, kResume)) return;
  if (const Object self = Object::containing(kResume)) bind_resume(self, resume, 0);
}

}  // namespace
}  // namespace resstac

#endif
