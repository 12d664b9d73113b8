#include <cstdio>
#include <mutex>

#include "handles.hpp"
#include "system_lapack.hpp"

#ifdef __linux__
#include <sched.h>
#endif

namespace netsift::capi {
namespace {

int usable_cores() {
#ifdef __linux__
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
#endif
  return static_cast<int>(std::thread::hardware_concurrency());
}

}  // namespace

netsift_status guarded(netsift_context* context, const std::function<std::string(Runtime&)>& work) {
  if (context == nullptr) return NETSIFT_INVALID_ARGUMENT;
  const auto end = [context](netsift_status status, const char* message) {
    std::snprintf(context->message, sizeof context->message, "%s", message);
    return status;
  };
  const netsift_context_options& options = context->options;
  try {
    const auto observer = [&options](Index done, Index total) {
      if (options.progress) options.progress(options.user_data, done, total);
      return !(options.cancel && options.cancel(options.user_data));
    };
    Runtime runtime(static_cast<int>(options.n_threads), observer, options.memory_limit);
    const std::string shortfall = work(runtime);
    return end(shortfall.empty() ? NETSIFT_OK : NETSIFT_NOT_CONVERGED, shortfall.c_str());
  } catch (const std::invalid_argument& error) {
    return end(NETSIFT_INVALID_ARGUMENT, error.what());
  } catch (const Cancelled&) {
    return end(NETSIFT_CANCELLED, "The computation was cancelled.");
  } catch (const TooLarge& error) {
    std::snprintf(context->message, sizeof context->message,
                  "This needs %.3g bytes, and memory_limit is %.3g. Raise the penalty, or use "
                  "fewer genes or threads.",
                  error.bytes, options.memory_limit);
    return NETSIFT_OUT_OF_MEMORY;
  } catch (const std::bad_alloc&) {
    return end(NETSIFT_OUT_OF_MEMORY, "Out of memory. Use fewer genes or threads.");
  } catch (const std::exception& error) {
    return end(NETSIFT_INTERNAL_ERROR, error.what());
  } catch (...) {
    return end(NETSIFT_INTERNAL_ERROR, "A callback threw an exception.");
  }
}

}  // namespace netsift::capi

using namespace netsift;
using namespace netsift::capi;

const char* netsift_version(void) { return NETSIFT_VERSION; }
const char* netsift_vector_path(void) { return vector_path(); }

void netsift_context_options_init(netsift_context_options* options, size_t size) {
  initialize(options, size, {0, 0, kInfinity, nullptr, nullptr, nullptr});
}

netsift_status netsift_context_new(const netsift_context_options* options,
                                   netsift_context** context) {
  netsift_context unreported{};
  return produce(&unreported, context, [&](netsift_context& made, Runtime&) {
    static std::once_flag once;
    std::call_once(once, [] { set_lapack(system_lapack()); });
    made.options = read(options, netsift_context_options_init);
    number("memory_limit", made.options.memory_limit, 0, kInfinity);
    if (!count("n_threads", made.options.n_threads, 0, 1024))
      made.options.n_threads = usable_cores();
  });
}

void netsift_context_free(netsift_context* context) { delete context; }

const char* netsift_message(const netsift_context* context) {
  return context ? context->message : "There is no context: it was NULL, or its options were bad.";
}
