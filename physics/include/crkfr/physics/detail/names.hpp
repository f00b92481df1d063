#pragma once

#include <initializer_list>
#include <string>
#include <vector>

namespace crkfr::detail {

/// `first`, then stem1 to stem<count>, then `rest`.
inline std::vector<std::string> names_around(const char* first, const char* stem, int count,
                                             std::initializer_list<const char*> rest) {
  std::vector<std::string> names{first};
  for (int i = 1; i <= count; ++i) names.push_back(stem + std::to_string(i));
  names.insert(names.end(), rest.begin(), rest.end());
  return names;
}

}  // namespace crkfr::detail
