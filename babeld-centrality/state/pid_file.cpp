#include "state/pid_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

namespace babeld {

PidFile::PidFile(std::string path) : path_(std::move(path)) {
    if (path_.empty()) {
        return;
    }
    const std::string remedy = "choose another with -I, or none with -I ''";
    file_ = Descriptor(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0644));
    struct stat status {};
    if (!file_ || fstat(file_.get(), &status) < 0) {
        fail("create the pid file " + path_, remedy);
    }
    // We overwrite and later delete it, so it must be nothing but a pid file.
    if (!S_ISREG(status.st_mode) ||
        file_.read_start().find_first_not_of("0123456789\n") != std::string::npos) {
        throw std::runtime_error(path_ + " exists and is not a pid file; " + remedy);
    }
    if (flock(file_.get(), LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK) {
        throw std::runtime_error("a running daemon holds the pid file " + path_ + "; " + remedy);
    }
}

PidFile::~PidFile() {
    if (file_) {
        unlink(path_.c_str());
    }
}

void PidFile::write(pid_t pid) {
    if (file_ && (ftruncate(file_.get(), 0) < 0 || lseek(file_.get(), 0, SEEK_SET) < 0 ||
                  !file_.write(std::to_string(pid) + '\n'))) {
        fail("write the pid file " + path_);
    }
}

}  // namespace babeld
