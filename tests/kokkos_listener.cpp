#define CATCH_CONFIG_EXTERNAL_INTERFACES

#include <crkfr/app/backend.hpp>

#include "catch.hpp"

#if CRKFR_CATCH_VERSION >= 3
#include <catch2/reporters/catch_reporter_event_listener.hpp>
#include <catch2/reporters/catch_reporter_registrars.hpp>
#endif

#include <memory>

namespace {

#if CRKFR_CATCH_VERSION >= 3
using Listener = Catch::EventListenerBase;
#else
using Listener = Catch::TestEventListenerBase;
#endif

/// Keeps Kokkos alive while the tests run.
class KokkosListener : public Listener {
 public:
  using Listener::Listener;

  void testRunStarting(const Catch::TestRunInfo& /*info*/) override {
    backend_ = std::make_unique<crkfr::app::Backend>();
  }
  void testRunEnded(const Catch::TestRunStats& /*stats*/) override { backend_.reset(); }

 private:
  std::unique_ptr<crkfr::app::Backend> backend_;
};

}  // namespace

CATCH_REGISTER_LISTENER(KokkosListener)
