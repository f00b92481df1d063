#define CATCH_CONFIG_EXTERNAL_INTERFACES

#include <crkfr/app/backend.hpp>

#include <catch2/catch.hpp>

#include <memory>

namespace {

/// Keeps Kokkos alive while the tests run.
class KokkosListener : public Catch::TestEventListenerBase {
 public:
  using TestEventListenerBase::TestEventListenerBase;

  void testRunStarting(const Catch::TestRunInfo& /*info*/) override {
    backend_ = std::make_unique<crkfr::app::Backend>();
  }
  void testRunEnded(const Catch::TestRunStats& /*stats*/) override { backend_.reset(); }

 private:
  std::unique_ptr<crkfr::app::Backend> backend_;
};

}  // namespace

CATCH_REGISTER_LISTENER(KokkosListener)
