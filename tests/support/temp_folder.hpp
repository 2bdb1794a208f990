// A folder that lasts for one test.
#pragma once

#include <ftw.h>

#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>

namespace resstac::test {

/// Its name holds a space, so that every test that uses it checks that such paths work.
class TempFolder {
 public:
  TempFolder() {
    const char* parent = std::getenv("TMPDIR");
    path_ = std::string(parent != nullptr ? parent : "/tmp") + "/resstac test XXXXXX";
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot create " + path_);
  }
  ~TempFolder() {
    const auto remove_entry = [](const char* path, const struct stat*, int, FTW*) {
      return std::remove(path);
    };
    nftw(path_.c_str(), remove_entry, 16, FTW_DEPTH | FTW_PHYS);
  }
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  const std::string& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ + "/" + name; }

  /// Returns the new file's path.
  std::string write(const std::string& name, const std::string& content) const {
    std::string file_path = *this / name;
    std::FILE* file = std::fopen(file_path.c_str(), "wb");
    if (file == nullptr) throw std::runtime_error("cannot create " + file_path);
    const bool written = std::fwrite(content.data(), 1, content.size(), file) == content.size();
    if (std::fclose(file) != 0 || !written) throw std::runtime_error("cannot write " + file_path);
    return file_path;
  }

 private:
  std::string path_;
};

}  // namespace resstac::test
