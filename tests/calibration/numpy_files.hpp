// Writes NumPy's .npy and .npz files.
#pragma once

#include <opencv2/core.hpp>
#include <string>
#include <utility>
#include <vector>

namespace resstac::test {

struct NpyStyle {
  std::string type = "<f8";  // byte order, then f4, f8, or i or u and 1, 2, 4 or 8
  bool fortran_order = false;
  int version = 1;
};

/// An .npy file with any header, whether or not the data suits it.
std::string raw_npy(const std::string& type, const std::string& shape, const std::string& data,
                    bool fortran_order = false, int version = 1);
/// A matrix's channels become a third axis.
std::string npy(const cv::Mat& matrix, const NpyStyle& style = {});

using Members = std::vector<std::pair<std::string, std::string>>;  // names, without ".npy", and files

enum class Zip { stored, deflated, zip64 };
std::string npz(const Members& members, Zip kind = Zip::deflated, const std::string& extension = ".npy");

}  // namespace resstac::test
