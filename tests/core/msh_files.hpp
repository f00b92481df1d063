// What the tests of the MSH reader share.
#pragma once

#include <crkfr/core/gmsh.hpp>

#include "meshes.hpp"

#include <fstream>
#include <sstream>

namespace crkfr::test {

/// A folder that lasts as long as a test.
class MeshFolder {
 public:
  MeshFolder() { std::filesystem::create_directory(path_); }
  MeshFolder(const MeshFolder&) = delete;
  MeshFolder& operator=(const MeshFolder&) = delete;
  ~MeshFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] std::filesystem::path file(const std::string& name) const { return path_ / name; }

  [[nodiscard]] std::filesystem::path write(const std::string& bytes,
                                            const std::string& name = "mesh.msh") const {
    std::filesystem::remove(file(name));
    std::ofstream(file(name), std::ios::binary) << bytes;
    return file(name);
  }

  [[nodiscard]] CurvedMesh mesh_of(const std::string& bytes) const {
    return CurvedMesh(read_gmsh(write(bytes)));
  }

  /// Damages a file at random. Each result must be refused with its name, or be a sound mesh.
  void mutate(const std::string& sound, int trials) const {
    const std::array<std::string, 8> words{"0",   "-1",    "2147483648", "9223372036854775807",
                                           "nan", "1e300", "$End",       "\xff\xff\xff\x7f"};
    std::mt19937 random(17);
    int refused = 0;
    for (int trial = 0; trial < trials; ++trial) {
      std::string bytes = sound;
      const std::size_t place = random() % bytes.size();
      const std::string& word = words[random() % words.size()];
      if (trial % 4 == 0) bytes[place] = static_cast<char>(random());
      if (trial % 4 == 1) bytes[place] = static_cast<char>('0' + random() % 10);
      if (trial % 4 == 2) bytes.replace(place, trial % 8 == 2 ? 1 : word.size(), word);
      if (trial % 4 == 3) bytes.erase(place, random() % 40);
      CAPTURE(trial);
      MeshTables tables;
      try {
        tables = mesh_of(bytes).tables();
      } catch (const std::invalid_argument& error) {
        REQUIRE_THAT(error.what(), StartsWith(file("mesh.msh").string()));
        ++refused;
        continue;
      }
      REQUIRE(largest_gap(CurvedMesh(tables)) == 0);
    }
    CHECK(refused > trials / 4);
    CHECK(refused < trials);
  }

 private:
  std::filesystem::path path_ = std::filesystem::temp_directory_path() /
                                ("crkfr-mesh-" + std::to_string(std::random_device()()));
};

}  // namespace crkfr::test
