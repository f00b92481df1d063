#include "input/names.hpp"

#include "catch.hpp"

namespace crkfr::app::detail {
namespace {

const Names valid{"end", "max_dt", "max_steps", "muscl_hancock", "euler_sod", "rho", "v1", "p"};

std::string suggestion_for(std::string_view word) {
  return joined(near_names(word, valid));
}

}  // namespace

TEST_CASE("a name is suggested for a typing error or two") {
  CHECK(suggestion_for("roh") == "rho");
  CHECK(suggestion_for("tend") == "end");
  CHECK(suggestion_for("Max-Stepps") == "max_steps");
  CHECK(suggestion_for("muscle_hancok") == "muscl_hancock");
  CHECK(near_names("ssp443", {"ssp333", "ssp433"}) == Names{"ssp433"});
}

TEST_CASE("a name is suggested for a part of it, or for more than it") {
  CHECK(suggestion_for("sod") == "euler_sod");
  CHECK(suggestion_for("musc") == "muscl_hancock");
  CHECK(suggestion_for("end_time") == "end");
  CHECK_THAT(name_hint("max", valid), StartsWith("; did you mean 'max_dt' or 'max_steps'?"));
}

TEST_CASE("no name is suggested for another word, or for a part of many") {
  for (const char* word : {"", "q", "v4", "density", "extended", "euler_lax", "p_total"}) {
    CAPTURE(word);
    CHECK(suggestion_for(word).empty());
  }
  CHECK(near_names("mhd", {"mhd_blast", "mhd_rotor", "mhd_tube", "mhd_wave"}).empty());
}

TEST_CASE("the valid names are listed if none is near, or if they are few") {
  const Names few{"gauss", "lobatto"};
  CHECK(unknown_name("kind", "radau", few) == "unknown kind 'radau' (one of: gauss, lobatto)");
  CHECK(name_hint("gaus", few) == "; did you mean 'gauss'? (one of: gauss, lobatto)");
  CHECK(name_hint("radau", {"gauss"}) == " (one of: gauss)");
  CHECK(name_hint("radau", {}).empty());

  Names many = few;
  for (int i = 0; i < 40; ++i) many.push_back("n" + std::to_string(i));
  CHECK(name_hint("gaus", many) == "; did you mean 'gauss'?");
  CHECK(name_hint("radau", many) == " (one of: " + joined(many) + ")");
  many.resize(1000, "other");
  CHECK_THAT(name_hint("radau", many), Contains("other, and 900 more)"));
}

}  // namespace crkfr::app::detail
