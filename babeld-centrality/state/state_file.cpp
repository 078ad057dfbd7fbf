#include "state/state_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <climits>
#include <cstdlib>

#include "descriptor.hpp"
#include "primitives/atomic_file.hpp"

namespace babeld {
namespace {

/// The second line. The first holds the seqno alone, which is all that babeld reads.
constexpr std::string_view format_line = "babeld-centrality-state 1\n";
constexpr std::size_t longest_state = 64;
constexpr int reservation = 64;
/// Long enough for the repair that changed the seqno to be over.
constexpr babel::Duration save_delay = std::chrono::milliseconds(500);

/// Whether the file holds something that we must not overwrite. A power cut can leave zero bytes
/// in a state file, but does not make it longer.
bool is_foreign(const char* path) {
    const Descriptor file(open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    const auto text = file ? file.read_start() : std::string();
    const bool damaged = text.size() <= longest_state && text.find('\0') != std::string::npos;
    return !text.empty() && !damaged && !parse_state(text);
}

/// The file that a rename should replace: the target of a symbolic link, and never a device or a
/// file with other content.
std::string replaceable_path(const std::string& path) {
    char resolved[PATH_MAX];
    struct stat status {};
    if (realpath(path.c_str(), resolved) == nullptr || stat(resolved, &status) < 0) {
        return path;
    }
    if (!S_ISREG(status.st_mode)) {
        log("keeping no state, since " + path + " is not a regular file");
        return {};
    }
    if (is_foreign(resolved)) {
        log("keeping no state, since " + path +
            " holds something else; remove it, or choose another file with -S");
        return {};
    }
    return resolved;
}

}  // namespace

std::optional<babel::Seqno> parse_state(const std::string& text) {
    const auto first_line = text.substr(0, text.find('\n'));
    const auto rest = text.substr(std::min(first_line.size() + 1, text.size()));
    // Old releases of babeld wrote "ROUTER-ID SEQNO TIME".
    const bool has_id = first_line.find(':') != std::string::npos;
    const auto start = has_id ? first_line.find(' ') : 0;
    if (start == std::string::npos || (!rest.empty() && rest != format_line)) {
        return std::nullopt;
    }
    // Unlike parse_number, strtoul takes blanks and a sign before the digits.
    const char* const digits = first_line.c_str() + start;
    char* end = nullptr;
    const auto value = std::strtoul(digits, &end, 10);
    if (end == digits || value > 0xFFFF || (*end != '\0' && *end != ' ' && *end != '\r')) {
        return std::nullopt;
    }
    return babel::Seqno{static_cast<std::uint16_t>(value)};
}

std::optional<babel::Seqno> read_state_file(const std::string& path) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    if (!file && errno != ENOENT) {
        log("cannot read the state file " + path + ": " + std::strerror(errno));
    }
    const auto text = file ? file.read_start() : std::string();
    const auto seqno = parse_state(text);
    if (!seqno && !text.empty()) {
        log("the state file " + path + " is damaged or of a later version; starting afresh");
    }
    return seqno;
}

bool is_own_state_file(const std::string& path) {
    const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
    return file && file.read_start().ends_with(format_line);
}

std::string beside_state_file(const std::string& path, const char* suffix) {
    struct stat status {};
    const bool usable =
        !path.empty() && (stat(path.c_str(), &status) < 0 || S_ISREG(status.st_mode));
    return usable ? path + suffix : std::string();
}

StateFile::StateFile(EventLoop& loop, std::string path, babel::Seqno first)
    : path_(std::move(path)), current_(first), timer_(loop, [this] { reserve(Sync::no); }) {
    path_ = replaceable_path(path_);
    reserve(Sync::yes);
}

StateFile::~StateFile() {
    save(current_, Sync::yes);
}

void StateFile::track(babel::Seqno seqno) {
    current_ = seqno;
    const int left = reserved_.since(seqno);
    if (left < reservation / 2 || left > reservation) {
        timer_.fire_within(save_delay);
    }
}

void StateFile::reserve(Sync sync) {
    reserved_ = {static_cast<std::uint16_t>(current_.value + reservation)};
    save(reserved_, sync);
}

/// Waiting for the disk can take so long that neighbours declare us down, so we `sync` only at the
/// start and the stop.
void StateFile::save(babel::Seqno seqno, Sync sync) {
    if (path_.empty()) {
        return;
    }
    const std::string text = std::to_string(seqno.value) + '\n' + std::string(format_line);
    saved_ = primitives::replace_file(path_, text, {.mode = 0644, .sync = sync == Sync::yes});
    if (!saved_) {
        log_failure_("cannot write the state file " + path_ + ": " + std::strerror(errno) +
                     "; choose another with -S");
    }
}

}  // namespace babeld
