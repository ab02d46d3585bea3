// Makes fork safe under ASan. Other builds have nothing of this.
//
// Unlike the C library's allocator, that of GCC 12's ASan does not take its locks around a fork. If
// another thread holds one just then, the child waits for it for ever. Even a thread that Python has
// joined may do so, because it gives back its cached memory after `join` has returned.
//
// ASan's locks are private, so a fork waits instead until all other threads sleep or are gone. They
// soon do, because the thread that forks holds the GIL.
#if defined(__SANITIZE_ADDRESS__) && defined(__linux__)

#include <pthread.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <string>

namespace fst_mt {
namespace {

bool other_threads_sleep() {
  for (const auto& thread : std::filesystem::directory_iterator("/proc/self/task")) {
    if (thread.path().filename() == std::to_string(gettid())) continue;
    std::string status;  // "number (name) state ...", or nothing if the thread has just ended
    std::getline(std::ifstream(thread.path() / "stat"), status);
    if (status.empty() || status[status.rfind(')') + 2] != 'S') return false;
  }
  return true;
}

void wait_for_other_threads() {
  // Twice, because a thread may wake one that was already looked at, and then sleep itself.
  while (!(other_threads_sleep() && other_threads_sleep())) usleep(200);
}

[[gnu::constructor]] void guard_forks() { pthread_atfork(wait_for_other_threads, nullptr, nullptr); }

}  // namespace
}  // namespace fst_mt

#endif
