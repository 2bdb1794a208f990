#include "tests/calibration/numpy_files.hpp"

#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <cstring>

#include "tests/calibration/rig_text.hpp"

namespace resstac::test {
namespace {

Text little(std::uint64_t value, int bytes) {
  Text text;
  for (int i = 0; i < bytes; ++i) text += static_cast<char>(value >> 8 * i);
  return text;
}

Text element(double value, const Text& type) {
  const int size = type[2] - '0';
  auto bits = static_cast<std::uint64_t>(type[1] == 'f' ? 0 : static_cast<std::int64_t>(value));
  const auto single = static_cast<float>(value);
  if (type[1] == 'f') std::memcpy(&bits, size == 8 ? static_cast<const void*>(&value) : &single, size);
  Text bytes = little(bits, size);
  if (type[0] == '>') std::reverse(bytes.begin(), bytes.end());
  return bytes;
}

Text deflated(const Text& bytes) {
  uLongf size = compressBound(bytes.size());
  Text packed(size, '\0');
  compress2(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
            bytes.size(), Z_BEST_SPEED);
  return packed.substr(2, size - 6);  // without zlib's own header and checksum
}

std::pair<cv::Mat, cv::Mat> maps_of(const Matrices& m, int i, int type) {
  std::pair<cv::Mat, cv::Mat> maps;
  if (m.fisheye) {
    cv::fisheye::initUndistortRectifyMap(m.k[i], m.d[i], m.r[i], m.p[i], m.size, type, maps.first,
                                         maps.second);
  } else {
    cv::initUndistortRectifyMap(m.k[i], m.d[i], m.r[i], m.p[i], m.size, type, maps.first, maps.second);
  }
  return maps;
}

Text size_array(const Matrices& m) { return npy(cv::Mat(cv::Vec2d(m.size.width, m.size.height)), {"<i8"}); }

}  // namespace

Text raw_npy(const Text& type, const Text& shape, const Text& data, bool fortran_order, int version) {
  Text header = "{'descr': " + (type[0] == '[' ? type : "'" + type + "'") +
                ", 'fortran_order': " + (fortran_order ? "True" : "False") + ", 'shape': (" + shape + "), }";
  const int length_bytes = version == 1 ? 2 : 4;
  header += Text(63 - (8 + length_bytes + header.size()) % 64, ' ') + "\n";
  return "\x93NUMPY" + little(version, 2) + little(header.size(), length_bytes) + header + data;
}

Text npy(const cv::Mat& matrix, const NpyStyle& style) {
  cv::Mat values;
  matrix.convertTo(values, CV_64F);
  const int rows = values.rows, columns = values.cols, channels = values.channels();
  Text data;
  for (int i = 0; i < rows * columns * channels; ++i) {
    const int at =
        style.fortran_order ? (i % rows * columns + i / rows % columns) * channels + i / rows / columns : i;
    data += element(values.ptr<double>()[at], style.type);
  }
  return raw_npy(style.type,
                 text_of(rows) + ", " + text_of(columns) + (channels > 1 ? ", " + text_of(channels) : ""),
                 data, style.fortran_order, style.version);
}

Text npz(const Members& members, Zip kind, const Text& extension) {
  const bool wide = kind == Zip::zip64;
  const auto figure = [&](std::uint64_t value) { return little(wide ? 0xFFFFFFFF : value, 4); };
  Text body, directory;
  for (const auto& [stem, bytes] : members) {
    const Text name = stem + extension, packed = kind == Zip::stored ? bytes : deflated(bytes);
    const Text extra = wide ? little(1, 2) + little(24, 2) + little(bytes.size(), 8) +
                                  little(packed.size(), 8) + little(body.size(), 8)
                            : "";
    const Text shared = little(45, 2) + little(0, 2) + little(kind == Zip::stored ? 0 : 8, 2) + little(0, 4) +
                        little(crc32(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()), 4) +
                        figure(packed.size()) + figure(bytes.size()) + little(name.size(), 2) +
                        little(extra.size(), 2);
    directory.append("PK\1\2")
        .append(little(45, 2))
        .append(shared)
        .append(10, '\0')
        .append(figure(body.size()))
        .append(name)
        .append(extra);
    body.append("PK\3\4").append(shared).append(name).append(extra).append(packed);
  }
  const Text end64 = "PK\6\6" + little(44, 8) + Text(12, '\0') + little(members.size(), 8) +
                     little(members.size(), 8) + little(directory.size(), 8) + little(body.size(), 8) +
                     "PK\6\7" + little(0, 4) + little(body.size() + directory.size(), 8) + little(1, 4);
  return body + directory + (wide ? end64 : "") + "PK\5\6" + little(0, 4) + little(members.size(), 2) +
         little(members.size(), 2) + figure(directory.size()) + figure(body.size()) + little(0, 2);
}

Text write_npz(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  return save(folder + "/stereo.npz", npz({{"mtxL", npy(m.k[0])},
                                           {"distL", npy(m.d[0])},
                                           {"mtxR", npy(m.k[1])},
                                           {"distR", npy(m.d[1])},
                                           {"R", npy(m.rotation)},
                                           {"T", npy(m.translation)},
                                           {"image_size", size_array(m)},
                                           {"fisheye", raw_npy("|b1", "", little(m.fisheye ? 1 : 0, 1))},
                                           {"units", raw_npy("<U1", "", little('m', 4))}},
                                          Zip::stored));
}

/// With StereoPi's spelling of Q.
Text write_npz_maps(const Rig& rig, const Text& folder) {
  const Matrices m(rig);
  const cv::Matx34d p = m.p[1];
  Members members = {
      {"imageSize", size_array(m)},
      {"dispartityToDepthMap", npy(cv::Mat(cv::Matx44d(1, 0, 0, -p(0, 2), 0, 1, 0, -p(1, 2), 0, 0, 0, p(0, 0),
                                                       0, 0, -p(0, 0) / p(0, 3), 0)))}};
  for (const int i : {0, 1}) {
    const auto [whole, fractions] = maps_of(m, i, CV_16SC2);
    members.emplace_back(i == 0 ? "leftMapX" : "rightMapX", npy(whole, {"<i2"}));
    members.emplace_back(i == 0 ? "leftMapY" : "rightMapY", npy(fractions, {"<u2"}));
  }
  return save(folder + "/stereo.npz", npz(members));
}

/// As the StereoVision package exports it, whose Q is not OpenCV's.
Text write_npy_folder(const Rig& rig, const Text& folder) {
  const Matrices m(rig, 100);
  save(folder + "/rot_mat.npy", npy(m.rotation));
  save(folder + "/trans_vec.npy", npy(m.translation));
  save(folder + "/disp_to_depth_mat.npy",
       npy(cv::Mat(cv::Matx44d(1, 0, 0, -160, 0, -1, 0, 120, 0, 0, 0, -256, 0, 0, 1, 0)), {"<f4"}));
  for (const int i : {0, 1}) {
    const auto add = [&](const char* name, const Text& bytes) {
      save(folder + "/" + name + (i == 0 ? "_left.npy" : "_right.npy"), bytes);
    };
    const auto [x, y] = maps_of(m, i, CV_32FC1);
    add("cam_mats", npy(m.k[i]));
    add("dist_coefs", npy(m.d[i]));
    add("rect_trans", npy(m.r[i]));
    add("proj_mats", npy(m.p[i]));
    add("undistortion_map", npy(x, {"<f4"}));
    add("rectification_map", npy(y, {"<f4"}));
  }
  return folder;
}

}  // namespace resstac::test
