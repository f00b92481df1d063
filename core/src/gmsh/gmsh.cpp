#include <crkfr/core/gmsh.hpp>

#include "contents.hpp"

#include <algorithm>
#include <fstream>
#include <stdexcept>

namespace crkfr {
namespace detail::msh {
namespace {

/// Before all of what may be a huge file of another kind is read.
void require_msh(std::string_view head, const std::string& file) {
  const auto refuse = [&](const std::string& cause) {
    throw std::invalid_argument(file + ": " + cause);
  };
  if (head.empty()) refuse("the file is empty. Make it with gmsh -2 or gmsh -3");
  if (head.starts_with("\x1f\x8b") || head.starts_with("\xfd"
                                                       "7zXZ")) {
    refuse("the file is compressed: unpack it first");
  }
  if (head.find("$MeshFormat") == std::string_view::npos && !head.starts_with('$')) {
    refuse(
        "this is not a mesh of Gmsh, which starts with $MeshFormat. Make one with "
        "gmsh -2 NAME.geo, or -3 in three dimensions");
  }
}

std::string bytes_of(const std::filesystem::path& path) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error) throw std::invalid_argument(path.string() + ": cannot read it: " + error.message());
  std::ifstream stream(path, std::ios::binary);
  std::string bytes;
  const auto read_up_to = [&](std::size_t end) {
    const std::size_t begin = bytes.size();
    bytes.resize(end);
    if (!stream.read(bytes.data() + begin, static_cast<std::streamsize>(end - begin))) {
      throw std::invalid_argument(path.string() + ": cannot read it");
    }
  };
  read_up_to(std::min<std::uintmax_t>(size, 4096));
  require_msh(bytes, path.string());
  read_up_to(size);
  if (bytes.starts_with("\xef\xbb\xbf")) bytes.erase(0, 3);  // An editor's mark for UTF-8.
  return bytes;
}

/// Takes those of the highest dimension.
void add_elements(const Contents& contents, MeshArrays& arrays) {
  const auto first = std::ranges::max_element(
      contents.blocks, {}, [](const Block& block) { return block.type.dimension; });
  if (first == contents.blocks.end() || first->type.dimension < 2) {
    throw std::invalid_argument(
        arrays.gmsh_file +
        ": the file has no quadrilaterals or hexahedra. Gmsh saves only what is in a physical "
        "group: add Physical Surface(\"fluid\") = Surface{:}; and mesh with gmsh -2");
  }
  arrays.dimension = first->type.dimension;
  arrays.order = first->type.order;
  const std::vector<int> places = first->type.places();
  for (const Block& block : contents.blocks) {
    if (block.type.dimension != arrays.dimension || block.is_repeated) continue;
    if (block.type.order != arrays.order) {
      throw std::invalid_argument(
          arrays.gmsh_file + ": element " + std::to_string(block.tags[0]) + " has order " +
          std::to_string(block.type.order) + ", but element " + std::to_string(first->tags[0]) +
          " has order " + std::to_string(arrays.order) + ". In Gmsh, set Mesh.ElementOrder");
    }
    arrays.tags.insert(arrays.tags.end(), block.tags.begin(), block.tags.end());
    const std::size_t start = arrays.elements.size();
    arrays.elements.resize(start + block.nodes.size());
    for (std::size_t element = 0; element < block.nodes.size(); element += places.size()) {
      for (std::size_t k = 0; k < places.size(); ++k) {
        arrays.elements[start + element + places[k]] = block.nodes[element + k];
      }
    }
  }
}

}  // namespace
}  // namespace detail::msh

MeshArrays read_gmsh(const std::filesystem::path& path) {
  namespace msh = detail::msh;
  MeshArrays arrays{.gmsh_file = path.string()};
  msh::Contents contents = msh::read_sections(msh::bytes_of(path), arrays.gmsh_file);
  msh::add_elements(contents, arrays);
  msh::add_boundaries(contents, arrays);
  arrays.points = std::move(contents.points);
  return arrays;
}

}  // namespace crkfr
