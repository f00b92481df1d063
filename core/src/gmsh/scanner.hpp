#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace crkfr::detail::msh {

/// Takes the words and numbers of a file one by one. Whatever is not as expected throws, with the
/// place.
class Scanner {
 public:
  /// How binary numbers are stored.
  struct Encoding {
    bool is_binary = false;
    bool is_swapped = false;
    int size_bytes = 8;
  };

  Scanner(std::string_view bytes, std::string file);

  [[noreturn]] void fail(const std::string& cause) const;
  /// For a cause that only damage explains.
  [[noreturn]] void fail_as_damaged(const std::string& cause) const;

  /// Moves into the next section and returns its name, or nothing at the end of the file.
  std::string_view open_section();
  void close_section();
  void skip_section();

  Encoding encoding;
  /// Numbers are text until this is called, and again in the next section.
  void begin_data();

  // `what` says what the number is, for messages.
  int integer(const char* what);
  std::int64_t size(const char* what);
  double real(const char* what);
  /// Of things that have `numbers_each` numbers or more, and that the file must have room for.
  std::int64_t count(const char* things, int numbers_each);
  void require_room(std::int64_t count, const char* things, int numbers_each) const;

  /// Whether the next word starts like this.
  bool comes(std::string_view start);
  std::string_view word(const char* what);
  std::string quoted(const char* what);

 private:
  void skip_space();
  void skip_line();
  [[noreturn]] void fail_at_end(const char* what) const;
  template <class Number>
  Number number(const char* what);

  std::string_view bytes_;
  std::string file_;
  std::string section_;
  std::size_t next_ = 0;
  /// Where the last word or number began.
  std::size_t last_ = 0;
  bool in_binary_ = false;
};

}  // namespace crkfr::detail::msh
